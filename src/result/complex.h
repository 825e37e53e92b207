/* Facts about the final complex that take a pass over a table, or less. */
#pragma once

#include "external/join.h"
#include "model/geometry.h"
#include "store/store.h"

/* Fails with what is left to do, unless the store is finished. */
bool cw_require_finished(const cw_store *store);

/* The box around the merged vertices, and the farthest that a vertex has moved. */
bool cw_complex_extent(const cw_complex *complex, cw_box *box, double *max_shift);

/* Opens a scratch column of the cells of a dimension that bound no other cell, ascending. */
bool cw_list_maximal_cells(const cw_complex *complex, unsigned dimension, cw_column *cells);
