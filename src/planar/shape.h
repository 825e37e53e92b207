/* Polygons in a plane. */
#pragma once

#include "planar/sketch.h"

/* A ring does not repeat its first corner, and a polygon's first ring is its outline. In a shape that the
 * kernel has made, the polygons are valid, outlines run anticlockwise, and holes clockwise. A zeroed shape is
 * empty. */
typedef struct {
    cw_xys corners;
    cw_counts ring_sizes, polygon_sizes;
} cw_shape;

void cw_shape_free(cw_shape *shape);
#define CW_AUTO_SHAPE CW_SCOPED(cw_shape_free) cw_shape

void cw_shape_clear(cw_shape *shape);

/* Positive if the ring runs anticlockwise, in the square of the coordinates' unit. */
double cw_ring_area(const cw_xy *corners, size_t count);

/* Exact, for a ring that neither touches nor crosses itself. */
bool cw_ring_is_anticlockwise(const cw_xy *corners, size_t count);

void cw_ring_reverse(cw_xy *corners, size_t count);

/* Makes the rings of valid polygons run as the kernel's do. */
void cw_shape_orient(cw_shape *shape);

/* Adds the rings as they run. */
bool cw_sketch_add_shape(cw_sketch *sketch, uint64_t label, const cw_shape *shape);
