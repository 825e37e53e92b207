/* The tables of a store, seen as sparse matrices: a row for each cell, listing its terms. */
#pragma once

#define NCOMPLEX /* or CXSparse defines `I` */
#include <suitesparse/cs.h>

#include "external/scatter.h"
#include "store/store.h"

/* Borrows its tables. Without `ends`, each row of `items` is a row: one term, or the two ends of an edge. */
typedef struct {
    const cw_view *ends, *items;
} cw_matrix;

/* Δp from the input cells of dimension p + 1, δp from their classes. */
static inline cw_matrix cw_matrix_of_cells(const cw_lists *cells) {
    return (cw_matrix){cw_lists_are_pairs(cells) ? NULL : &cells->ends.view, &cells->items.view};
}

static inline cw_matrix cw_matrix_of_map(const cw_view *map) { return (cw_matrix){NULL, map}; }

static inline uint64_t cw_matrix_rows(cw_matrix matrix) {
    return (matrix.ends ? matrix.ends : matrix.items)->rows;
}

static inline uint64_t cw_matrix_terms(cw_matrix matrix) { return matrix.items->rows * matrix.items->fields; }

static inline bool cw_matrix_has_edges(cw_matrix matrix) { return matrix.items->fields == 2; }

/* How many terms the rows before `row` have. */
bool cw_matrix_locate(cw_matrix matrix, uint64_t row, uint64_t *term);

/* Gives the batch the ends of these rows, but no items yet. */
bool cw_matrix_measure(cw_matrix matrix, uint64_t first, size_t count, cw_list_batch *rows);

/* Reads rows as lists of terms. The row of a collapsed cell in a map is the one term CW_NONE. */
bool cw_matrix_read(cw_matrix matrix, uint64_t first, size_t count, cw_list_batch *rows);

/* CSparse packs columns, so this is the transpose of the rows. Repeated terms stay entries of their own,
 * which products and sums add up. Its memory is CSparse's and is not counted. */
cs_dl *cw_sparse_transpose_of(const cw_list_batch *rows, uint64_t columns);

/* Passes on a result of CSparse, and sets the error if there is none. */
cs_dl *cw_sparse_checked(cs_dl *result);

void cw_sparse_free(cs_dl **matrix);
#define CW_AUTO_SPARSE CW_SCOPED(cw_sparse_free) cs_dl
