/* What the reader and the writer of CSV share, and how such a table is known by its first rows. */
#include "formats/csv/csv.h"

#include "formats/csv/columns.h"
#include "formats/gdal/gdal.h"
#include "io/lines.h"

#define LONGEST_SYSTEM (64 * CW_KIB)

bool cw_read_projection_file(const char *path, cw_warnings *warnings, cw_text *spelling) {
    CW_AUTO_INPUT *input = cw_input_open(path);
    cw_span text;
    CW_TRY(input);
    CW_TRY((cw_input_decode_text(input) && cw_input_peek(input, LONGEST_SYSTEM, &text)) ||
           cw_fail_in_file(path));
    text = cw_trim((cw_span){text.data, CW_MIN(text.size, LONGEST_SYSTEM)});
    size_t start = spelling->count;
    cw_crs_spell(text, spelling);
    bool lacks_code =
        spelling->count > start && memchr(spelling->items + start, '[', spelling->count - start);
    /* Esri's text has none, and would differ from the same system in any other source. */
    CW_AUTO cw_text identified = {0};
    CW_TRY(!lacks_code || cw_identify_system(text, warnings, &identified));
    if (identified.count) {
        spelling->count = start;
        cw_crs_spell(cw_text_span(&identified), spelling);
    }
    return !spelling->failed;
}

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
