/* Brings vertices onto the sides of fixed sources. */
#pragma once

#include "split/cuts.h"

/* Both have a row for each such cell of a complex, which is CW_NONE unless it is fixed. */
typedef struct {
    const cw_column *vertices, *edges;
} cw_fixed_marks;

/* Each vertex that is not fixed goes to the nearest fixed edge within ε, and cuts it there. Opens the cuts,
 * and if there are any, a scratch column with x, y and z of all vertices after the move. */
bool cw_find_moves(const cw_complex *complex, const cw_metric *metric, cw_fixed_marks fixed, cw_cuts *cuts,
                   cw_column *points);
