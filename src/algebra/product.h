/* Compares products of stored matrices with CSparse, a block of rows at a time, inside the memory budget.
 * Joins fetch the rows of the right factors, so the cost does not depend on the order of the cells. */
#pragma once

#include "algebra/matrix.h"

typedef struct {
    cw_matrix left, right;
} cw_product;

typedef struct {
    uint64_t count;
    uint64_t first; /* CW_NONE if there is none */
} cw_unequal_rows;

/* Finds the rows in which `a` differs from `b`, or from zero if `b` is NULL. Both have as many rows. */
bool cw_products_compare(const cw_workspace *space, const cw_product *a, const cw_product *b, bool modulo_two,
                         cw_unequal_rows *unequal);
