/* Scratch tables that answer questions about single cells and features. A zeroed one is not built. Opening
 * one drops what an earlier attempt has left. */
#pragma once

#include "external/sorter.h"
#include "spatial/box_tree.h"

/* A list of words for each row. */
typedef struct {
    cw_lists lists;
    cw_cache cache;
    bool built;
} cw_list_index;

bool cw_list_index_open(cw_list_index *index, const cw_workspace *space);
void cw_list_index_close(cw_list_index *index);

/* Appends the batch and empties it, if it is large enough. */
bool cw_list_index_write(cw_list_index *index, const cw_workspace *space, cw_list_batch *batch);

/* Appends the last batch, which completes the index. */
bool cw_list_index_finish(cw_list_index *index, cw_list_batch *batch);

/* Opens and completes it. The sorter's major keys are the rows, and its minor keys their words. */
bool cw_list_index_fill(cw_list_index *index, const cw_workspace *space, cw_sorter *sorter, uint64_t rows);

/* A box for each row, or as many other doubles. */
typedef struct {
    cw_column rows;
    cw_cache cache;
    bool built;
} cw_row_index;

bool cw_row_index_open(cw_row_index *index, const cw_workspace *space);
void cw_row_index_close(cw_row_index *index);

/* Call when all rows are written. */
bool cw_row_index_finish(cw_row_index *index);

static inline const void *cw_row_index_at(cw_row_index *index, uint64_t row) {
    return cw_cached_row(&index->cache, &index->rows.view, row);
}
