/* Cuts text into rows and cells, for the CSV format and for recipes alike. It holds one row. */
#include "formats/csv/rows.h"

#include <inttypes.h>

#include "base/hash.h"
#include "base/table.h"
#include "io/lines.h"

#define SEPARATORS ",;\t"

void cw_csv_rows_free(cw_csv_rows *rows) {
    cw_free(rows->names.items);
    cw_free(rows->cells.items);
    cw_free(rows->contents.items);
    cw_arena_free(&rows->arena);
    *rows = (cw_csv_rows){0};
}

static bool is_one_of(char character, const char *choices) {
    return character != '\0' && strchr(choices, character);
}

static cw_span after(cw_span text, size_t count) { return (cw_span){text.data + count, text.size - count}; }

static size_t length_before(cw_span text, char character) {
    const char *found = text.size ? memchr(text.data, character, text.size) : NULL;
    return found ? (size_t)(found - text.data) : text.size;
}

/* `line->data` is NULL at the end. */
static bool take_line(cw_csv_rows *rows, cw_span *line) {
    cw_span ahead = rows->sample;
    size_t size = length_before(ahead, '\n');
    while (rows->input && size == ahead.size) {
        size_t searched = ahead.size;
        CW_TRY(cw_input_peek(rows->input, searched + 1, &ahead));
        if (ahead.size == searched)
            break;
        size += length_before(after(ahead, searched), '\n');
        if (size > CW_LONGEST_LINE)
            return cw_fail("line %" PRIu64 " is longer than %zu MiB; is this a text file?",
                           rows->lines_taken + 1, CW_LONGEST_LINE / CW_MIB);
    }
    *line = (cw_span){ahead.size ? ahead.data : NULL, size};
    size_t taken = CW_MIN(size + 1, ahead.size);
    if (rows->input)
        cw_input_skip(rows->input, taken);
    else if (taken)
        rows->sample = after(ahead, taken);
    rows->lines_taken += taken > 0;
    return true;
}

static bool refuse_quote(const cw_csv_rows *rows) {
    return cw_fail("line %" PRIu64 ": a quote is not closed, or text follows it", rows->line);
}

/* Reads from after the opening quote, on into the next lines if need be. */
static bool take_quoted(cw_csv_rows *rows, cw_span *line) {
    size_t start = rows->contents.count;
    while (line->data && rows->contents.count - start <= CW_LONGEST_LINE) {
        size_t size = length_before(*line, '"');
        cw_put_bytes(&rows->contents, line->data, size);
        if (size == line->size) {
            cw_put_char(&rows->contents, '\n');
            CW_TRY(!rows->contents.failed && take_line(rows, line));
            continue;
        }
        *line = after(*line, size + 1);
        if (line->size == 0 || line->data[0] != '"')
            return true;
        cw_put_char(&rows->contents, '"');
        *line = after(*line, 1);
    }
    return refuse_quote(rows);
}

static cw_span without_leading_spaces(cw_span text) {
    while (text.size && text.data[0] == ' ')
        text = after(text, 1);
    return text;
}

/* Leaves the line at the separator, or empty. The cell gets only its size, since `contents` may move. */
static bool take_cell(cw_csv_rows *rows, cw_span *line) {
    size_t start = rows->contents.count;
    cw_span unpadded = without_leading_spaces(*line);
    bool is_quoted = unpadded.size && unpadded.data[0] == '"';
    if (is_quoted) {
        *line = after(unpadded, 1);
        CW_TRY(take_quoted(rows, line));
        *line = without_leading_spaces(*line);
        if (line->size && line->data[0] != rows->separator)
            return refuse_quote(rows);
    } else {
        /* One column does not show which separator its writer had, and so which cells needed quotes. */
        bool is_whole_line = rows->is_one_column && rows->cells.count == 0;
        size_t size = is_whole_line ? line->size : length_before(*line, rows->separator);
        cw_put_bytes(&rows->contents, line->data, size);
        *line = after(*line, size);
    }
    return cw_push(&rows->cells, (cw_csv_cell){{NULL, rows->contents.count - start}, is_quoted});
}

static bool split(cw_csv_rows *rows, cw_span line) {
    rows->contents.count = 0;
    CW_TRY(take_cell(rows, &line));
    while (line.size) {
        line = after(line, 1);
        CW_TRY(take_cell(rows, &line));
    }
    const char *next = cw_text_string(&rows->contents);
    CW_TRY(next);
    for (size_t i = 0; i < rows->cells.count; i++) {
        rows->cells.items[i].text.data = next;
        next += rows->cells.items[i].text.size;
    }
    return true;
}

static bool is_empty_row(cw_span line) {
    for (size_t at = 0; at < line.size; at++)
        if (!is_one_of(line.data[at], SEPARATORS " \v\f"))
            return false;
    return true;
}

/* Spreadsheets write such a line first. */
static bool is_separator_hint(cw_span line) {
    cw_span start = CW_SPAN("sep=");
    return line.size == start.size + 1 && memcmp(line.data, start.data, start.size) == 0 &&
           is_one_of(line.data[start.size], SEPARATORS);
}

static void choose_separator(cw_csv_rows *rows, cw_span line) {
    bool in_quotes = false;
    for (size_t at = 0; at < line.size && !rows->separator; at++) {
        in_quotes ^=
            line.data[at] == '"' && (in_quotes || memchr(line.data + at + 1, '"', line.size - at - 1));
        if (!in_quotes && is_one_of(line.data[at], SEPARATORS))
            rows->separator = line.data[at];
    }
    rows->is_one_column = !rows->separator;
    if (rows->is_one_column)
        rows->separator = ',';
}

bool cw_csv_next_row(cw_csv_rows *rows) {
    rows->cells.count = 0;
    for (cw_span line;;) {
        CW_TRY(take_line(rows, &line));
        if (!line.data)
            return true;
        if (!rows->separator && is_separator_hint(line)) {
            rows->separator = line.data[line.size - 1];
        } else if (!is_empty_row(line) ||
                   (rows->keeps_empty_rows && memchr(line.data, rows->separator, line.size))) {
            if (!rows->separator)
                choose_separator(rows, line);
            rows->line = rows->lines_taken;
            return split(rows, line);
        }
    }
}

/* Gives the column this name, unless another has it. */
static bool give_name(cw_csv_rows *rows, cw_table *taken, size_t column, cw_span name, bool *is_free) {
    uint64_t hash = cw_hash(name.data, name.size, 0);
    CW_TRY(cw_table_reserve(taken, taken->count + 1));
    cw_pair *slot = cw_table_probe(taken, hash, NULL);
    while (slot->value != CW_VACANT && !cw_span_equal(rows->names.items[slot->value].name, name))
        slot = cw_table_probe(taken, hash, slot);
    *is_free = slot->value == CW_VACANT;
    if (!*is_free)
        return true;
    cw_table_fill(taken, slot, hash, column);
    rows->names.items[column].name = name;
    return cw_arena_keep(&rows->arena, &rows->names.items[column].name);
}

bool cw_csv_read_names(cw_csv_rows *rows) {
    CW_AUTO cw_table taken = {0};
    bool is_free;
    CW_TRY(cw_csv_next_row(rows));
    for (size_t column = 0; column < rows->cells.count; column++) {
        cw_csv_cell cell = rows->cells.items[column];
        cw_span name = cw_trim(cell.text);
        CW_TRY(cw_push(&rows->names, (cw_csv_name){.is_made_up = name.size == 0}));
        if (name.size == 0)
            continue;
        rows->is_padded |= !cell.is_quoted && name.size < cell.text.size;
        rows->least_cells = column + 1;
        CW_TRY(give_name(rows, &taken, column, name, &is_free));
        if (!is_free)
            return cw_fail("two columns are called '%.*s'; rename one", CW_SHOW(name));
    }
    /* pandas and R do not name their index, and GDAL calls such a column so. */
    for (size_t column = 0; column < rows->least_cells; column++) {
        if (!rows->names.items[column].is_made_up)
            continue;
        CW_AUTO cw_text name = {0};
        cw_put_format(&name, "field_%zu", column + 1);
        CW_TRY(!name.failed && give_name(rows, &taken, column, cw_text_span(&name), &is_free));
    }
    return true;
}

static const char *name_of_separator(char separator) {
    if (separator == '\t')
        return "tab";
    return separator == ';' ? "semicolon" : "comma";
}

bool cw_csv_check_row(const cw_csv_rows *rows) {
    /* GDAL ends a header of one column with a comma, but not the rows, and may give an empty row a comma too
     * many. */
    bool has_too_many =
        rows->cells.count > rows->names.count && !(rows->keeps_empty_rows && rows->contents.count == 0);
    if (rows->cells.count < rows->least_cells || has_too_many)
        return cw_fail(
            "line %" PRIu64
            " does not have a cell for each column: %zu, not %zu; cells are cut at each %s outside quotes",
            rows->line, rows->cells.count, rows->names.count, name_of_separator(rows->separator));
    for (size_t column = 0; column < CW_MIN(rows->cells.count, rows->names.count); column++)
        if (rows->names.items[column].name.size == 0 && cw_trim(rows->cells.items[column].text).size > 0)
            return cw_fail("line %" PRIu64 ": column %zu has no name; name all columns in the first line",
                           rows->line, column + 1);
    return true;
}

bool cw_csv_is_formula(cw_span text) {
    cw_span trimmed = cw_trim(text);
    return (text.size && is_one_of(text.data[0], "\t\r")) ||
           (trimmed.size && is_one_of(trimmed.data[0], "=+-@"));
}

void cw_csv_put_text(cw_text *line, cw_span text) {
    bool needs_quotes = false;
    for (size_t at = 0; at < text.size && !needs_quotes; at++)
        needs_quotes = is_one_of(text.data[at], SEPARATORS "\"\r\n");
    if (needs_quotes)
        cw_put_char(line, '"');
    if (cw_csv_is_formula(text))
        cw_put_char(line, '\'');
    for (size_t at = 0; at < text.size; at++) {
        if (text.data[at] == '"')
            cw_put_char(line, '"');
        cw_put_char(line, text.data[at]);
    }
    if (needs_quotes)
        cw_put_char(line, '"');
}
