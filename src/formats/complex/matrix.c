#include "formats/complex/matrix.h"

#include <inttypes.h>
#include <math.h>

#include "base/progress.h"
#include "external/sorter.h"
#include "io/lines.h"

/* An empty row costs nothing in the file, but a cell in the store. */
#define MOST_EMPTY_ROWS UINT64_C(10000000)

typedef struct {
    cw_lines lines;
    cw_matrix_file *matrix;
    bool is_array;
    int mirror;      /* 1 if symmetric, -1 if skew-symmetric, else 0 */
    uint64_t stated; /* entries in the file */
    uint64_t last_row;
    CW_ARRAY(cw_matrix_entry) pending;
} matrix_reader;

static void release(matrix_reader *reader) {
    cw_free(reader->lines.joined.items);
    cw_free(reader->pending.items);
}

static bool fail_banner(cw_span word, const char *wanted) {
    return cw_fail("the Matrix Market banner has \"%.*s\" where it needs %s", CW_SHOW(word), wanted);
}

static bool parse_banner(matrix_reader *reader, cw_span line) {
    cw_span mark = cw_take_word(&line);
    cw_span object = cw_take_word(&line);
    cw_span layout = cw_take_word(&line);
    cw_span field = cw_take_word(&line);
    cw_span symmetry = cw_take_word(&line);
    if (!cw_word_is(mark, "%%MatrixMarket %MatrixMarket") || !cw_word_is(object, "matrix"))
        return cw_fail("it is no Matrix Market file; those start with \"%%%%MatrixMarket matrix\"");
    reader->is_array = cw_word_is(layout, "array");
    if (!reader->is_array && !cw_word_is(layout, "coordinate"))
        return fail_banner(layout, "coordinate or array");
    reader->matrix->is_pattern = !reader->is_array && cw_word_is(field, "pattern");
    if (!reader->matrix->is_pattern && !cw_word_is(field, "real double integer unsigned-integer"))
        return fail_banner(field, reader->is_array ? "real or integer" : "integer, real or pattern");
    reader->mirror = cw_word_is(symmetry, "symmetric") - cw_word_is(symmetry, "skew-symmetric");
    reader->matrix->is_dense = reader->is_array && !reader->mirror;
    return reader->mirror || symmetry.size == 0 || cw_word_is(symmetry, "general") ||
           fail_banner(symmetry, "general, symmetric or skew-symmetric");
}

static bool parse_shape(matrix_reader *reader, cw_span line) {
    cw_matrix_file *matrix = reader->matrix;
    CW_TRY(cw_take_count(&line, "the count of rows", &matrix->rows));
    CW_TRY(cw_take_count(&line, "the count of columns", &matrix->columns));
    if (reader->mirror && matrix->rows != matrix->columns)
        return cw_fail("a symmetric matrix must be square; call it general in the first line");
    if (!reader->is_array)
        CW_TRY(cw_take_count(&line, "the count of entries", &reader->stated));
    else if (__builtin_mul_overflow(matrix->rows, matrix->columns + (uint64_t)reader->mirror,
                                    &reader->stated))
        return cw_fail("the matrix is too large to be true; correct its counts");
    else if (reader->mirror)
        reader->stated /= 2;
    if (matrix->rows > MOST_EMPTY_ROWS && (matrix->rows - MOST_EMPTY_ROWS) / 2 > reader->stated)
        return cw_fail("the matrix would have more empty rows than the limit of %" PRIu64
                       "; correct its counts",
                       MOST_EMPTY_ROWS);
    return true;
}

static bool store_pending(matrix_reader *reader) {
    size_t count = reader->pending.count;
    reader->pending.count = 0;
    return cw_column_append(&reader->matrix->entries, count, reader->pending.items);
}

static bool add_entry(matrix_reader *reader, cw_matrix_entry entry) {
    cw_matrix_file *matrix = reader->matrix;
    if (entry.value == 0 && !matrix->is_dense)
        return true;
    matrix->is_in_row_order &= entry.row >= reader->last_row;
    matrix->has_negative |= entry.value < 0;
    matrix->has_positive |= entry.value > 0;
    reader->last_row = entry.row;
    CW_TRY(cw_push(&reader->pending, entry));
    return reader->pending.count < cw_chunk_rows(matrix->space) || store_pending(reader);
}

static bool take_index(cw_span *line, const char *what, uint64_t count, uint64_t *index) {
    int64_t number;
    CW_TRY(cw_take_integer(line, what, &number));
    *index = (uint64_t)number - 1;
    return *index < count || cw_fail("%s is %" PRId64 ", out of range: it counts from 1 to %" PRIu64
                                     "; correct the entry or the matrix's shape",
                                     what, number, count);
}

/* In an array, `entry` comes with its place and leaves with the next one's. */
static bool parse_entry(matrix_reader *reader, cw_span line, cw_matrix_entry *entry) {
    cw_matrix_file *matrix = reader->matrix;
    if (!reader->is_array)
        CW_TRY(take_index(&line, "the row", matrix->rows, &entry->row) &&
               take_index(&line, "the column", matrix->columns, &entry->column));
    CW_TRY(matrix->is_pattern || cw_take_real(&line, "the value", &entry->value));
    if (!isfinite(entry->value))
        return cw_fail("the value is NaN or infinite; mend or remove it");
    matrix->longer_lines += line.size > 0;
    CW_TRY(add_entry(reader, *entry));
    if (reader->mirror && entry->row != entry->column)
        CW_TRY(
            add_entry(reader, (cw_matrix_entry){entry->column, entry->row, reader->mirror * entry->value}));
    if (reader->is_array && ++entry->row == matrix->rows) {
        entry->column++;
        entry->row = reader->mirror ? entry->column + (reader->mirror < 0) : 0;
    }
    return true;
}

static bool read_entries(matrix_reader *reader) {
    cw_matrix_entry entry = {.row = reader->mirror < 0, .value = 1};
    for (uint64_t count = 0;; count++) {
        cw_span line;
        CW_TRY(cw_lines_next(&reader->lines, &line));
        if (line.size == 0 && count == reader->stated)
            return store_pending(reader) && cw_column_flush(&reader->matrix->entries);
        if (line.size == 0)
            cw_error_set(CW_ERROR_INPUT,
                         "the file is cut short: it ends after %" PRIu64 " of its %" PRIu64
                         " entries; fetch or write it again",
                         count, reader->stated);
        else if (count == reader->stated)
            cw_error_set(CW_ERROR_INPUT,
                         "there are more than the %" PRIu64
                         " entries that the file states; correct its counts",
                         count);
        else if (parse_entry(reader, line, &entry))
            continue;
        return cw_fail_on_line(&reader->lines);
    }
}

bool cw_matrix_file_read(cw_matrix_file *matrix, const cw_workspace *space, cw_input *input) {
    *matrix = (cw_matrix_file){space, .is_in_row_order = true};
    CW_SCOPED(release) matrix_reader reader = {{.input = input}, matrix};
    cw_span line;
    CW_TRY(cw_input_decode_text(input));
    CW_TRY(cw_lines_next(&reader.lines, &line));
    CW_TRY(parse_banner(&reader, line) || cw_fail_on_line(&reader.lines));
    reader.lines.comment = '%';
    CW_TRY(cw_lines_next(&reader.lines, &line));
    CW_TRY(parse_shape(&reader, line) || cw_fail_on_line(&reader.lines));
    CW_TRY(cw_column_open_scratch(&matrix->entries, space, (cw_row_shape){3, 2}));
    return read_entries(&reader);
}

void cw_matrix_file_close(cw_matrix_file *matrix) { cw_column_close(&matrix->entries); }

typedef struct {
    CW_ARRAY(cw_pair) entries; /* of the row that is open */
    uint64_t row;
    cw_row_visitor visit;
    void *context;
} row_walk;

static void free_row_walk(row_walk *walk) { cw_free(walk->entries.items); }

static size_t sum_repeats(cw_pair *entries, size_t count) {
    cw_sort_pairs(entries, count);
    size_t kept = 0;
    for (size_t i = 0; i < count;) {
        uint64_t column = entries[i].key;
        double sum = 0;
        while (i < count && entries[i].key == column)
            sum += cw_real(entries[i++].value);
        if (sum != 0)
            entries[kept++] = (cw_pair){column, cw_bits(sum)};
    }
    return kept;
}

static bool advance_to(row_walk *walk, uint64_t row) {
    for (; walk->row < row; walk->row++, walk->entries.count = 0)
        if (!walk->visit(walk->context, walk->entries.items,
                         sum_repeats(walk->entries.items, walk->entries.count)))
            return cw_fail_at("row %" PRIu64, walk->row + 1);
    return true;
}

static bool walk_entries(void *context, uint64_t first, size_t count, uint64_t *entries) {
    (void)first;
    row_walk *walk = context;
    for (const uint64_t *entry = entries; entry < entries + 3 * count; entry += 3)
        CW_TRY(advance_to(walk, entry[0]) && cw_push(&walk->entries, (cw_pair){entry[1], entry[2]}));
    return true;
}

static bool sort_entries(void *sorter, uint64_t first, size_t count, uint64_t *entries) {
    (void)first;
    for (const uint64_t *entry = entries; entry < entries + 3 * count; entry += 3)
        CW_TRY(cw_real(entry[2]) == 0 || cw_sorter_add(sorter, entry[0], 0, entry, sizeof(cw_matrix_entry)));
    return cw_progress_advance(0);
}

static bool walk_sorted(const cw_matrix_file *matrix, row_walk *walk) {
    enum { PARTS_OF_MEMORY = 3 };
    CW_AUTO_SORTER *sorter = cw_sorter_open(matrix->space, PARTS_OF_MEMORY);
    CW_TRY(sorter);
    CW_TRY(cw_view_scan(&matrix->entries.view, matrix->space, 0, cw_rows(&matrix->entries), sort_entries,
                        sorter));
    for (cw_sorted record;;) {
        CW_TRY(cw_sorter_next(sorter, &record));
        if (!record.found)
            return true;
        uint64_t entry[3];
        memcpy(entry, record.data, sizeof entry);
        CW_TRY(walk_entries(walk, 0, 1, entry));
    }
}

bool cw_matrix_file_each_row(const cw_matrix_file *matrix, cw_row_visitor visit, void *context) {
    CW_SCOPED(free_row_walk) row_walk walk = {.visit = visit, .context = context};
    CW_TRY(matrix->is_in_row_order ? cw_view_scan(&matrix->entries.view, matrix->space, 0,
                                                  cw_rows(&matrix->entries), walk_entries, &walk)
                                   : walk_sorted(matrix, &walk));
    return advance_to(&walk, matrix->rows);
}
