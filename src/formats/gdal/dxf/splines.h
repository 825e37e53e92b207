/* Rational B-splines as straight pieces. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/dxf/shape.h"

/* A spline of its own and one on the edge of a hatch differ in these codes. */
typedef struct {
    int degree, weight;
} cw_dxf_spline_codes;

/* Adds it to an empty open path, with both ends. If it has no control points, its fit points are added as
 * they are, and `has_only_fit_points` is set. */
bool cw_dxf_add_spline(cw_dxf_shape *shape, cw_dxf_groups record, cw_dxf_spline_codes codes,
                       bool *has_only_fit_points);
