/* The loops of a hatch, in its own plane and at height 0. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/dxf/shape.h"

/* Fills an empty shape with rings if `all_close`, and else with lines. */
bool cw_dxf_read_loops(cw_dxf_groups hatch, cw_dxf_shape *loops, bool *all_close, bool *has_only_fit_points);
