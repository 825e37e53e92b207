/* Writes a table of the store in order, while all threads make its text. */
#pragma once

#include "external/ranges.h"
#include "extract/extract.h"
#include "io/output.h"

/* Runs on any thread, for some rows from `first` on. */
typedef bool (*cw_rows_formatter)(void *context, uint64_t first, size_t count, const uint64_t *rows,
                                  cw_text *text);

bool cw_write_rows(cw_extract *extract, const cw_column *table, cw_output *output, cw_rows_formatter put,
                   void *context);

/* The same for the edges that have these numbers; a row is from and to. */
bool cw_write_edges(cw_extract *extract, const cw_column *numbers, cw_output *output, cw_rows_formatter put,
                    void *context);

/* Each after a space, exactly. */
static inline void cw_put_coordinates(cw_text *text, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        cw_put_char(text, ' ');
        cw_put_real(text, values[i]);
    }
}
