/* Reads the matrices of a store into memory, and multiplies and transposes them with CSparse.
 *
 * CSparse allocates outside the budget. So each function first bounds what it will take, and its result is
 * copied into one counted block. All take time and memory in proportion to the entries. */
#include "analysis/sparse.h"

#include <inttypes.h>
#include <math.h>

#include "base/progress.h"
#include "result/complex.h"
#include "result/map.h"

/* What making a matrix takes at its peak: three copies, and CSparse's work space. */
enum { COPIES = 3, BYTES_PER_ENTRY = COPIES * (sizeof(cs_long_t) + sizeof(double)), BYTES_PER_LINE = 32 };

/* Text is handed to the output in runs of this size. */
#define WRITE_BYTES (64 * CW_KIB)

static bool require_room(uint64_t rows, uint64_t columns, double entries) {
    double bytes = entries * BYTES_PER_ENTRY + (double)(rows + columns) * BYTES_PER_LINE;
    if (bytes <= (double)cw_memory_available())
        return true;
    return cw_fail("a matrix of %" PRIu64 " by %" PRIu64
                   " with up to %.0f entries needs %.0f MiB, and %zu MiB of "
                   "the memory budget are free; raise the budget, or stream the cells with store:cells",
                   rows, columns, entries, ceil(bytes / CW_MIB), cw_memory_available() / CW_MIB);
}

static cw_sparse *copy_into_block(const cs_dl *matrix) {
    size_t starts = (size_t)matrix->n + 1;
    size_t entries = (size_t)matrix->p[matrix->n];
    cw_sparse *kept =
        cw_allocate(sizeof *kept + (starts + entries) * sizeof(cs_long_t) + entries * sizeof(double));
    CW_TRY(kept);
    cs_dl *copy = &kept->transposed;
    *copy = *matrix;
    copy->p = (cs_long_t *)(kept + 1);
    copy->i = copy->p + starts;
    copy->x = (double *)(copy->i + entries);
    memcpy(copy->p, matrix->p, starts * sizeof *copy->p);
    memcpy(copy->i, matrix->i, entries * sizeof *copy->i);
    memcpy(copy->x, matrix->x, entries * sizeof *copy->x);
    return kept;
}

/* Takes the matrix itself, uses it up, and returns its transpose in one counted block. Transposing sorts. */
static cw_sparse *settle(cs_dl **matrix) {
    CW_TRY(*matrix);
    CW_AUTO_SPARSE *sorted = cw_sparse_checked(cs_dl_transpose(*matrix, 1));
    cw_sparse_free(matrix);
    CW_TRY(sorted);
    bool has_summed_duplicates = cs_dl_dupl(sorted);
    CW_TRY(cw_sparse_checked(has_summed_duplicates ? sorted : NULL));
    cs_dl_dropzeros(sorted);
    return copy_into_block(sorted);
}

static cw_sparse *settle_transpose(cs_dl **transposed) {
    CW_TRY(*transposed);
    cs_dl *matrix = cw_sparse_checked(cs_dl_transpose(*transposed, 1));
    cw_sparse_free(transposed);
    return settle(&matrix);
}

static cw_sparse *from_rows(const cw_store *store, cw_list_batch *rows, uint64_t columns) {
    if (!cw_store_is_oriented(store))
        for (size_t i = 0; i < rows->items.count; i++)
            rows->items.items[i] = cw_term(cw_term_cell(rows->items.items[i]), false);
    cs_dl *transposed = cw_sparse_transpose_of(rows, columns);
    cw_list_batch_free(rows);
    return settle_transpose(&transposed);
}

cw_sparse *cw_sparse_delta(const cw_store *store, unsigned p) {
    cw_matrix delta = cw_matrix_of_cells(&cw_result(store)->cells[p + 1].chains);
    uint64_t count = cw_matrix_rows(delta);
    uint64_t columns = cw_cell_count(cw_result(store), p);
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_require_finished(store));
    CW_TRY(require_room(count, columns, (double)cw_matrix_terms(delta)));
    CW_TRY(cw_matrix_read(delta, 0, count, &rows));
    return from_rows(store, &rows, columns);
}

static bool append_rows(void *context, cw_range range, cw_list_batch *batch) {
    cw_list_batch *rows = context;
    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t i = 0; i < batch->ends.count; i++)
        batch->ends.items[i] += rows->items.count;
    CW_TRY(cw_append(&rows->items, batch->items.items, batch->items.count));
    CW_TRY(cw_append(&rows->ends, batch->ends.items, batch->ends.count));
    cw_gate_leave(range.job, 0);
    return true;
}

cw_sparse *cw_sparse_map(cw_store *store, unsigned p) {
    uint64_t count = cw_input_count(store, p);
    uint64_t columns = cw_cell_count(cw_result(store), p);
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_require_finished(store));
    CW_TRY(require_room(count, columns, (double)count));
    CW_TRY(cw_map_each(cw_result(store), p, append_rows, &rows));
    bool has_cut_cells = rows.items.count > count;
    if (has_cut_cells)
        CW_TRY(require_room(count, columns, (double)rows.items.count));
    return from_rows(store, &rows, columns);
}

cw_sparse *cw_sparse_transpose(const cw_sparse *matrix) {
    const cs_dl *of = &matrix->transposed;
    CW_TRY(require_room((uint64_t)of->m, (uint64_t)of->n, (double)of->p[of->n]));
    cs_dl *transposed = cw_sparse_checked(cs_dl_transpose(of, 1));
    return settle_transpose(&transposed);
}

cw_sparse *cw_sparse_product(const cw_sparse *left, const cw_sparse *right) {
    const cs_dl *a = &left->transposed;
    const cs_dl *b = &right->transposed;
    if (a->m != b->n)
        CW_TRY(cw_fail("cannot multiply a matrix of %ld by %ld with one of %ld by %ld; transpose one, "
                       "or swap them",
                       a->n, a->m, b->n, b->m));
    double entries = 0;
    for (cs_long_t row = 0; row < a->n; row++) {
        cs_long_t in_row = 0;
        for (cs_long_t at = a->p[row]; at < a->p[row + 1]; at++)
            in_row += b->p[a->i[at] + 1] - b->p[a->i[at]];
        entries += (double)CW_MIN(in_row, b->m);
    }
    /* CSparse starts with room for the entries of both factors, but only in one of the copies. */
    double starting_room = (double)(a->p[a->n] + b->p[b->n]) / COPIES;
    CW_TRY(require_room((uint64_t)a->n, (uint64_t)b->m, fmax(entries, starting_room)));
    cs_dl *transposed = cw_sparse_checked(cs_dl_multiply(b, a));
    return settle_transpose(&transposed);
}

bool cw_sparse_write(const cw_sparse *matrix, cw_output *output) {
    const cs_dl *rows = &matrix->transposed;
    CW_AUTO cw_text text = {0};
    cw_put_format(&text, "%%%%MatrixMarket matrix coordinate integer general\n%ld %ld %ld\n", rows->n,
                  rows->m, rows->p[rows->n]);
    for (cs_long_t row = 0; row < rows->n; row++) {
        for (cs_long_t at = rows->p[row]; at < rows->p[row + 1]; at++) {
            cw_put_format(&text, "%ld %ld %.0f\n", row + 1, rows->i[at] + 1, rows->x[at]);
            if (text.count < WRITE_BYTES)
                continue;
            CW_TRY(cw_progress_advance(0));
            CW_TRY(cw_output_write(output, NULL, &text));
        }
    }
    return cw_output_write(output, NULL, &text);
}
