/* Single rows of a table, from one stretch of it kept in memory. Cheap if the rows mostly ascend. */
#pragma once

#include "store/column.h"

/* Start with `{.view = …}`. */
typedef struct {
    cw_words rows;
    const cw_view *view;
    uint64_t first;
} cw_cursor;

static inline void cw_cursor_free(cw_cursor *cursor) { cw_free(cursor->rows.items); }

/* The row, which must exist, until the next call. */
static inline const uint64_t *cw_cursor_at(cw_cursor *cursor, uint64_t row) {
    const uint64_t stretch = 1 << CW_BLOCK_SHIFT, fields = cursor->view->fields;
    if (row < cursor->first || (row - cursor->first) * fields >= cursor->rows.count) {
        cursor->first = row - row % stretch;
        uint64_t end = CW_MAX(row + 1, CW_MIN(cursor->first + stretch, cursor->view->rows));
        CW_TRY(cw_view_load(cursor->view, cursor->first, end - cursor->first, &cursor->rows));
    }
    return cursor->rows.items + (row - cursor->first) * fields;
}

/* The first field of the row. */
static inline bool cw_cursor_word(cw_cursor *cursor, uint64_t row, uint64_t *word) {
    const uint64_t *found = cw_cursor_at(cursor, row);
    return found && (*word = *found, true);
}
