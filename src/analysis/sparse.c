#include "analysis/sparse.h"

#include <inttypes.h>
#include <math.h>

#include "base/progress.h"
#include "result/complex.h"
#include "result/map.h"

/* What making a matrix takes at its peak: three copies, and CSparse's work space. */
enum { BYTES_PER_ENTRY = 48, BYTES_PER_LINE = 32 };

static bool require_room(uint64_t rows, uint64_t columns, double entries) {
    double bytes = entries * BYTES_PER_ENTRY + (double)(rows + columns) * BYTES_PER_LINE;
    return bytes <= (double)cw_memory_available() ||
           cw_fail("a matrix of %" PRIu64 " by %" PRIu64
                   " with up to %.0f entries needs %.0f MiB, and %zu MiB of "
                   "the memory budget are free; raise the budget, or stream the cells with store:cells",
                   rows, columns, entries, ceil(bytes / CW_MIB), cw_memory_available() / CW_MIB);
}

/* Takes the matrix itself, uses it up, and returns its transpose in one counted block. Transposing sorts. */
static cw_sparse *settle(cs_dl **matrix) {
    CW_TRY(*matrix);
    CW_AUTO_SPARSE *sorted = cw_sparse_checked(cs_dl_transpose(*matrix, 1));
    cw_sparse_free(matrix);
    CW_TRY(sorted && cw_sparse_checked(cs_dl_dupl(sorted) ? sorted : NULL));
    size_t entries = (size_t)cs_dl_dropzeros(sorted), starts = (size_t)sorted->n + 1;
    cw_sparse *kept =
        cw_allocate(sizeof *kept + (starts + entries) * sizeof(cs_long_t) + entries * sizeof(double));
    CW_TRY(kept);
    cs_dl *copy = &kept->transposed;
    *copy = *sorted;
    copy->p = memcpy(kept + 1, sorted->p, starts * sizeof *copy->p);
    copy->i = memcpy(copy->p + starts, sorted->i, entries * sizeof *copy->i);
    copy->x = memcpy(copy->i + entries, sorted->x, entries * sizeof *copy->x);
    return kept;
}

static cw_sparse *settle_transpose(cs_dl **transposed) {
    CW_TRY(*transposed);
    cs_dl *matrix = cw_sparse_checked(cs_dl_transpose(*transposed, 1));
    cw_sparse_free(transposed);
    return settle(&matrix);
}

static cw_sparse *from_rows(const cw_store *store, cw_list_batch *rows, uint64_t columns) {
    for (size_t i = 0; !cw_store_is_oriented(store) && i < rows->items.count; i++)
        rows->items.items[i] = cw_term(cw_term_cell(rows->items.items[i]), false);
    cs_dl *transposed = cw_sparse_transpose_of(rows, columns);
    cw_list_batch_free(rows);
    return settle_transpose(&transposed);
}

cw_sparse *cw_sparse_delta(const cw_store *store, unsigned p) {
    cw_matrix delta = cw_matrix_of_cells(&cw_result(store)->cells[p + 1].chains);
    uint64_t count = cw_matrix_rows(delta), columns = cw_cell_count(cw_result(store), p);
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_require_finished(store) && require_room(count, columns, (double)cw_matrix_terms(delta)));
    return cw_matrix_read(delta, 0, count, &rows) ? from_rows(store, &rows, columns) : NULL;
}

static bool append_rows(void *context, cw_range range, cw_list_batch *batch) {
    cw_list_batch *rows = context;
    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t i = 0; i < batch->ends.count; i++)
        batch->ends.items[i] += rows->items.count;
    bool appended = cw_append(&rows->items, batch->items.items, batch->items.count) &&
                    cw_append(&rows->ends, batch->ends.items, batch->ends.count);
    cw_gate_leave(range.job, 0);
    return appended;
}

cw_sparse *cw_sparse_map(cw_store *store, unsigned p) {
    uint64_t count = cw_input_count(store, p), columns = cw_cell_count(cw_result(store), p);
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_require_finished(store) && require_room(count, columns, (double)count));
    CW_TRY(cw_map_each(cw_result(store), p, append_rows, &rows));
    CW_TRY(rows.items.count <= count ||
           require_room(count, columns, (double)rows.items.count)); /* split edges */
    return from_rows(store, &rows, columns);
}

cw_sparse *cw_sparse_transpose(const cw_sparse *matrix) {
    const cs_dl *of = &matrix->transposed;
    CW_TRY(require_room((uint64_t)of->m, (uint64_t)of->n, (double)of->p[of->n]));
    cs_dl *transposed = cw_sparse_checked(cs_dl_transpose(of, 1));
    return settle_transpose(&transposed);
}

cw_sparse *cw_sparse_product(const cw_sparse *left, const cw_sparse *right) {
    const cs_dl *a = &left->transposed, *b = &right->transposed;
    CW_TRY(a->m == b->n ||
           cw_fail("cannot multiply a matrix of %ld by %ld with one of %ld by %ld; transpose one, "
                   "or swap them",
                   a->n, a->m, b->n, b->m));
    double entries = 0;
    for (cs_long_t row = 0; row < a->n; row++) {
        cs_long_t in_row = 0;
        for (cs_long_t at = a->p[row]; at < a->p[row + 1]; at++)
            in_row += b->p[a->i[at] + 1] - b->p[a->i[at]];
        entries += (double)CW_MIN(in_row, b->m);
    }
    /* CSparse starts with room for the entries of both factors. */
    CW_TRY(
        require_room((uint64_t)a->n, (uint64_t)b->m, fmax(entries, (double)(a->p[a->n] + b->p[b->n]) / 3)));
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
            CW_TRY(text.count < 64 * CW_KIB ||
                   (cw_progress_advance(0) && cw_output_write(output, NULL, &text)));
        }
    }
    return cw_output_write(output, NULL, &text);
}
