/* Lists of words of any length, in two columns: all the items, and where each list ends. */
#pragma once

#include "base/text.h"
#include "store/column.h"

/* If `items` has two fields, as for edges, each row is a list and `ends` stays empty. */
typedef struct {
    cw_column ends, items;
} cw_lists;

/* Some consecutive lists in memory. A zeroed batch is empty. */
typedef struct {
    cw_words items;
    cw_words ends;       /* counted from the batch's first item */
    uint64_t first;      /* the number of the first list in its table */
    uint64_t first_item; /* and of the first item */
} cw_list_batch;

static inline size_t cw_list_start(const cw_list_batch *batch, size_t list) {
    return list ? batch->ends.items[list - 1] : 0;
}

static inline size_t cw_list_size(const cw_list_batch *batch, size_t list) {
    return batch->ends.items[list] - cw_list_start(batch, list);
}

static inline uint64_t *cw_list_items(const cw_list_batch *batch, size_t list) {
    return batch->items.items + cw_list_start(batch, list);
}

/* Ends the list that the items pushed since the last one make up. */
static inline bool cw_list_close(cw_list_batch *batch) { return cw_push(&batch->ends, batch->items.count); }

static inline void cw_list_batch_clear(cw_list_batch *batch) {
    batch->items.count = 0;
    batch->ends.count = 0;
}

/* Lists also hold bytes, with their length in front. The span borrows from the batch; it is empty
 * if the list is too short for the length that it claims. */
bool cw_list_add_bytes(cw_list_batch *batch, cw_span bytes);
cw_span cw_list_bytes(const cw_list_batch *batch, size_t list);

void cw_list_batch_free(cw_list_batch *batch);
#define CW_AUTO_BATCH CW_SCOPED(cw_list_batch_free) cw_list_batch

bool cw_lists_open_scratch(cw_lists *lists, const cw_workspace *space);
bool cw_lists_open_scratch_pairs(cw_lists *lists, const cw_workspace *space);
void cw_lists_close(cw_lists *lists);
#define CW_AUTO_LISTS CW_SCOPED(cw_lists_close) cw_lists

static inline bool cw_lists_are_pairs(const cw_lists *lists) { return lists->items.shape.fields == 2; }

static inline uint64_t cw_list_count(const cw_lists *lists) {
    return cw_rows(cw_lists_are_pairs(lists) ? &lists->items : &lists->ends);
}

static inline uint64_t cw_item_count(const cw_lists *lists) {
    return cw_rows(&lists->items) * lists->items.shape.fields;
}

/* The number of the first item of a list; `list` may be one past the last. */
bool cw_lists_locate(const cw_lists *lists, uint64_t list, uint64_t *item);

/* Reading takes two steps, so that threads can share out a table. The first picks lists from `first`
 * on, before `end`: at least one, and no more than have `most_items` between them. */
bool cw_lists_measure(const cw_lists *lists, uint64_t first, uint64_t end, size_t most_items,
                      cw_list_batch *batch);
bool cw_lists_fill(const cw_lists *lists, cw_list_batch *batch);

/* The first step, for exactly `count` lists. */
bool cw_lists_measure_exactly(const cw_lists *lists, uint64_t first, size_t count, cw_list_batch *batch);
/* Both steps, for exactly `count` lists. */
bool cw_lists_read(const cw_lists *lists, uint64_t first, size_t count, cw_list_batch *batch);

/* Writing takes two steps as well; only the first has to happen in order. */
void cw_lists_reserve(cw_lists *lists, cw_list_batch *batch);
bool cw_lists_write(cw_lists *lists, const cw_list_batch *batch);
bool cw_lists_append(cw_lists *lists, cw_list_batch *batch);
bool cw_lists_flush(cw_lists *lists);
