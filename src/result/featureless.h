/* Features for cells that have none, so that a mesh can go to a feature format. */
#pragma once

#include "base/intervals.h"
#include "input/batch.h"
#include "input/layers.h"

/* Adds the result's cells whose first member comes from a featureless source.
 */
bool cw_featureless_runs(const cw_store *store, unsigned dimension, cw_intervals *cells);

/* Opens a scratch column of those cells, up to dimension 3, that bound no other. They come from solids down
 * to vertices, and `ends` gets the row at which each of those four ends. With `groups`, which may be NULL,
 * the cells of each source's highest dimension are listed for every group that has them, in its direction. */
bool cw_list_featureless_cells(const cw_store *store, const cw_grouping *groups, cw_column *cells,
                               uint64_t ends[4]);

/* Fills the batch with a family for each of these rows of that column. Their geometries have no edge terms.
 * `warnings` may be NULL. */
bool cw_fill_featureless_batch(const cw_complex *complex, const cw_column *cells, uint64_t first,
                               size_t count, cw_warnings *warnings, cw_feature_batch *batch);
