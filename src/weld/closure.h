/* Finds the classes that are open: whose boundary has a boundary. */
#pragma once

#include "store/complex.h"

/* Calls `found`, in order, for the open classes from `first` on. The dimension is 2 or more. It compares
 * 64-bit sums and so may, in theory, miss one; verification is exact. */
typedef bool (*cw_open_step)(void *context, uint64_t cell);
bool cw_each_open_class(const cw_complex *complex, unsigned dimension, uint64_t first, cw_open_step found,
                        void *context);
