/* The segments of a merged edge: the split input edges that it was cut into. */
#pragma once

#include "store/store.h"

typedef struct {
    cw_view view; /* for each row of a column of ends, the end before it and its own */
    const cw_column *ends;
} cw_bounds_view;

cw_bounds_view cw_bounds_of(const cw_column *ends);

/* For each term of a merged edge and its bounds in `segment_ends`, a list of the terms of its segments, in
 * the term's direction; for CW_NONE an empty list. */
bool cw_list_segments(const cw_store *store, const uint64_t *terms, size_t count, const uint64_t *bounds,
                      cw_list_batch *segments);
