/* Says which cells the geometry that a recipe has made is on, so that a part can be numbered. */
#pragma once

#include "model/feature.h"

/* Gives the feature's geometries their corners and the terms of their faces and solids. What the feature had
 * `before` keeps its cell, and all else gets a new one; see CW_NEW_CELL. */
bool cw_identify_cells(cw_feature *feature, const cw_feature *before, cw_arena *arena);
