/* Cuts rows into blocks on their way to a database, and reads ranges of them back.
 *
 * A write that covers a whole block is packed and put at once, without a lock. The ends of a write wait in
 * memory, in partial blocks, until other writes have filled them or the column is flushed. So a column holds
 * a block or two for each thread that writes, and a read costs the blocks that it touches. */
#include "store/column.h"

#include <assert.h>

#include "base/progress.h"
#include "base/search.h"

struct cw_partial_block {
    cw_partial_block *next;
    uint64_t index;
    size_t filled;  /* rows, which need not be its first ones */
    cw_words words; /* grows with the last row written, so that small columns stay small */
};

static size_t block_rows(const cw_column *column) { return (size_t)1 << column->block_shift; }
static uint64_t block_of(const cw_column *column, uint64_t row) { return row >> column->block_shift; }
static uint64_t first_row_of(const cw_column *column, uint64_t block) { return block << column->block_shift; }
static size_t offset_of(const cw_column *column, uint64_t row) { return row & (block_rows(column) - 1); }

static cw_key key_of(const cw_column *column, uint64_t block) {
    return (cw_key){.table = column->table, .index = block, .version = column->version};
}

static bool read_view(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    return cw_column_read((const cw_column *)view, first, count, rows);
}

void cw_column_init(cw_column *column, cw_database *database, uint32_t table, cw_row_shape shape,
                    unsigned block_shift) {
    assert(shape.fields > 0 && shape.fields <= CW_MAX_FIELDS && block_shift <= CW_BLOCK_SHIFT);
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

static void free_partial(cw_partial_block *partial) {
    cw_free(partial->words.items);
    cw_free(partial);
}

void cw_column_close(cw_column *column) {
    cw_column_truncate(column, 0);
    if (column->owns_database)
        cw_database_close(column->database);
    *column = (cw_column){0};
}

uint64_t cw_column_reserve(cw_column *column, uint64_t count) {
    uint64_t first = column->view.rows;
    column->view.rows += count;
    return first;
}

static bool put_block(cw_column *column, uint64_t index, const uint64_t *rows, size_t count) {
    CW_AUTO cw_bytes packed = {0};
    CW_TRY(cw_block_pack(column->shape, rows, count, &packed));
    return cw_database_put(column->database, key_of(column, index), packed.items, packed.count);
}

/* The link to the partial block for a write from row `first`. A new one starts with the settled rows of its
 * block that lie before that. */
static cw_partial_block **find_partial(cw_column *column, uint64_t first) {
    uint64_t index = block_of(column, first);
    cw_partial_block **link = &column->partial_blocks;
    while (*link && (*link)->index != index)
        link = &(*link)->next;
    if (*link)
        return link;

    cw_partial_block *partial = cw_allocate(sizeof *partial);
    CW_TRY(partial);
    uint64_t start = first_row_of(column, index);
    size_t kept = column->settled > start ? CW_MIN(first, column->settled) - start : 0;
    *partial = (cw_partial_block){.index = index, .filled = kept};
    if (kept > 0 && !cw_view_load(&column->view, start, kept, &partial->words)) {
        free_partial(partial);
        return NULL;
    }
    *link = partial;
    return link;
}

/* Call it under the lock. If these rows fill their block, it is taken off the list and given in `full`. */
static bool fill_partial(cw_column *column, uint64_t first, size_t count, const uint64_t *rows,
                         cw_partial_block **full) {
    size_t fields = column->shape.fields;
    size_t offset = offset_of(column, first);
    cw_partial_block **link = find_partial(column, first);
    CW_TRY(link);
    cw_partial_block *partial = *link;
    CW_TRY(cw_resize(&partial->words, CW_MAX(partial->words.count, (offset + count) * fields)));
    memcpy(partial->words.items + offset * fields, rows, count * fields * sizeof *rows);
    partial->filled += count;
    assert(partial->filled <= block_rows(column));
    if (partial->filled == block_rows(column)) {
        *link = partial->next;
        *full = partial;
    }
    return true;
}

static bool write_part_of_block(cw_column *column, uint64_t first, size_t count, const uint64_t *rows) {
    cw_partial_block *full = NULL;
    pthread_mutex_lock(&column->lock);
    bool is_filled = fill_partial(column, first, count, rows, &full);
    pthread_mutex_unlock(&column->lock);
    if (!full)
        return is_filled;
    if (put_block(column, full->index, full->words.items, full->filled)) {
        free_partial(full);
        return true;
    }
    /* It may hold earlier rows, which a truncation will keep. */
    pthread_mutex_lock(&column->lock);
    full->next = column->partial_blocks;
    column->partial_blocks = full;
    pthread_mutex_unlock(&column->lock);
    return false;
}

bool cw_column_write(cw_column *column, uint64_t first, size_t count, const void *rows) {
    const uint64_t *words = rows;
    while (count > 0) {
        size_t step = CW_MIN(count, block_rows(column) - offset_of(column, first));
        if (step == block_rows(column))
            CW_TRY(put_block(column, block_of(column, first), words, step));
        else
            CW_TRY(write_part_of_block(column, first, step, words));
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
    while (column->partial_blocks) {
        cw_partial_block *partial = column->partial_blocks;
        CW_TRY(put_block(column, partial->index, partial->words.items, partial->filled));
        column->partial_blocks = partial->next;
        free_partial(partial);
    }
    column->settled = column->view.rows;
    return true;
}

void cw_column_truncate(cw_column *column, uint64_t rows) {
    bool tail_is_unstored = false;
    cw_partial_block **link = &column->partial_blocks;
    while (*link) {
        cw_partial_block *partial = *link;
        uint64_t start = first_row_of(column, partial->index);
        if (start < rows && rows > column->settled) {
            partial->filled = CW_MIN(rows - start, block_rows(column));
            tail_is_unstored = true;
            link = &partial->next;
        } else {
            *link = partial->next;
            free_partial(partial);
        }
    }
    column->view.rows = rows;
    if (!tail_is_unstored)
        column->settled = rows;
}

static bool require_settled(const cw_column *column, uint64_t first, size_t count) {
    if (first > column->settled || count > column->settled - first)
        return cw_fail_bug("a number refers to a row that is not there");
    return true;
}

static bool require_block(const cw_column *column, uint64_t index) {
    if (index >= CW_DIVIDE_UP(column->settled, block_rows(column)))
        return cw_fail_bug("a number refers to a block that is not there");
    return true;
}

/* A block may hold rows that were written after the checkpoint, or have been truncated. */
static bool keep_settled_rows(const cw_column *column, uint64_t index, bool is_block, cw_block *block) {
    size_t settled = CW_MIN(block_rows(column), column->settled - first_row_of(column, index));
    if (!is_block || block->rows < settled)
        return cw_fail_damaged(column->database, "a block is missing or malformed");
    block->rows = settled;
    return true;
}

bool cw_column_block(const cw_column *column, uint64_t index, cw_bytes *bytes, cw_block *block) {
    CW_TRY(require_block(column, index));
    CW_TRY(cw_database_get(column->database, key_of(column, index), bytes));
    bool is_block = cw_block_open(block, column->shape, bytes->items, bytes->count);
    return keep_settled_rows(column, index, is_block, block);
}

bool cw_column_outline(const cw_column *column, uint64_t index, cw_block *block) {
    CW_AUTO cw_bytes head = {0};
    CW_TRY(require_block(column, index));
    CW_TRY(cw_database_get_head(column->database, key_of(column, index), &head));
    bool is_block = cw_block_outline(block, column->shape, head.items, head.count);
    return keep_settled_rows(column, index, is_block, block);
}

bool cw_column_read(const cw_column *column, uint64_t first, size_t count, void *rows) {
    CW_TRY(require_settled(column, first, count));
    CW_AUTO cw_bytes bytes = {0};
    uint64_t *words = rows;
    while (count > 0) {
        cw_block block;
        CW_TRY(cw_column_block(column, block_of(column, first), &bytes, &block));
        size_t offset = offset_of(column, first);
        size_t step = CW_MIN(count, block.rows - offset);
        cw_block_unpack(&block, offset, step, words);
        first += step;
        count -= step;
        words += step * column->shape.fields;
    }
    return true;
}

bool cw_view_load(const cw_view *view, uint64_t first, size_t count, cw_words *rows) {
    CW_TRY(cw_resize(rows, count * view->fields));
    return view->read(view, first, count, rows->items);
}

typedef struct {
    const cw_view *view;
    uint64_t value;
    bool has_failed;
} row_search;

static bool is_row_below(void *context, uint64_t row) {
    row_search *search = context;
    uint64_t found = CW_NONE;
    if (!search->has_failed && !search->view->read(search->view, row, 1, &found))
        search->has_failed = true;
    return found < search->value;
}

bool cw_view_lower_bound(const cw_view *view, uint64_t value, uint64_t *row) {
    assert(view->fields == 1);
    row_search search = {.view = view, .value = value};
    *row = cw_count_leading(view->rows, is_row_below, &search);
    return !search.has_failed;
}

bool cw_view_scan(const cw_view *view, const cw_workspace *space, uint64_t first, uint64_t end,
                  cw_rows_visitor visit, void *context) {
    CW_AUTO cw_words rows = {0};
    size_t chunk = cw_chunk_rows(space);
    while (first < end) {
        size_t count = CW_MIN(end - first, chunk - first % chunk);
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_view_load(view, first, count, &rows));
        CW_TRY(visit(context, first, count, rows.items));
        first += count;
    }
    return true;
}
