/* Normals, boxes and volumes of geometry in memory. Products are taken of differences to a first corner,
 * because the coordinates of a national grid would drown a building's size in rounding. Each takes one
 * pass over the corners. */
#include "model/geometry.h"

void cw_ring_normal(const double *points, size_t count, double normal[3]) {
    normal[0] = normal[1] = normal[2] = 0;
    /* Measured from the first corner, so that national-grid magnitudes cancel before they are multiplied. */
    for (size_t i = 1; i + 1 < count; i++) {
        double from[3], to[3], product[3];
        for (size_t axis = 0; axis < 3; axis++) {
            from[axis] = points[3 * i + axis] - points[axis];
            to[axis] = points[3 * i + 3 + axis] - points[axis];
        }
        cw_cross(from, to, product);
        for (size_t axis = 0; axis < 3; axis++)
            normal[axis] += product[axis];
    }
}

void cw_box_include(cw_box *box, const double *points, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t axis = 0; axis < 3; axis++) {
            box->least[axis] = CW_MIN(box->least[axis], points[3 * i + axis]);
            box->greatest[axis] = CW_MAX(box->greatest[axis], points[3 * i + axis]);
        }
    }
}

void cw_box_widen(cw_box *box, double margin) {
    for (size_t axis = 0; axis < 3; axis++) {
        box->least[axis] -= margin;
        box->greatest[axis] += margin;
    }
}

cw_box cw_feature_box(const cw_feature *feature) {
    cw_box box = CW_EMPTY_BOX;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            cw_box_include(&box, feature->geometries[i].points, feature->geometries[i].corner_count);
    return box;
}

double cw_enclosed_volume(const cw_geometry *geometry) {
    const double rounding = 1e-6;
    if (geometry->kind < CW_SURFACES)
        return 0;
    double volume = 0, sum[3] = {0}, size[3] = {0};
    const double *ring = geometry->points;
    for (size_t path = 0; path < geometry->paths.count; path++) {
        size_t count = geometry->paths.sizes[path];
        double normal[3];
        cw_ring_normal(ring, count, normal);
        for (size_t axis = 0; count > 0 && axis < 3; axis++) {
            volume += normal[axis] * (ring[axis] - geometry->points[axis]);
            sum[axis] += normal[axis];
            size[axis] += fabs(normal[axis]);
        }
        ring += 3 * count;
    }
    /* The normals of a closed surface cancel. Each axis is judged alone, since degrees and metres may mix. */
    for (size_t axis = 0; geometry->kind != CW_SOLIDS && axis < 3; axis++)
        if (fabs(sum[axis]) > rounding * size[axis])
            return 0;
    return volume;
}

cw_box cw_family_box(cw_family family) {
    cw_box box = CW_EMPTY_BOX;
    for (size_t i = 0; i < family.count; i++) {
        cw_box part = cw_feature_box(&family.features[i]);
        cw_box_join(&box, &part);
    }
    return box;
}

void cw_geometry_cells(const cw_geometry *geometry, uint64_t cells[3]) {
    if (geometry->role == CW_LOOSE)
        return;
    for (size_t i = 0; geometry->kind == CW_LINES && i < geometry->paths.count; i++)
        cells[0] += geometry->paths.sizes[i] - (geometry->paths.sizes[i] > 0);
    if (geometry->kind >= CW_SURFACES)
        cells[0] += geometry->corner_count;
    cells[1] += geometry->faces.count;
    cells[2] += geometry->solids.count;
}
