/* Comma-separated values as RFC 4180 has them, and as spreadsheets save them. Errors give the line. */
#pragma once

#include "base/arena.h"
#include "io/input.h"

typedef struct {
    cw_span text;
    bool is_quoted;
} cw_csv_cell;

typedef struct {
    cw_span name;    /* empty for a column that must stay empty */
    bool is_made_up; /* the first line gives none */
} cw_csv_name;

/* Start with `{.input = input}`, on an input that decodes text, or with `{.sample = text}`. */
typedef struct {
    cw_input *input;
    cw_span sample;
    bool keeps_empty_rows; /* those that have separators */

    char separator;
    bool is_one_column;
    bool is_padded; /* blanks stand between the names and their separators */
    CW_ARRAY(cw_csv_name) names;
    size_t least_cells; /* up to the last column that has a name */

    CW_ARRAY(cw_csv_cell) cells; /* of the row at hand; none at the end */
    uint64_t line;               /* on which it starts */

    uint64_t lines_taken;
    cw_text contents;
    cw_arena arena;
} cw_csv_rows;

void cw_csv_rows_free(cw_csv_rows *rows);

/* Reads the first line, and the separator from it. An empty table has no names. */
bool cw_csv_read_names(cw_csv_rows *rows);

/* Passes over empty rows. The cells are valid until the next call. */
bool cw_csv_next_row(cw_csv_rows *rows);

/* Fails unless the row at hand fits the names. */
bool cw_csv_check_row(const cw_csv_rows *rows);

/* Would a spreadsheet run this text as a formula? */
bool cw_csv_is_formula(cw_span text);

/* Appends a cell of text, in quotes if need be, and with an apostrophe in front of a formula. */
void cw_csv_put_text(cw_text *line, cw_span text);
