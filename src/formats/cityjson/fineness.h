/* Crossings lie on no input's grid, and may lie closer together than its steps. */
#pragma once

#include "formats/cityjson/grid.h"

/* Has the splitting of faces given the store new vertices? */
bool cw_has_crossings(const cw_store *store);

/* Divides the scale by ten until rounding spoils no ring of the store, and notes that. */
bool cw_grid_fit_crossings(const cw_store *store, cw_warnings *notes, cw_grid *grid);
