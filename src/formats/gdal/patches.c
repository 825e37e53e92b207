/* Tells a strip by its corners: each triangle starts with the last two of the one before. Triangles that look
 * the same way never do so, since they run along their common side in opposite directions. */
#include "formats/gdal/patches.h"

#include <string.h>

enum { CORNER = 3, TRIANGLE = 3 * CORNER }; /* in numbers */

static bool continues_strip(const double *before, const double *triangle) {
    for (size_t i = 0; i < 2 * (size_t)CORNER; i++)
        if (triangle[i] != before[CORNER + i])
            return false;
    return true;
}

static void swap_corners(double *triangle, size_t a, size_t b) {
    double held[CORNER];
    memcpy(held, triangle + CORNER * a, sizeof held);
    memcpy(triangle + CORNER * a, triangle + CORNER * b, sizeof held);
    memcpy(triangle + CORNER * b, held, sizeof held);
}

void cw_patch_untwist_strip(double *triangles, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (!continues_strip(triangles + TRIANGLE * (i - 1), triangles + TRIANGLE * i))
            return;
    for (size_t i = 1; i < count; i += 2)
        swap_corners(triangles + TRIANGLE * i, 0, 1);
}

void cw_patch_avoid_strips(cw_geometry *geometry) {
    const uint32_t *size = geometry->paths.sizes;
    double *ring = geometry->points;
    bool follows_triangle = false;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        bool is_triangle = geometry->faces.sizes[face] == 1 && *size == 3;
        if (is_triangle && follows_triangle && continues_strip(ring - TRIANGLE, ring)) {
            swap_corners(ring, 0, 1);
            swap_corners(ring, 1, 2);
        }
        follows_triangle = is_triangle;
        for (size_t i = 0; i < geometry->faces.sizes[face]; i++)
            ring += CORNER * (size_t)*size++;
    }
}
