/* Changes the vertices that a source has already stored, since a file may declare its system after them. */
#pragma once

#include "input/import.h"

/* `first` is the number of the first of `count` points among the source's own. */
typedef bool (*cw_point_mover)(void *context, uint64_t first, size_t count, double *points);

/* Moves the source's vertices from its `first` on. Costs two passes over them. */
bool cw_import_move_points(cw_import *import, uint64_t first, cw_point_mover move, void *context);

/* Says that the vertices have left the grid of whole numbers that CityJSON had them on. */
bool cw_import_forget_grid(cw_import *import);
