/* A hatch lists its loops in any order, whether they are outlines, holes or islands in holes. */
#pragma once

#include "model/feature.h"

/* What is filled: every other area from the outside in, only the first, or the whole outline. */
typedef enum { CW_DXF_NORMAL_STYLE, CW_DXF_OUTERMOST_STYLE, CW_DXF_SOLID_STYLE } cw_dxf_hatch_style;

/* Sorts level loops into the faces that they fill. */
bool cw_dxf_nest_hatch(cw_geometry *hatch, cw_dxf_hatch_style style, cw_arena *arena);
