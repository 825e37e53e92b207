/* Finds the pairs of boxes that meet, among more than fit in memory, on all threads. */
#pragma once

#include "external/sorter.h"
#include "model/geometry.h"

/* The head of an item. The caller's own fields follow it. */
typedef struct {
    cw_box box;
    uint64_t group; /* items of one group are not paired; CW_NONE is no group */
} cw_boxed;

typedef struct {
    const cw_workspace *space;
    cw_sorter *sorter;
    double origin[3], width;
    uint64_t count;
} cw_pairs;

/* `extent` should hold the middles of the boxes; any outside it only slow the search. */
bool cw_pairs_open(cw_pairs *pairs, const cw_workspace *space, const cw_box *extent);
void cw_pairs_close(cw_pairs *pairs);
#define CW_AUTO_PAIRS CW_SCOPED(cw_pairs_close) cw_pairs

/* `size` is a whole number of words, the head included. One thread adds at a time. */
bool cw_pairs_add(cw_pairs *pairs, const cw_boxed *item, size_t size);

/* Visits each pair once, on up to `workers` threads. One worker is the calling thread, and its order of the
 * pairs depends on nothing but the items. Nothing can be added afterwards.
 *
 * A heap of boxes that all meet has quadratically many pairs. So unless `complete` is NULL, the search gives
 * up after some thousands of tests for each item, at the same pair for any budget and any number of workers.
 */
typedef bool (*cw_pair_visitor)(void *context, const cw_boxed *a, const cw_boxed *b);
bool cw_pairs_each(cw_pairs *pairs, unsigned workers, cw_pair_visitor visit, void *context, bool *complete);
