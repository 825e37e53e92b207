/* A set of numbers that come in long runs, such as the sources of one format. */
#pragma once

#include "base/array.h"

/* Ascending: the start and the end of each run. A zeroed set is empty; cw_free(items) releases it. */
typedef cw_words cw_intervals;

/* `first` is above all numbers so far. */
static inline bool cw_intervals_add(cw_intervals *set, uint64_t first, uint64_t count) {
    if (set->count && set->items[set->count - 1] == first) {
        set->items[set->count - 1] += count;
        return true;
    }
    return count == 0 || cw_append(set, ((uint64_t[]){first, first + count}), 2);
}

static inline bool cw_intervals_hold(const cw_intervals *set, uint64_t number) {
    return cw_lower_bound(set->items, set->count, number + 1) % 2;
}
