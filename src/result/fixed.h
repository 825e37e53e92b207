/* Which cells of a complex are fixed: those that a cell of a fixed source has become. */
#pragma once

#include "store/store.h"

/* Opens a scratch column with a row for each cell of the dimension, which is CW_NONE unless it is fixed. The
 * column stays closed if no fixed source has such cells. */
bool cw_mark_fixed_cells(const cw_store *store, const cw_complex *complex, unsigned dimension,
                         cw_column *marks);
