/* What a weld in plan has to know of the heights of its input. */
#pragma once

#include "store/input.h"

/* Collective. Opens a scratch column with a row for each input vertex, which is CW_NONE if that has a height.
 * The column stays closed if all heights are 0. */
bool cw_find_heightless_vertices(const cw_workspace *space, const cw_input_tables *input,
                                 cw_column *heightless);

/* Gives a height of NaN to those of a run of input vertices that have none. The column may be closed. */
bool cw_blank_missing_heights(const cw_column *heightless, uint64_t first, size_t count, double *points);

/* Widens the bounds until they hold the heights of all input vertices, which features keep. */
bool cw_bound_heights(const cw_input_tables *input, cw_position_bounds *bounds);
