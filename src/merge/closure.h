/* Finds the classes that are open: whose boundary has a boundary. */
#pragma once

#include "store/store.h"

/* Calls `found`, in order, for the open classes from `first` on. `cells` is a store's merged or split cells,
 * and the dimension is 2 or more. It compares 64-bit sums and so may, in theory, miss one; verification is
 * exact. */
typedef bool (*cw_open_step)(void *context, uint64_t cell);
bool cw_each_open_class(const cw_store *store, const cw_cells *cells, unsigned dimension, uint64_t first,
                        cw_open_step found, void *context);
