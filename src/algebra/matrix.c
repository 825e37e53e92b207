/* Reads rows of a store's tables as rows of a sparse matrix, and packs them for CSparse. Chains, edges and
 * maps are stored in three ways; here they all become lists of terms, so that products need only one
 * method. The cost is linear in the terms. */
#include "algebra/matrix.h"

/* Turns the ends of edges into the terms −from and +to. */
static void edges_to_terms(cw_words *ends) {
    for (size_t i = 0; i < ends->count; i++)
        if (ends->items[i] != CW_NONE)
            ends->items[i] = cw_term(ends->items[i], i % 2 == 0);
}

bool cw_matrix_locate(cw_matrix matrix, uint64_t row, uint64_t *term) {
    *term = row * matrix.items->fields;
    if (!matrix.ends || row == 0)
        return true;
    return matrix.ends->read(matrix.ends, row - 1, 1, term);
}

bool cw_matrix_measure(cw_matrix matrix, uint64_t first, size_t count, cw_list_batch *rows) {
    rows->first = first;
    CW_TRY(cw_matrix_locate(matrix, first, &rows->first_item));
    if (matrix.ends)
        CW_TRY(cw_view_load(matrix.ends, first, count, &rows->ends));
    else
        CW_TRY(cw_resize(&rows->ends, count));
    uint64_t *ends = rows->ends.items;
    uint64_t start = rows->first_item;
    for (size_t i = 0; i < count; i++) {
        uint64_t end = matrix.ends ? ends[i] : start + matrix.items->fields;
        if (end < start || end > cw_matrix_terms(matrix))
            return cw_fail_bug("a list ends out of place");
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

static bool check_columns(const cw_words *terms, uint64_t columns) {
    for (size_t i = 0; i < terms->count; i++)
        if (terms->items[i] != CW_NONE && cw_term_cell(terms->items[i]) >= columns)
            return cw_fail_bug("a chain refers to a cell that is not there");
    return true;
}

cs_dl *cw_sparse_transpose_of(const cw_list_batch *rows, uint64_t columns) {
    enum { WITH_VALUES = 1, COMPRESSED = 0 };
    CW_TRY(check_columns(&rows->items, columns));
    cs_dl *matrix = cw_sparse_checked(cs_dl_spalloc((cs_long_t)columns, (cs_long_t)rows->ends.count,
                                                    (cs_long_t)rows->items.count, WITH_VALUES, COMPRESSED));
    CW_TRY(matrix);
    cs_long_t entries = 0;
    matrix->p[0] = 0;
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
