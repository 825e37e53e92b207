/* Facts about the final complex that take a pass over a table, or less. */
#pragma once

#include "flow/join.h"
#include "model/geometry.h"
#include "store/store.h"

/* Fails with what is left to do, unless the store is finished. */
bool cw_require_finished(const cw_store *store);

/* The box around the merged vertices, and the farthest that a vertex has moved. */
bool cw_result_extent(const cw_store *store, cw_box *box, double *max_shift);

/* Opens a scratch column of the cells of a dimension that bound no other cell, ascending. */
bool cw_free_cells(cw_store *store, unsigned dimension, cw_column *cells);

/* Streams the map of a dimension into the final complex as a list of terms for each input cell: none if it
 * has collapsed, and several for an edge that was split. Jobs pass gates in the input's order. */
bool cw_map_each(cw_store *store, unsigned dimension, cw_batch_step step, void *context);
