/* Reverses rings in place. Which way a ring runs is the sign of its area: in plan for a map, and in the plane
 * of its face for a hole in a body. */
#include "model/winding.h"

#include "base/error.h"
#include "model/body.h"
#include "model/plane.h"

static void swap_rows(double *rows, size_t width, size_t a, size_t b) {
    for (size_t i = 0; i < width; i++) {
        double held = rows[width * a + i];
        rows[width * a + i] = rows[width * b + i];
        rows[width * b + i] = held;
    }
}

static void swap_corners(cw_geometry *geometry, size_t a, size_t b) {
    swap_rows(geometry->points, 3, a, b);
    if (geometry->corners) {
        uint64_t held = geometry->corners[a];
        geometry->corners[a] = geometry->corners[b];
        geometry->corners[b] = held;
    }
    for (size_t i = 0; i < geometry->trait_count; i++)
        if (geometry->traits[i].values)
            swap_rows(geometry->traits[i].values, geometry->traits[i].width, a, b);
}

static void reverse_ring(cw_geometry *geometry, size_t first, size_t size) {
    for (size_t i = 1; 2 * i < size; i++)
        swap_corners(geometry, first + i, first + size - i);
}

void cw_geometry_reverse(cw_geometry *geometry) {
    if (geometry->kind < CW_SURFACES)
        return;
    size_t first = 0;
    for (size_t ring = 0; ring < geometry->paths.count; ring++) {
        reverse_ring(geometry, first, geometry->paths.sizes[ring]);
        first += geometry->paths.sizes[ring];
    }
}

/* Makes the outline run anticlockwise in the plane, and the holes clockwise. */
static void wind_face(cw_geometry *geometry, cw_plane plane, size_t first, const uint32_t *sizes,
                      size_t rings) {
    for (size_t ring = 0; ring < rings; ring++) {
        double area = cw_plane_area(plane, geometry->points + 3 * first, sizes[ring]);
        if (ring == 0 ? area < 0 : area > 0)
            reverse_ring(geometry, first, sizes[ring]);
        first += sizes[ring];
    }
}

static void wind_geometry(cw_geometry *geometry, cw_winding outlines) {
    const cw_plane from_below = {.u = CW_PLAN.v, .v = CW_PLAN.u};
    const uint32_t *sizes = geometry->paths.sizes;
    size_t first = 0;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        size_t rings = geometry->faces.sizes[face];
        if (geometry->upward)
            wind_face(geometry, outlines == CW_CLOCKWISE ? from_below : CW_PLAN, first, sizes, rings);
        else if (rings > 1)
            wind_face(geometry, cw_plane_of(geometry->points + 3 * first, sizes[0]), first, sizes, rings);
        for (size_t ring = 0; ring < rings; ring++)
            first += *sizes++;
    }
}

bool cw_feature_wind(cw_feature *feature, cw_winding outlines) {
    /* Release 1.0.0 marked bodies from map formats as `upward` in its stores. */
    CW_TRY(cw_feature_settle_body(feature));
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role == CW_OWN)
            wind_geometry(&feature->geometries[i], outlines);
    return true;
}
