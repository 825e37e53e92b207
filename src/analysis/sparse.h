/* Whole matrices of a store in memory, for recipes. They count against the budget, and each function refuses
 * a result that would not fit. cw_free releases one. */
#pragma once

#include "algebra/matrix.h"
#include "io/output.h"

/* CSparse packs columns, so this is the transpose: its columns are the rows. They are sorted, without zeros.
 */
typedef struct {
    cs_dl transposed;
} cw_sparse;

/* δp of the result, and the map Pp into it. */
cw_sparse *cw_sparse_delta(const cw_store *store, unsigned p);
cw_sparse *cw_sparse_map(cw_store *store, unsigned p);

cw_sparse *cw_sparse_transpose(const cw_sparse *matrix);
cw_sparse *cw_sparse_product(const cw_sparse *left, const cw_sparse *right);

/* In the coordinate format of Matrix Market. */
bool cw_sparse_write(const cw_sparse *matrix, cw_output *output);
