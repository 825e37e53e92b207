/* Compares two products of sparse matrices, A·B and C·D, none of which has to fit in memory.
 *
 * A row of A·B is a sum of the rows of B that its terms select. A join fetches those rows in the order of
 * A's terms, so a block of A and the matching stretch of the join make a small product of their own.
 * CSparse multiplies and subtracts these: code that shares nothing with the merge that it checks. The cost
 * is one or two joins for each product, and then linear in the selected terms. */
#include "algebra/product.h"

#include <assert.h>

#include "base/progress.h"
#include "external/join.h"

/* A product made ready: for each term of the left factor, the row of the right one that it selects. */
typedef struct {
    cw_product factors;
    cw_lists term_rows; /* if those rows vary in length: where the terms of each are stored */
    cw_join terms;
    cw_matrix selected;
} joined_product;

static void close_product(joined_product *product) {
    cw_join_close(&product->terms);
    cw_lists_close(&product->term_rows);
}

/* Where each row of a matrix starts and ends. */
typedef struct {
    cw_view view;
    cw_matrix matrix;
} row_extents;

static bool read_extents(const cw_view *view, uint64_t first, size_t count, uint64_t *extents) {
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_matrix_measure(((const row_extents *)view)->matrix, first, count, &rows));
    for (size_t i = 0; i < count; i++) {
        extents[2 * i] = rows.first_item + cw_list_start(&rows, i);
        extents[2 * i + 1] = rows.first_item + rows.ends.items[i];
    }
    return true;
}

static bool append_term_rows(void *context, uint64_t first, size_t count, uint64_t *extents) {
    (void)first;
    cw_lists *term_rows = context;
    CW_AUTO_BATCH batch = {0};
    for (size_t i = 0; i < count; i++) {
        for (uint64_t row = extents[2 * i]; row < extents[2 * i + 1]; row++)
            CW_TRY(cw_push(&batch.items, row));
        CW_TRY(cw_list_close(&batch));
        size_t blocks = batch.items.count >> term_rows->items.block_shift;
        if (i + 1 == count || blocks > 1) {
            CW_TRY(cw_lists_append(term_rows, &batch));
            cw_list_batch_clear(&batch);
        }
    }
    return true;
}

static bool list_term_rows(const cw_workspace *space, joined_product *product, unsigned shift) {
    cw_matrix right = product->factors.right;
    row_extents extents = {.view = {.rows = cw_matrix_rows(right), .fields = 2, .read = read_extents},
                           .matrix = right};
    CW_AUTO_JOIN selected = {0};
    CW_TRY(cw_join_open(&selected, space, product->factors.left.items, 0, shift, &extents.view));
    CW_TRY(cw_lists_open_scratch(&product->term_rows, space));
    CW_TRY(cw_view_scan(&selected.view, space, 0, selected.view.rows, append_term_rows, &product->term_rows));
    return cw_lists_flush(&product->term_rows);
}

static bool open_product(const cw_workspace *space, const cw_product *factors, joined_product *product) {
    unsigned shift = cw_matrix_has_edges(factors->left) ? CW_PLAIN_KEYS : CW_TERM_KEYS;
    product->factors = *factors;
    product->selected.items = &product->terms.view;
    if (!factors->right.ends)
        return cw_join_open(&product->terms, space, factors->left.items, 0, shift, factors->right.items);
    product->selected.ends = &product->term_rows.ends.view;
    CW_TRY(list_term_rows(space, product, shift));
    return cw_join_open(&product->terms, space, &product->term_rows.items.view, 0, CW_PLAIN_KEYS,
                        factors->right.items);
}

/* Some rows of a product, with the left factor renumbered to select each row of `right` once, in order. */
typedef struct {
    cw_list_batch left, right;
} product_block;

static void free_block(product_block *block) {
    cw_list_batch_free(&block->left);
    cw_list_batch_free(&block->right);
}

static bool read_block(const joined_product *product, cw_range range, product_block *block) {
    CW_TRY(cw_matrix_read(product->factors.left, range.first, cw_range_size(range), &block->left));
    cw_words *terms = &block->left.items;
    for (size_t i = 0; i < terms->count; i++)
        if (terms->items[i] != CW_NONE)
            terms->items[i] = cw_term(i, cw_term_is_negative(terms->items[i]));
    return cw_matrix_read(product->selected, block->left.first_item, terms->count, &block->right);
}

/* CSparse takes memory for every column, so number only those that occur in the two blocks. */
static bool compact_columns(product_block blocks[2], uint64_t *columns) {
    CW_AUTO cw_words used = {0};
    uint64_t least = CW_NONE;
    uint64_t greatest = 0;
    for (const product_block *block = blocks; block < blocks + 2; block++)
        CW_TRY(cw_append(&used, block->right.items.items, block->right.items.count));
    for (size_t i = 0; i < used.count; i++) {
        bool is_term = used.items[i] != CW_NONE;
        used.items[i] = cw_term_cell(used.items[i]);
        least = CW_MIN(least, used.items[i]);
        greatest = CW_MAX(greatest, is_term ? used.items[i] : 0);
    }
    bool dense = least <= greatest && greatest - least < 2 * used.count;
    *columns = dense ? greatest - least + 1 : cw_sort_distinct(used.items, used.count);
    for (product_block *block = blocks; block < blocks + 2; block++) {
        for (size_t i = 0; i < block->right.items.count; i++) {
            uint64_t *term = &block->right.items.items[i];
            if (*term == CW_NONE)
                continue;
            uint64_t cell = cw_term_cell(*term);
            uint64_t column = dense ? cell - least : cw_lower_bound(used.items, *columns, cell);
            *term = cw_term(column, cw_term_is_negative(*term));
        }
    }
    return true;
}

/* (left·right)ᵀ */
static cs_dl *multiply(const product_block *block, uint64_t columns) {
    CW_AUTO_SPARSE *left = cw_sparse_transpose_of(&block->left, block->right.ends.count);
    CW_AUTO_SPARSE *right = cw_sparse_transpose_of(&block->right, columns);
    CW_TRY(left && right);
    return cw_sparse_checked(cs_dl_multiply(right, left));
}

typedef struct {
    const cw_workspace *space;
    joined_product products[2];
    unsigned count;
    bool modulo_two;
    cw_unequal_rows unequal[CW_MAX_WORKERS];
} comparison;

static void note_nonzero_rows(comparison *work, cw_range range, const cs_dl *transposed) {
    cw_unequal_rows *unequal = &work->unequal[range.lane];
    for (cs_long_t row = 0; row < transposed->n; row++) {
        bool is_zero = true;
        for (cs_long_t at = transposed->p[row]; at < transposed->p[row + 1]; at++) {
            int64_t coefficient = (int64_t)transposed->x[at];
            is_zero &= (work->modulo_two ? coefficient % 2 : coefficient) == 0;
        }
        if (is_zero)
            continue;
        if (unequal->count == 0)
            unequal->first = range.first + (uint64_t)row;
        unequal->count++;
    }
}

static void free_blocks(product_block (*blocks)[2]) {
    free_block(&(*blocks)[0]);
    free_block(&(*blocks)[1]);
}

static bool compare_block(comparison *work, cw_range range) {
    CW_SCOPED(free_blocks) product_block blocks[2] = {0};
    uint64_t columns;
    for (unsigned i = 0; i < work->count; i++)
        CW_TRY(read_block(&work->products[i], range, &blocks[i]));
    CW_TRY(compact_columns(blocks, &columns));
    CW_AUTO_SPARSE *a = multiply(&blocks[0], columns);
    CW_TRY(a);
    if (work->count == 1) {
        note_nonzero_rows(work, range, a);
        return true;
    }
    CW_AUTO_SPARSE *b = multiply(&blocks[1], columns);
    CW_TRY(b);
    CW_AUTO_SPARSE *difference = cw_sparse_checked(cs_dl_add(a, b, 1, -1));
    CW_TRY(difference);
    note_nonzero_rows(work, range, difference);
    return true;
}

static bool count_terms(const joined_product *product, cw_range range, uint64_t *terms) {
    uint64_t left[2], right[2];
    CW_TRY(cw_matrix_locate(product->factors.left, range.first, &left[0]));
    CW_TRY(cw_matrix_locate(product->factors.left, range.end, &left[1]));
    CW_TRY(cw_matrix_locate(product->selected, left[0], &right[0]));
    CW_TRY(cw_matrix_locate(product->selected, left[1], &right[1]));
    *terms += left[1] - left[0] + right[1] - right[0];
    return true;
}

/* Halves the range until its terms fit in memory. */
static bool compare_rows(void *context, cw_range range) {
    comparison *work = context;
    uint64_t terms = 0;
    for (unsigned i = 0; i < work->count; i++)
        CW_TRY(count_terms(&work->products[i], range, &terms));
    if (terms <= 2 * cw_batch_items(work->space) || cw_range_size(range) == 1)
        return compare_block(work, range);
    cw_range front = range;
    cw_range back = range;
    front.end = range.first + cw_range_size(range) / 2;
    back.first = front.end;
    return compare_rows(work, front) && compare_rows(work, back);
}

static void close_comparison(comparison *work) {
    close_product(&work->products[0]);
    close_product(&work->products[1]);
}

bool cw_products_compare(const cw_workspace *space, const cw_product *a, const cw_product *b, bool modulo_two,
                         cw_unequal_rows *unequal) {
    CW_SCOPED(close_comparison)
    comparison work = {.space = space, .count = b ? 2 : 1, .modulo_two = modulo_two};
    assert(!b || cw_matrix_rows(a->left) == cw_matrix_rows(b->left));
    CW_TRY(open_product(space, a, &work.products[0]));
    if (b)
        CW_TRY(open_product(space, b, &work.products[1]));
    cw_progress_expect(cw_matrix_rows(a->left));
    CW_TRY(cw_in_chunks(space, 0, cw_matrix_rows(a->left), compare_rows, &work));
    *unequal = (cw_unequal_rows){.first = CW_NONE};
    for (unsigned lane = 0; lane < space->threads; lane++) {
        unequal->count += work.unequal[lane].count;
        if (work.unequal[lane].count)
            unequal->first = CW_MIN(unequal->first, work.unequal[lane].first);
    }
    return true;
}
