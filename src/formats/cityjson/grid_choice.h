#pragma once

#include "formats/cityjson/grid.h"

/* The grid for an output whose vertices lie in the box: the finest of the inputs. Inputs without one count
 * with the decimals that their coordinates have, or else with a power of two that holds their bits.
 * All parts get the grid of the original store, so that they round the vertices of their seams alike. */
bool cw_grid_choose(const cw_export *export, const cw_box *box, cw_grid *grid);
