/* The one binary search. */
#pragma once

#include <stdbool.h>

#include "base/standard.h"
#include "base/vector.h"

/* How many of the indices below `count` pass the test, which must hold for a first run of them and for no
 * other. That is also the first index that fails it, or `count`. */
CW_INLINE uint64_t cw_count_leading(uint64_t count, bool (*passes)(void *context, uint64_t index),
                                    void *context) {
    uint64_t low = 0;
    uint64_t high = count;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (passes(context, middle))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The index of the first pair whose key is not below `key`, in pairs whose keys ascend. */
size_t cw_lower_bound_of_keys(const cw_pair *pairs, size_t count, uint64_t key);
