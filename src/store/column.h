/* An array of fixed-width rows in a database, a packed block at a time. Everything that grows with
 * the input is one of these.
 *
 * Threads may write disjoint ranges at once, in any order, and read at once. What was written can
 * be read after cw_column_flush. A read costs at least one block, so read ranges, not rows. */
#pragma once

#include <pthread.h>

#include "base/term.h"
#include "store/block.h"
#include "store/database.h"
#include "store/workspace.h"

/* Rows that can be read by range, whether stored or computed. */
typedef struct cw_view {
    uint64_t rows;
    unsigned fields;
    bool (*read)(const struct cw_view *view, uint64_t first, size_t count, uint64_t *rows);
} cw_view;

typedef struct cw_partial_block cw_partial_block;

typedef struct {
    cw_view view; /* its `rows` counts all that are reserved */
    cw_row_shape shape;
    unsigned block_shift;
    cw_database *database;
    bool owns_database;
    uint32_t table, version;
    uint64_t settled;     /* rows that can be read */
    pthread_mutex_t lock; /* guards the next */
    cw_partial_block *partial_blocks;
} cw_column;

void cw_column_init(cw_column *column, cw_database *database, uint32_t table, cw_row_shape shape,
                    unsigned block_shift);

/* An empty column in a scratch database of its own. */
bool cw_column_open_scratch(cw_column *column, const cw_workspace *space, cw_row_shape shape);

/* Harmless on a zeroed column. */
void cw_column_close(cw_column *column);
#define CW_AUTO_COLUMN CW_SCOPED(cw_column_close) cw_column

/* Neither may be in use by another thread. */
static inline void cw_column_swap(cw_column *a, cw_column *b) {
    cw_column kept = *a;
    *a = *b;
    *b = kept;
}

static inline uint64_t cw_rows(const cw_column *column) { return column->view.rows; }

static inline uint64_t cw_block_count(const cw_column *column) {
    return CW_DIVIDE_UP(cw_rows(column), (uint64_t)1 << column->block_shift);
}

/* Adds rows that must all be written before the next flush, and returns the first one's number. */
uint64_t cw_column_reserve(cw_column *column, uint64_t count);

/* Settled rows can be replaced only in whole blocks, or from a block's start to the column's end. */
bool cw_column_write(cw_column *column, uint64_t first, size_t count, const void *rows);
bool cw_column_append(cw_column *column, size_t count, const void *rows);
bool cw_column_flush(cw_column *column);

/* Forgets the rows from `rows` on. Those before it must all have been written. */
void cw_column_truncate(cw_column *column, uint64_t rows);

bool cw_column_read(const cw_column *column, uint64_t first, size_t count, void *rows);

/* Opens a block, which borrows `bytes`, and gives it just the rows that are settled. */
bool cw_column_block(const cw_column *column, uint64_t index, cw_bytes *bytes, cw_block *block);

/* Reads just enough of a block for its bounds. */
bool cw_column_outline(const cw_column *column, uint64_t index, cw_block *block);

/* Resizes `rows` and reads into it. */
bool cw_view_load(const cw_view *view, uint64_t first, size_t count, cw_words *rows);

/* The first row that is not below `value`, in a view of one field that never descends. It reads about as many
 * rows, one by one, as their count has bits. */
bool cw_view_lower_bound(const cw_view *view, uint64_t value, uint64_t *row);

/* Calls `visit` with the rows from `first` to `end`, a chunk at a time. */
typedef bool (*cw_rows_visitor)(void *context, uint64_t first, size_t count, uint64_t *rows);
bool cw_view_scan(const cw_view *view, const cw_workspace *space, uint64_t first, uint64_t end,
                  cw_rows_visitor visit, void *context);
