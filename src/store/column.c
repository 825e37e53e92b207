#include "store/column.h"

#include "base/progress.h"

struct cw_fragment {
    cw_fragment *next;
    uint64_t block;
    size_t filled;
    cw_words words; /* grows with the last row written, so that small columns stay small */
};

static size_t block_rows(const cw_column *column) { return (size_t)1 << column->block_shift; }

static bool read_view(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    return cw_column_read((const cw_column *)view, first, count, rows);
}

void cw_column_init(cw_column *column, cw_database *database, uint32_t table, cw_row_shape shape,
                    unsigned block_shift) {
    *column = (cw_column){
        .view = {.fields = shape.fields, .read = read_view},
        .shape = shape,
        .block_shift = block_shift,
        .database = database,
        .table = table,
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
}

bool cw_column_open_scratch(cw_column *column, const cw_workspace *space, cw_row_shape shape) {
    cw_database *database = cw_database_open(space->scratch_folder, CW_DATABASE_SCRATCH);
    CW_TRY(database);
    cw_column_init(column, database, 0, shape, space->block_shift);
    column->owns_database = true;
    return true;
}

static void free_fragment(cw_fragment *fragment) {
    cw_free(fragment->words.items);
    cw_free(fragment);
}

void cw_column_close(cw_column *column) {
    cw_column_truncate(column, 0);
    if (column->owns_database)
        cw_database_close(column->database);
    *column = (cw_column){0};
}

uint64_t cw_column_reserve(cw_column *column, uint64_t count) {
    column->view.rows += count;
    return column->view.rows - count;
}

static bool put_block(cw_column *column, uint64_t index, const uint64_t *rows, size_t count) {
    CW_AUTO cw_bytes packed = {0};
    return cw_block_pack(column->shape, rows, count, &packed) &&
           cw_database_put(column->database, (cw_key){column->table, index, column->version}, packed.items,
                           packed.count);
}

/* A new fragment starts with the settled rows of its block that lie before `first`. */
static cw_fragment **find_fragment(cw_column *column, uint64_t first) {
    uint64_t block = first >> column->block_shift, start = block << column->block_shift;
    cw_fragment **link = &column->fragments;
    while (*link && (*link)->block != block)
        link = &(*link)->next;
    if (*link)
        return link;
    cw_fragment *fragment = cw_allocate_zeroed(sizeof *fragment);
    CW_TRY(fragment);
    fragment->block = block;
    fragment->filled = column->settled > start ? CW_MIN(first, column->settled) - start : 0;
    if (fragment->filled && !cw_view_load(&column->view, start, fragment->filled, &fragment->words)) {
        free_fragment(fragment);
        return NULL;
    }
    *link = fragment;
    return link;
}

static bool write_part_of_block(cw_column *column, uint64_t first, size_t count, const uint64_t *rows) {
    size_t fields = column->shape.fields, offset = first & (block_rows(column) - 1);
    cw_fragment *complete = NULL;
    pthread_mutex_lock(&column->lock);
    cw_fragment **link = find_fragment(column, first);
    bool ok = link && cw_resize(&(*link)->words, CW_MAX((*link)->words.count, (offset + count) * fields));
    if (ok) {
        memcpy((*link)->words.items + offset * fields, rows, count * fields * sizeof *rows);
        (*link)->filled += count;
        if ((*link)->filled == block_rows(column)) {
            complete = *link;
            *link = complete->next;
        }
    }
    pthread_mutex_unlock(&column->lock);
    if (!complete)
        return ok;
    if (put_block(column, complete->block, complete->words.items, complete->filled)) {
        free_fragment(complete);
        return true;
    }
    pthread_mutex_lock(&column->lock); /* it may hold earlier rows, which a truncation will keep */
    complete->next = column->fragments;
    column->fragments = complete;
    pthread_mutex_unlock(&column->lock);
    return false;
}

bool cw_column_write(cw_column *column, uint64_t first, size_t count, const void *rows) {
    const uint64_t *words = rows;
    while (count) {
        size_t step = CW_MIN(count, block_rows(column) - (first & (block_rows(column) - 1)));
        CW_TRY(step == block_rows(column) ? put_block(column, first >> column->block_shift, words, step)
                                          : write_part_of_block(column, first, step, words));
        first += step;
        count -= step;
        words += step * column->shape.fields;
    }
    return true;
}

bool cw_column_append(cw_column *column, size_t count, const void *rows) {
    return cw_column_write(column, cw_column_reserve(column, count), count, rows);
}

bool cw_column_flush(cw_column *column) {
    while (column->fragments) {
        cw_fragment *fragment = column->fragments;
        CW_TRY(put_block(column, fragment->block, fragment->words.items, fragment->filled));
        column->fragments = fragment->next;
        free_fragment(fragment);
    }
    column->settled = column->view.rows;
    return true;
}

void cw_column_truncate(cw_column *column, uint64_t rows) {
    bool tail_is_unstored = false;
    for (cw_fragment **link = &column->fragments; *link;) {
        cw_fragment *fragment = *link;
        uint64_t start = fragment->block << column->block_shift;
        if (start < rows && rows > column->settled) {
            fragment->filled = CW_MIN(rows - start, block_rows(column));
            tail_is_unstored = true;
            link = &fragment->next;
        } else {
            *link = fragment->next;
            free_fragment(fragment);
        }
    }
    column->view.rows = rows;
    if (!tail_is_unstored)
        column->settled = rows;
}

static bool read_block(const cw_column *column, uint64_t index, bool whole, cw_bytes *bytes,
                       cw_block *block) {
    if (index >= CW_DIVIDE_UP(column->settled, block_rows(column)))
        return cw_fail_bug("a number refers to a row that is not there");
    cw_key key = {column->table, index, column->version};
    CW_TRY((whole ? cw_database_get : cw_database_get_head)(column->database, key, bytes));
    size_t expected = CW_MIN(block_rows(column), column->settled - (index << column->block_shift));
    if (!(whole ? cw_block_open : cw_block_outline)(block, column->shape, bytes->items, bytes->count) ||
        block->rows < expected)
        return cw_fail_damaged(column->database, "a block is missing or malformed");
    block->rows = expected;
    return true;
}

bool cw_column_block(const cw_column *column, uint64_t index, cw_bytes *bytes, cw_block *block) {
    return read_block(column, index, true, bytes, block);
}

bool cw_column_outline(const cw_column *column, uint64_t index, cw_block *block) {
    CW_AUTO cw_bytes head = {0};
    return read_block(column, index, false, &head, block);
}

bool cw_column_read(const cw_column *column, uint64_t first, size_t count, void *rows) {
    if (first > column->settled || count > column->settled - first)
        return cw_fail_bug("a number refers to a row that is not there");
    CW_AUTO cw_bytes bytes = {0};
    for (uint64_t *words = rows; count;) {
        cw_block block;
        CW_TRY(cw_column_block(column, first >> column->block_shift, &bytes, &block));
        size_t offset = first & (block_rows(column) - 1), step = CW_MIN(count, block.rows - offset);
        cw_block_unpack(&block, offset, step, words);
        first += step;
        count -= step;
        words += step * column->shape.fields;
    }
    return true;
}

bool cw_view_load(const cw_view *view, uint64_t first, size_t count, cw_words *rows) {
    return cw_resize(rows, count * view->fields) && view->read(view, first, count, rows->items);
}

bool cw_view_lower_bound(const cw_view *view, uint64_t value, uint64_t *row) {
    uint64_t low = 0;
    uint64_t high = view->rows;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        uint64_t found;
        CW_TRY(view->read(view, middle, 1, &found));
        if (found < value)
            low = middle + 1;
        else
            high = middle;
    }
    *row = low;
    return true;
}

bool cw_view_scan(const cw_view *view, const cw_workspace *space, uint64_t first, uint64_t end,
                  cw_rows_visitor visit, void *context) {
    CW_AUTO cw_words rows = {0};
    size_t chunk = cw_chunk_rows(space);
    while (first < end) {
        size_t count = CW_MIN(end - first, chunk - first % chunk);
        CW_TRY(cw_progress_advance(0) && cw_view_load(view, first, count, &rows));
        CW_TRY(visit(context, first, count, rows.items));
        first += count;
    }
    return true;
}
