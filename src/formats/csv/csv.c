/* The format's row, and how a table with geometry is known by its first lines. */
#include "formats/csv/csv.h"

#include "formats/csv/columns.h"

static bool starts_with_names(cw_span start) {
    CW_SCOPED(cw_csv_rows_free) cw_csv_rows rows = {.sample = start};
    CW_SCOPED(cw_csv_columns_free) cw_csv_columns columns = {0};
    if (!cw_csv_read_names(&rows) || !cw_csv_columns_start(&columns, &rows))
        return false;
    if (cw_csv_next_row(&rows) && rows.cells.count > 0 && cw_csv_check_row(&rows))
        cw_csv_survey(&columns, &rows);
    if (!cw_csv_find_geometry(&columns))
        return false;
    /* A column called "shape" may as well say "round". */
    const cw_csv_column *column = columns.well_known;
    return !column || column->geometries > 0 || column->values == 0;
}

/* A title above the names is refused by the reader, but such a table holds geometry all the same. */
static bool recognise(cw_span start) {
    enum { MOST_TITLE_LINES = 10 };
    for (unsigned line = 0; line <= MOST_TITLE_LINES; line++) {
        if (starts_with_names(start))
            return true;
        const char *end = memchr(start.data, '\n', start.size);
        if (!end)
            break;
        start = (cw_span){end + 1, start.size - (size_t)(end + 1 - start.data)};
    }
    return false;
}

const cw_format cw_format_csv = {
    .name = "csv",
    .extensions = ".csv .tsv",
    .recognise = recognise,
    .read = cw_csv_read,
    .write = cw_csv_write,
    .precedence = CW_MERE_TABLE,
};
