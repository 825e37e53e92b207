/* Features for cells that have none, so that a mesh can go to a feature format. */
#pragma once

#include "model/batch.h"

/* Opens a scratch column of the cells up to dimension 3 that came first from a bare source and bound no
 * other. They come from solids down to vertices, and `ends` gets the row at which each of those four ends. */
bool cw_list_bare_cells(cw_store *store, cw_column *cells, uint64_t ends[4]);

/* Fills the batch with a family for each of these rows of that column. Their geometries have no edge terms.
 */
bool cw_fill_bare_batch(cw_store *store, const cw_column *cells, uint64_t first, size_t count,
                        cw_feature_batch *batch);
