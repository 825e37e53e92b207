/* A coarse set of numbers, by which a store that grows passes over the old blocks that hold none of them. */
#pragma once

#include <stdatomic.h>

#include "store/column.h"

/* cw_free(marked) releases it. */
typedef struct {
    atomic_bool *marked; /* for each run of 2^shift numbers */
    size_t count;
    unsigned shift;
} cw_zones;

/* An empty set for the numbers below `end`. */
bool cw_zones_open(cw_zones *zones, uint64_t end, unsigned shift);

static inline bool cw_zones_have(const cw_zones *zones, uint64_t number) {
    return atomic_load_explicit(&zones->marked[number >> zones->shift], memory_order_relaxed);
}

/* Safe from any thread. */
static inline void cw_zones_add(cw_zones *zones, uint64_t number) {
    atomic_store_explicit(&zones->marked[number >> zones->shift], true, memory_order_relaxed);
}

/* May the rows from `first` to `end` hold one of the numbers? It reads only the outlines of their blocks. */
bool cw_zones_meet(const cw_zones *zones, const cw_column *column, uint64_t first, uint64_t end, bool *meet);
