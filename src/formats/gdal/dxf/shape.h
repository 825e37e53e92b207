/* The paths of one entity, while they are gathered. A zeroed shape is empty. */
#pragma once

#include "model/feature.h"

typedef struct {
    cw_reals points; /* three numbers each */
    cw_counts sizes; /* of the paths that have ended */
    size_t start;    /* of the open path, in the numbers */
} cw_dxf_shape;

void cw_dxf_shape_free(cw_dxf_shape *shape);
void cw_dxf_shape_clear(cw_dxf_shape *shape);

/* These four look at the open path. Its points move when one is added. */
static inline size_t cw_dxf_path_size(const cw_dxf_shape *shape) {
    return (shape->points.count - shape->start) / 3;
}

static inline double *cw_dxf_first_point(const cw_dxf_shape *shape) {
    return shape->points.items + shape->start;
}

static inline double *cw_dxf_last_point(const cw_dxf_shape *shape) {
    return shape->points.items + shape->points.count - 3;
}

bool cw_dxf_path_returns(const cw_dxf_shape *shape);

/* The point may be one of the shape's own. It has to be finite. */
bool cw_dxf_add_point(cw_dxf_shape *shape, const double point[3]);

/* Passes over a point that repeats the last one. */
bool cw_dxf_add_new_point(cw_dxf_shape *shape, const double point[3]);

/* An empty path is left out. A ring loses a last point that repeats the first. */
bool cw_dxf_end_path(cw_dxf_shape *shape);
bool cw_dxf_end_ring(cw_dxf_shape *shape);

/* Copies the paths that have ended into a geometry of that kind. Each ring becomes a face. */
bool cw_dxf_shape_take(const cw_dxf_shape *shape, cw_geometry_kind kind, cw_arena *arena,
                       cw_geometry *geometry);
