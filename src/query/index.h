/* Scratch tables that answer questions about single cells and features. A zeroed one is not built. */
#pragma once

#include "external/cache.h"
#include "external/sorter.h"
#include "model/geometry.h"

/* A list of words for each row. */
typedef struct {
    cw_lists lists;
    cw_cache cache;
    bool built;
} cw_list_index;

void cw_list_index_close(cw_list_index *index);

/* Drops what an earlier attempt has left. */
bool cw_list_index_open(cw_list_index *index, const cw_workspace *space);

/* Appends the batch and empties it, if it is large enough or the `last`, which completes the index. */
bool cw_list_index_write(cw_list_index *index, const cw_workspace *space, cw_list_batch *batch, bool last);

/* Opens and completes it. The sorter's major keys are the rows, and its minor keys their words. */
bool cw_list_index_fill(cw_list_index *index, const cw_workspace *space, cw_sorter *sorter, uint64_t rows);

/* Six doubles for each row. */
typedef struct {
    cw_column rows;
    cw_cache cache;
    bool built;
} cw_shape_index;

void cw_shape_index_close(cw_shape_index *index);
bool cw_shape_index_open(cw_shape_index *index, const cw_workspace *space);

/* A box for each row, and above them levels of boxes around runs of boxes. */
enum { CW_BOX_LEVELS = 5 };

typedef struct {
    cw_shape_index levels[CW_BOX_LEVELS];
} cw_box_index;

void cw_box_index_close(cw_box_index *index);

/* Moves `*row` on to the first row that meets the box, or to the end. Level 0 must be built. Where rows that
 * are near each other have boxes that are, it skips most of them; otherwise a search reads them all. */
bool cw_box_index_find(cw_box_index *index, const cw_workspace *space, const cw_box *box, uint64_t *row);
