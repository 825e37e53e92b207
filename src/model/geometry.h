/* Measures of geometry, in the units of its coordinates. Points are x, y, z in a row. */
#pragma once

#include <math.h>

#include "model/feature.h"

static inline double cw_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double cw_squared_distance(const double a[3], const double b[3]) {
    double apart[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return cw_dot(apart, apart);
}

static inline void cw_cross(const double a[3], const double b[3], double product[3]) {
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* The ring's normal, twice as long as its area. */
void cw_ring_normal(const double *points, size_t count, double normal[3]);

typedef struct {
    double least[3], greatest[3];
} cw_box;

#define CW_EMPTY_BOX ((cw_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline bool cw_box_is_empty(const cw_box *box) { return box->least[0] > box->greatest[0]; }

void cw_box_include(cw_box *box, const double *points, size_t count);

static inline void cw_box_join(cw_box *box, const cw_box *other) {
    if (other->least[0] <= other->greatest[0])
        cw_box_include(box, (const double *)other, 2);
}

static inline bool cw_boxes_meet(const cw_box *a, const cw_box *b) {
    for (int axis = 0; axis < 3; axis++)
        if (a->least[axis] > b->greatest[axis] || b->least[axis] > a->greatest[axis])
            return false;
    return true;
}

static inline bool cw_box_holds(const cw_box *box, const double point[3]) {
    return cw_boxes_meet(box, &(cw_box){{point[0], point[1], point[2]}, {point[0], point[1], point[2]}});
}

void cw_box_widen(cw_box *box, double margin);

cw_box cw_feature_box(const cw_feature *feature);
cw_box cw_family_box(cw_family family);

/* Six times the volume that its faces enclose, negative if they look inward; 0 unless they close. */
double cw_enclosed_volume(const cw_geometry *geometry);

/* Does an edge leave this corner of a path? The last corner of a line has none. */
static inline bool cw_corner_has_side(const cw_geometry *geometry, size_t corner, size_t path_size) {
    return geometry->kind >= CW_SURFACES || corner + 1 < path_size;
}

/* Adds the numbers of edges, faces and solids that the geometry makes as input. */
void cw_geometry_cells(const cw_geometry *geometry, uint64_t cells[3]);
