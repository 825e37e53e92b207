#include "algebra/product.h"

#include "base/progress.h"
#include "external/join.h"

/* A product made ready: for each term of the left factor, the row of the right one that it selects. */
typedef struct {
    cw_product factors;
    cw_lists places; /* if those rows vary in length: where the terms of each are stored */
    cw_join terms;
    cw_matrix selected;
} joined_product;

static void close_product(joined_product *product) {
    cw_join_close(&product->terms);
    cw_lists_close(&product->places);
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

static bool append_places(void *context, uint64_t first, size_t count, uint64_t *extents) {
    (void)first;
    cw_lists *places = context;
    CW_AUTO_BATCH batch = {0};
    for (size_t i = 0; i < count; i++) {
        for (uint64_t place = extents[2 * i]; place < extents[2 * i + 1]; place++)
            CW_TRY(cw_push(&batch.items, place));
        CW_TRY(cw_list_close(&batch));
        if (i + 1 == count || batch.items.count >> places->items.block_shift > 1) {
            CW_TRY(cw_lists_append(places, &batch));
            cw_list_batch_clear(&batch);
        }
    }
    return true;
}

static bool list_places(const cw_workspace *space, joined_product *product, unsigned shift) {
    cw_matrix right = product->factors.right;
    row_extents extents = {{cw_matrix_rows(right), 2, read_extents}, right};
    CW_AUTO_JOIN selected = {0};
    return cw_join_open(&selected, space, product->factors.left.items, 0, shift, &extents.view) &&
           cw_lists_open_scratch(&product->places, space) &&
           cw_view_scan(&selected.view, space, 0, selected.view.rows, append_places, &product->places) &&
           cw_lists_flush(&product->places);
}

static bool open_product(const cw_workspace *space, const cw_product *factors, joined_product *product) {
    unsigned shift = cw_matrix_has_edges(factors->left) ? 0 : 1;
    product->factors = *factors;
    product->selected.items = &product->terms.view;
    if (!factors->right.ends)
        return cw_join_open(&product->terms, space, factors->left.items, 0, shift, factors->right.items);
    product->selected.ends = &product->places.ends.view;
    return list_places(space, product, shift) &&
           cw_join_open(&product->terms, space, &product->places.items.view, 0, 0, factors->right.items);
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
    uint64_t least = CW_NONE, greatest = 0;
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
            uint64_t *term = &block->right.items.items[i], cell = cw_term_cell(*term);
            if (*term != CW_NONE)
                *term = cw_term(dense ? cell - least : cw_lower_bound(used.items, *columns, cell),
                                cw_term_is_negative(*term));
        }
    }
    return true;
}

/* (left·right)ᵀ */
static cs_dl *multiply(const product_block *block, uint64_t columns) {
    CW_AUTO_SPARSE *left = cw_sparse_transpose_of(&block->left, block->right.ends.count);
    CW_AUTO_SPARSE *right = cw_sparse_transpose_of(&block->right, columns);
    return left && right ? cw_sparse_checked(cs_dl_multiply(right, left)) : NULL;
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
        for (cs_long_t at = transposed->p[row]; at < transposed->p[row + 1]; at++)
            is_zero &= (work->modulo_two ? (int64_t)transposed->x[at] % 2 : (int64_t)transposed->x[at]) == 0;
        if (!is_zero && unequal->count++ == 0)
            unequal->first = range.first + (uint64_t)row;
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
    CW_AUTO_SPARSE *a = multiply(&blocks[0], columns), *b = NULL, *difference = NULL;
    CW_TRY(a);
    if (work->count == 2) {
        b = multiply(&blocks[1], columns);
        CW_TRY(b && (difference = cw_sparse_checked(cs_dl_add(a, b, 1, -1))));
    }
    note_nonzero_rows(work, range, difference ? difference : a);
    return true;
}

static bool count_terms(const joined_product *product, cw_range range, uint64_t *terms) {
    uint64_t left[2], right[2];
    CW_TRY(cw_matrix_locate(product->factors.left, range.first, &left[0]) &&
           cw_matrix_locate(product->factors.left, range.end, &left[1]));
    CW_TRY(cw_matrix_locate(product->selected, left[0], &right[0]) &&
           cw_matrix_locate(product->selected, left[1], &right[1]));
    *terms += left[1] - left[0] + right[1] - right[0];
    return true;
}

static bool compare_rows(void *context, cw_range range) {
    comparison *work = context;
    uint64_t terms = 0;
    for (unsigned i = 0; i < work->count; i++)
        CW_TRY(count_terms(&work->products[i], range, &terms));
    if (terms <= 2 * cw_batch_items(work->space) || cw_range_size(range) == 1)
        return compare_block(work, range);
    cw_range front = range, back = range;
    front.end = back.first = range.first + cw_range_size(range) / 2;
    return compare_rows(work, front) && compare_rows(work, back);
}

static void close_comparison(comparison *work) {
    close_product(&work->products[0]);
    close_product(&work->products[1]);
}

bool cw_products_compare(const cw_workspace *space, const cw_product *a, const cw_product *b, bool modulo_two,
                         cw_unequal_rows *unequal) {
    CW_SCOPED(close_comparison) comparison work = {space, .count = b ? 2 : 1, .modulo_two = modulo_two};
    CW_TRY(open_product(space, a, &work.products[0]) && (!b || open_product(space, b, &work.products[1])));
    cw_progress_expect(cw_matrix_rows(a->left));
    CW_TRY(cw_in_chunks(space, 0, cw_matrix_rows(a->left), compare_rows, &work));
    *unequal = (cw_unequal_rows){0, CW_NONE};
    for (unsigned lane = 0; lane < space->threads; lane++) {
        unequal->count += work.unequal[lane].count;
        if (work.unequal[lane].count)
            unequal->first = CW_MIN(unequal->first, work.unequal[lane].first);
    }
    return true;
}
