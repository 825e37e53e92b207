#include <inttypes.h>
#include <unistd.h>

#include "formats/complex/complex.h"
#include "formats/complex/matrix.h"
#include "formats/mesh/reading.h"
#include "io/path.h"

enum { LARGEST_COEFFICIENT = 10000 };

typedef struct {
    cw_chunk chunk;
    unsigned dimension;
    uint64_t facets; /* the count of cells in the dimension below */
    cw_words terms;
    cw_content content;
} complex_reader;

static void release(complex_reader *reader) {
    cw_chunk_free(&reader->chunk);
    cw_free(reader->terms.items);
}

static bool add_vertex(void *chunk, const cw_pair *entries, size_t count) {
    double point[3] = {0};
    for (size_t i = 0; i < count; i++)
        point[entries[i].key] = cw_real(entries[i].value);
    return cw_chunk_add_points(chunk, point, 1) && cw_store_if_full(chunk);
}

/* The usual form needs no sorting: the coordinates of a vertex lie a column apart. */
static bool add_dense_vertices(cw_chunk *chunk, const cw_matrix_file *matrix) {
    CW_AUTO cw_words entries = {0};
    CW_AUTO cw_reals points = {0};
    for (uint64_t first = 0, count; first < matrix->rows; first += count) {
        count = CW_MIN(matrix->rows - first, cw_chunk_rows(matrix->space));
        CW_TRY(cw_resize(&points, 3 * count));
        for (size_t axis = 0; axis < 3; axis++) {
            bool is_given = axis < matrix->columns;
            CW_TRY(!is_given ||
                   cw_view_load(&matrix->entries.view, axis * matrix->rows + first, count, &entries));
            for (size_t i = 0; i < count; i++)
                points.items[3 * i + axis] = is_given ? cw_real(entries.items[3 * i + 2]) : 0;
        }
        CW_TRY(cw_chunk_add_points(chunk, points.items, count));
        CW_TRY(cw_chunk_store(chunk, NULL));
    }
    return true;
}

static bool add_vertices(cw_chunk *chunk, const cw_matrix_file *matrix) {
    if (matrix->is_pattern)
        return cw_fail("a pattern has no coordinates; write the vertices as a real array");
    if (matrix->rows && (matrix->columns < 2 || matrix->columns > 3))
        return cw_fail("its shape is %" PRIu64 " by %" PRIu64
                       "; write a row for each vertex, with 2 or 3 columns",
                       matrix->rows, matrix->columns);
    return matrix->is_dense ? add_dense_vertices(chunk, matrix)
                            : cw_matrix_file_each_row(matrix, add_vertex, chunk);
}

static bool add_edge(void *context, const cw_pair *entries, size_t count) {
    complex_reader *reader = context;
    bool is_oriented = reader->chunk.import->orientation == CW_ORIENTED;
    double a = count > 0 ? cw_real(entries[0].value) : 0;
    double b = count > 1 ? cw_real(entries[1].value) : 0;
    uint64_t from = 0, to = 0; /* a loop collapses wherever it lies */
    if (count == 2 && (is_oriented ? fabs(a) == 1 && b == -a : a == 1 && b == 1)) {
        from = entries[b < 0].key;
        to = entries[b > 0].key;
    } else if (reader->facets == 0 || (count > 0 && (is_oriented || count > 1 || a != 2))) {
        return cw_fail("it is no edge; give each row %s",
                       is_oriented ? "-1 at the vertex where it starts and +1 where it ends"
                                   : "-1 and +1, or 1 at two vertices if the complex is unoriented");
    }
    return cw_chunk_add_edge(&reader->chunk, from, to) && cw_store_if_full(&reader->chunk);
}

static bool add_chain(void *context, const cw_pair *entries, size_t count) {
    complex_reader *reader = context;
    reader->terms.count = 0;
    for (size_t i = 0; i < count; i++) {
        double coefficient = cw_real(entries[i].value);
        if (coefficient != floor(coefficient) || fabs(coefficient) > LARGEST_COEFFICIENT)
            return cw_fail("column %" PRIu64 " has %g; coefficients are whole numbers, up to a limit of ±%d",
                           entries[i].key + 1, coefficient, LARGEST_COEFFICIENT);
        for (int left = (int)fabs(coefficient); left > 0; left--)
            CW_TRY(cw_push(&reader->terms, cw_term(entries[i].key, coefficient < 0)));
    }
    CW_TRY(cw_chunk_add_chain(&reader->chunk, reader->dimension, reader->terms.items, reader->terms.count));
    return cw_store_if_full(&reader->chunk);
}

/* The edges decide. If all of them are loops, either sort will do. */
static bool check_orientation(const complex_reader *reader, const cw_matrix_file *matrix) {
    cw_import *import = reader->chunk.import;
    if (reader->dimension == 1) {
        bool has_entries = matrix->has_positive || matrix->has_negative;
        bool is_unoriented = has_entries ? !matrix->has_negative : !cw_store_is_oriented(import->store);
        return matrix->rows == 0 || cw_import_orient(import, is_unoriented ? CW_UNORIENTED : CW_ORIENTED);
    }
    if (import->orientation == CW_ORIENTED && matrix->is_pattern && matrix->has_positive)
        return cw_fail(
            "a pattern is unoriented, but delta0.mtx has signs; give signs in all matrices or in none");
    if (import->orientation == CW_UNORIENTED && matrix->has_negative)
        return cw_fail("it has signs, but delta0.mtx is unoriented; give signs in all matrices or in none");
    return true;
}

static bool add_cells(complex_reader *reader, const cw_matrix_file *matrix) {
    if (reader->dimension >= CW_DIMENSIONS)
        return cw_fail("cells of dimension %u lie beyond the limit of %d", reader->dimension,
                       CW_DIMENSIONS - 1);
    if (matrix->columns != reader->facets)
        return cw_fail("the shapes disagree: it has %" PRIu64
                       " columns, but the matrix before it has %" PRIu64
                       " rows; give it a row for each cell and a column for each facet",
                       matrix->columns, reader->facets);
    CW_TRY(check_orientation(reader, matrix));
    return cw_matrix_file_each_row(matrix, reader->dimension == 1 ? add_edge : add_chain, reader);
}

static bool read_file(complex_reader *reader, const char *path) {
    CW_AUTO_INPUT *input = cw_input_open(path);
    CW_TRY(input);
    CW_AUTO_MATRIX_FILE matrix = {0};
    cw_content content;
    if (!cw_matrix_file_read(&matrix, cw_store_space(reader->chunk.import->store), input) ||
        !cw_input_finish(input, &content) ||
        !(reader->dimension ? add_cells(reader, &matrix) : add_vertices(&reader->chunk, &matrix))) {
        cw_input_check(input);
        return cw_fail_at("%s", cw_path_name(path));
    }
    cw_warn_of_further_values(reader->chunk.import, matrix.longer_lines);
    cw_content_add(&reader->content, content);
    reader->facets = matrix.rows;
    return cw_chunk_store(&reader->chunk, NULL);
}

bool cw_matrix_folder_read(cw_import *import, const char *folder) {
    if (!cw_path_is_folder(folder))
        return cw_fail("a complex is a folder with " CW_VERTICES_FILE
                       ", delta0.mtx and so on; name the folder");
    CW_SCOPED(release) complex_reader reader = {{import}};
    for (unsigned dimension = 0; dimension <= CW_DIMENSIONS; dimension++) {
        CW_AUTO char *path = cw_matrix_folder_file(folder, dimension);
        CW_TRY(path);
        if (dimension > 0 && access(path, F_OK) != 0)
            continue;
        if (dimension > reader.dimension)
            return cw_fail("it has %s but delta%u.mtx is missing; add that file", cw_path_name(path),
                           reader.dimension - 1);
        CW_TRY(read_file(&reader, path));
        reader.dimension++;
    }
    import->source.featureless = true;
    import->source.size = reader.content.size;
    import->source.hash = reader.content.hash;
    return true;
}
