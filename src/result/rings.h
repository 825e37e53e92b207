/* From a face's edges to rings. */
#pragma once

#include "base/array.h"

typedef struct {
    cw_words corners;
    cw_counts sizes;
} cw_rings;

/* Appends the rings that the sides form. `sides` has two vertices for each, from and to unless not
 * `oriented`. Sets `*open` if some form none. */
bool cw_trace_rings(const uint64_t *sides, size_t count, bool oriented, cw_rings *rings, bool *open);
