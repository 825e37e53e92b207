/* Cuts polygons into triangles between their own corners. All but convex ones go to the tessellator of GLU,
 * which is loaded when the first of them comes. */
#pragma once

#include "base/warnings.h"
#include "model/geometry.h"

/* One for each thread. Start with `{warnings}`. */
typedef struct {
    cw_warnings *warnings;
    cw_counts corners; /* the result: three for each triangle, counted within the polygon */
    cw_reals offsets;
    void *tessellator;
    bool crosses, failed;
} cw_triangulator;

void cw_triangulator_free(cw_triangulator *triangulator);

/* The first ring is the outline, and the triangles run as it does. */
bool cw_triangulate(cw_triangulator *triangulator, const double *points, const uint32_t *ring_sizes,
                    size_t ring_count);
