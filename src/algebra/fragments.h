/* From cells to the fragments that they were cut into. The fragments of a cell have consecutive numbers, so a
 * column of their ends says it all. */
#pragma once

#include "store/lists.h"

/* Shows such a column as two fields in each row: the end before it, and its own. */
typedef struct {
    cw_view view;
    const cw_column *ends;
} cw_bounds_view;

cw_bounds_view cw_bounds_of(const cw_column *ends);

/* Appends the terms of a cell's fragments, given its row of that view. For a negative term they are negative,
 * and come backwards, so that the segments of an edge stay in their order along it. */
bool cw_push_fragments(uint64_t term, const uint64_t bounds[2], cw_words *fragments);
