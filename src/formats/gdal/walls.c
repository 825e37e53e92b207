/* Knows a body by an upright ring, or by holes that leave nothing of their outline. The faces of a body are
 * flat, so one of its rings is a hole only if it lies in the plane of the outline before it, and inside that.
 */
#include "formats/gdal/walls.h"

#include "base/array.h"
#include "model/body.h"
#include "model/plane.h"

/* How far a hole may lie off the plane of its outline, relative to the root of the outline's area. */
#define FLATNESS 1e-2

/* Holes that cover this share of their outline leave nothing of it. */
#define WHOLE_SHARE (1 - 1e-9)

/* The Shapefile's mark for "no data" is anything below this. */
#define LEAST_HEIGHT (-1e38)

typedef struct {
    const double *points;
    size_t size;
} ring;

static bool is_body(const cw_geometry *geometry) {
    cw_box box = CW_EMPTY_BOX;
    cw_box_include(&box, geometry->points, geometry->corner_count);
    if (!(box.least[2] > LEAST_HEIGHT && box.least[2] < box.greatest[2]))
        return false;
    const uint32_t *size = geometry->paths.sizes;
    const double *points = geometry->points;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        double outline = fabs(cw_plane_area(CW_PLAN, points, *size));
        double holes = 0;
        for (size_t i = 0; i < geometry->faces.sizes[face]; i++) {
            if (cw_ring_is_upright(points, *size, &box))
                return true;
            if (i > 0)
                holes += fabs(cw_plane_area(CW_PLAN, points, *size));
            points += 3 * (size_t)*size++;
        }
        if (holes > WHOLE_SHARE * outline)
            return true;
    }
    return false;
}

static bool lies_in_plane(ring inner, ring outline) {
    double normal[3];
    cw_ring_normal(outline.points, outline.size, normal);
    double twice_area = sqrt(cw_dot(normal, normal));
    for (size_t i = 0; i < inner.size; i++) {
        double offset[3];
        for (size_t axis = 0; axis < 3; axis++)
            offset[axis] = inner.points[3 * i + axis] - outline.points[axis];
        if (!(fabs(cw_dot(offset, normal)) / twice_area <= FLATNESS * sqrt(twice_area / 2)))
            return false;
    }
    return true;
}

static bool find_hole(ring inner, ring outline, cw_arena *arena, bool *is_hole) {
    *is_hole = false;
    if (!lies_in_plane(inner, outline))
        return true;
    cw_plane plane = cw_plane_of(outline.points, outline.size);
    cw_probe *probes = cw_arena_array(arena, cw_probe, inner.size);
    CW_TRY(probes);
    for (size_t i = 0; i < inner.size; i++)
        probes[i] = cw_probe_on(plane, inner.points, inner.size, i, 0);
    cw_probes_sort(probes, inner.size);
    cw_probe_range level = cw_probes_test(probes, inner.size, plane, outline.points, outline.size);
    size_t inside = 0;
    for (const cw_probe *probe = level.first; probe < level.end; probe++)
        inside += probe->is_inside;
    *is_hole = inside == inner.size;
    return true;
}

bool cw_restore_walls(cw_geometry *geometry, cw_arena *arena, cw_warnings *warnings) {
    bool has_holes = geometry->kind == CW_SURFACES && geometry->paths.count > geometry->faces.count;
    if (!has_holes || geometry->flat || !is_body(geometry))
        return true;
    cw_level faces = {.sizes = cw_arena_array(arena, uint32_t, geometry->paths.count)};
    CW_TRY(faces.sizes);
    ring outline = {0};
    ring next = {.points = geometry->points};
    for (size_t i = 0; i < geometry->paths.count; i++) {
        next.size = geometry->paths.sizes[i];
        bool is_hole = false;
        if (i > 0)
            CW_TRY(find_hole(next, outline, arena, &is_hole));
        if (!is_hole) {
            outline = next;
            faces.sizes[faces.count++] = 0;
        }
        faces.sizes[faces.count - 1]++;
        next.points += 3 * next.size;
    }
    if (faces.count == geometry->faces.count &&
        memcmp(faces.sizes, geometry->faces.sizes, faces.count * sizeof *faces.sizes) == 0)
        return true;
    geometry->faces = faces;
    geometry->form = CW_MULTI;
    cw_warn_count(
        warnings,
        "# {body is|bodies are} in a Shapefile of polygons, which does not tell holes from walls and may "
        "have turned faces round; export {it|them} as a MultiPatch",
        1);
    return true;
}
