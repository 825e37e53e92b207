/* A Matrix Market file of any form but complex numbers, read into scratch space. */
#pragma once

#include "io/input.h"
#include "store/column.h"

/* Counted from 0. */
typedef struct {
    uint64_t row, column;
    double value;
} cw_matrix_entry;

typedef struct {
    const cw_workspace *space;
    uint64_t rows, columns;
    uint64_t longer_lines; /* entries with further values, which are passed over */
    bool is_pattern;
    bool is_dense; /* `entries` has every one, column by column */
    bool is_in_row_order, has_negative, has_positive;
    cw_column entries; /* with the mirror images that symmetry implies */
} cw_matrix_file;

/* Errors give the line. */
bool cw_matrix_file_read(cw_matrix_file *matrix, const cw_workspace *space, cw_input *input);

/* Harmless on a zeroed matrix. */
void cw_matrix_file_close(cw_matrix_file *matrix);
#define CW_AUTO_MATRIX_FILE CW_SCOPED(cw_matrix_file_close) cw_matrix_file

/* Visits all rows in order, empty ones too. A row's entries come sorted by column, with repeated ones summed
 * and zeros dropped; each value is the bits of a double. Errors get the row in front. */
typedef bool (*cw_row_visitor)(void *context, const cw_pair *entries, size_t count);
bool cw_matrix_file_each_row(const cw_matrix_file *matrix, cw_row_visitor visit, void *context);
