/* The segments of a merged edge: the split input edges that it was cut into. */
#pragma once

#include "store/store.h"

typedef struct {
    cw_view view; /* for each merged edge, its first segment and the end of its segments */
    const cw_column *ends;
} cw_segment_view;

cw_segment_view cw_segment_view_of(const cw_store *store);

/* For each term of a merged edge and its row of that view, a list of the terms of its segments, in the term's
 * direction; for CW_NONE an empty list. */
bool cw_list_segments(const cw_store *store, const uint64_t *terms, size_t count, const uint64_t *bounds,
                      cw_list_batch *segments);
