/* What follows from cells that a complex has made between those of the one before it. */
#pragma once

#include "base/intervals.h"
#include "store/complex.h"

/* Adds the cells that come from no cell of the complex before, and so have no member. They are its last. */
bool cw_add_new_cells(const cw_complex *complex, unsigned dimension, cw_intervals *cells);

/* Opens a scratch column of the edges, ascending, whose first fragment is part of an edge that bounded no
 * face. They may bound faces now, but still stand for lines of the input. */
bool cw_list_segments_of_lines(const cw_complex *complex, cw_column *segments);
