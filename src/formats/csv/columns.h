/* What the columns of a CSV input hold: which have the geometry, and of which type the others are. Survey all
 * rows, then settle, and then take values. */
#pragma once

#include "base/warnings.h"
#include "formats/csv/rows.h"
#include "json/value.h"

typedef enum {
    CW_CSV_UNDECLARED,
    CW_CSV_BOOLEAN,
    CW_CSV_INTEGER,
    CW_CSV_REAL,
    CW_CSV_DATE,
    CW_CSV_TIME,
    CW_CSV_DATETIME,
    CW_CSV_JSON,
    CW_CSV_TEXT,
    CW_CSV_WELL_KNOWN,
    CW_CSV_X,
    CW_CSV_Y,
    CW_CSV_Z,
    CW_CSV_UNUSED, /* it has neither a name nor a value */
} cw_csv_type;

typedef struct {
    cw_csv_name label;
    cw_csv_type declared, type;

    unsigned numerals; /* the kinds of those of its cells that are neither blank nor a word for null */
    bool has_null_words;
    bool has_other_than_booleans, has_other_than_bits;
    uint64_t values, numbers, geometries; /* counts of cells */
    uint64_t first_word_line;             /* of a cell that is no numeral */
    uint32_t srid;                        /* the first that it has */
} cw_csv_column;

/* Start with a zeroed one. */
typedef struct {
    CW_ARRAY(cw_csv_column) all;
    char separator;
    bool has_decimal_points, has_decimal_commas; /* beyond doubt, in some column of numbers */
    const cw_csv_column *well_known;             /* or else the axes, of which z may be NULL */
    const cw_csv_column *axes[3];
    bool is_in_degrees; /* by the names of the axes */
} cw_csv_columns;

void cw_csv_columns_free(cw_csv_columns *columns);

/* Borrows the names. */
bool cw_csv_columns_start(cw_csv_columns *columns, const cw_csv_rows *rows);

/* Takes a type as a .csvt file spells it. */
void cw_csv_declare(cw_csv_column *column, cw_span type);

void cw_csv_survey(cw_csv_columns *columns, const cw_csv_rows *rows);

/* False, without an error, if no column has it. */
bool cw_csv_find_geometry(cw_csv_columns *columns);

/* Gives each of the other columns its type. */
void cw_csv_settle(cw_csv_columns *columns, cw_span source, cw_warnings *warnings, cw_warnings *notes);

static inline bool cw_csv_is_attribute(const cw_csv_column *column) { return column->type <= CW_CSV_TEXT; }

/* Appends a cell as JSON. An empty one is null, unless it is quoted. The tree is scratch. */
void cw_csv_put_value(cw_text *json, const cw_csv_column *column, cw_csv_cell cell, cw_json_tree *tree);

/* NaN for a cell without a value. */
bool cw_csv_coordinate(const cw_csv_columns *columns, const cw_csv_column *column, cw_span text,
                       double *value);
