/* GDAL gives all loops of a hatch as one polygon, whether they are outlines, holes or islands in holes. */
#pragma once

#include "model/feature.h"

/* Sorts the rings of that polygon into faces. `style` is the hatch's: 0 fills between every other pair of
 * loops, 1 only up to the first loops inside, and 2 the whole outline. */
bool cw_dxf_nest_hatch(cw_geometry *hatch, unsigned style, cw_arena *arena);
