#include "algebra/matrix.h"

/* Turns the ends of edges into the terms −from and +to. */
static void edges_to_terms(cw_words *ends) {
    for (size_t i = 0; i < ends->count; i++)
        if (ends->items[i] != CW_NONE)
            ends->items[i] = cw_term(ends->items[i], i % 2 == 0);
}

bool cw_matrix_locate(cw_matrix matrix, uint64_t row, uint64_t *term) {
    *term = row * matrix.items->fields;
    return !matrix.ends || row == 0 || matrix.ends->read(matrix.ends, row - 1, 1, term);
}

bool cw_matrix_measure(cw_matrix matrix, uint64_t first, size_t count, cw_list_batch *rows) {
    rows->first = first;
    CW_TRY(cw_matrix_locate(matrix, first, &rows->first_item));
    CW_TRY(matrix.ends ? cw_view_load(matrix.ends, first, count, &rows->ends)
                       : cw_resize(&rows->ends, count));
    uint64_t *ends = rows->ends.items, start = rows->first_item;
    for (size_t i = 0; i < count; i++) {
        uint64_t end = matrix.ends ? ends[i] : start + matrix.items->fields;
        CW_TRY((start <= end && end <= cw_matrix_terms(matrix)) || cw_fail_bug("a list ends out of place"));
        ends[i] = end - rows->first_item;
        start = end;
    }
    return true;
}

bool cw_matrix_read(cw_matrix matrix, uint64_t first, size_t count, cw_list_batch *rows) {
    unsigned fields = matrix.items->fields;
    CW_TRY(cw_matrix_measure(matrix, first, count, rows));
    CW_TRY(cw_view_load(matrix.items, rows->first_item / fields, cw_list_start(rows, count) / fields,
                        &rows->items));
    if (cw_matrix_has_edges(matrix))
        edges_to_terms(&rows->items);
    return true;
}

cs_dl *cw_sparse_transpose_of(const cw_list_batch *rows, uint64_t columns) {
    for (size_t i = 0; i < rows->items.count; i++)
        CW_TRY(rows->items.items[i] == CW_NONE || cw_term_cell(rows->items.items[i]) < columns ||
               cw_fail_bug("a chain refers to a cell that is not there"));
    cs_dl *matrix = cw_sparse_checked(
        cs_dl_spalloc((cs_long_t)columns, (cs_long_t)rows->ends.count, (cs_long_t)rows->items.count, 1, 0));
    CW_TRY(matrix);
    cs_long_t entries = matrix->p[0] = 0;
    for (size_t row = 0, i = 0; row < rows->ends.count; row++) {
        for (; i < rows->ends.items[row]; i++) {
            uint64_t term = rows->items.items[i];
            if (term == CW_NONE)
                continue;
            matrix->i[entries] = (cs_long_t)cw_term_cell(term);
            matrix->x[entries++] = cw_term_is_negative(term) ? -1 : 1;
        }
        matrix->p[row + 1] = entries;
    }
    return matrix;
}

cs_dl *cw_sparse_checked(cs_dl *result) {
    if (!result)
        cw_error_set(CW_ERROR_SYSTEM, "out of memory: the system refused the room for a sparse matrix");
    return result;
}

void cw_sparse_free(cs_dl **matrix) { *matrix = cs_dl_spfree(*matrix); }
