/* The width of a polygon: the diameter of the largest circle in it. The shape's interior has to lie on the
 * left of its rings. Lengths are measured with `scale`, as in cw_xy_step. */
#pragma once

#include "planar/shape.h"

/* A polygon that is wider by less than a hundredth may go either way. One that is just so wide is not wider.
 */
bool cw_is_wider(const cw_shape *shape, cw_xy scale, double width, bool *is_wider);

/* To a hundredth, given bounds above 0. */
bool cw_measure_width(const cw_shape *shape, cw_xy scale, double at_least, double at_most, double *width);
