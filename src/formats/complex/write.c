#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>

#include "formats/complex/complex.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/rows.h"
#include "io/path.h"
#include "result/complex.h"
#include "result/map.h"

static bool put_axis(void *axis, uint64_t first, size_t count, const uint64_t *rows, cw_text *text) {
    (void)first;
    const cw_position *positions = (const cw_position *)rows;
    for (size_t i = 0; i < count; i++) {
        cw_put_real(text, positions[i].point[*(size_t *)axis]);
        cw_put_char(text, '\n');
    }
    return true;
}

static bool write_vertices(const cw_export *export) {
    CW_AUTO char *path = cw_path_join(export->path, CW_VERTICES_FILE);
    cw_output *output = path ? cw_outputs_add(export->outputs, path) : NULL;
    CW_TRY(output);
    uint64_t vertices = cw_cell_count(cw_extract_cells(export->extract), 0);
    CW_TRY(cw_team_reduce(cw_output_team(output), CW_SUM, &vertices, 1));
    CW_AUTO cw_text head = {0};
    cw_put(&head, "%%MatrixMarket matrix array real general\n");
    cw_put_format(&head, "%" PRIu64 " 3\n", vertices);
    CW_TRY(cw_output_write(output, NULL, &head));
    for (size_t axis = 0; axis < 3; axis++)
        CW_TRY(cw_write_rows(export->extract, cw_positions(cw_extract_cells(export->extract)), output,
                             put_axis, &axis));
    return true;
}

/* The chains of a dimension, or its map. Its entries are counted in one pass and written in the next. */
typedef struct {
    cw_extract *extract;
    unsigned dimension;
    bool is_map, is_pattern;
    cw_share rows;
    cw_output *output; /* NULL while counting */
    _Atomic uint64_t entries;
} sparse_export;

static void put_entry(cw_text *text, uint64_t row, uint64_t column, int64_t value, bool is_pattern) {
    cw_put_integer(text, (int64_t)row + 1);
    cw_put_char(text, ' ');
    cw_put_integer(text, (int64_t)column + 1);
    if (!is_pattern) {
        cw_put_char(text, ' ');
        cw_put_integer(text, value);
    }
    cw_put_char(text, '\n');
}

static uint64_t put_row(const sparse_export *export, uint64_t row, uint64_t *terms, size_t count,
                        cw_text *text) {
    if (export->dimension == 1 && !export->is_map) {
        terms[0] = cw_term(terms[0], true);
        terms[1] = cw_term(terms[1], false);
    }
    if (count > 1)
        cw_sort_words(terms, count);
    uint64_t entries = 0;
    for (size_t i = 0; i < count;) {
        uint64_t column = cw_term_cell(terms[i]);
        int64_t sum = 0;
        for (; i < count && cw_term_cell(terms[i]) == column; i++)
            sum += cw_term_is_negative(terms[i]) ? -1 : 1;
        if (export->is_pattern ? sum % 2 == 0 : sum == 0)
            continue;
        entries++;
        if (export->output)
            put_entry(text, row, column, sum, export->is_pattern);
    }
    return entries;
}

static bool put_rows(void *context, cw_range range, cw_list_batch *batch) {
    sparse_export *export = context;
    CW_AUTO cw_text text = {0};
    uint64_t entries = 0;
    for (size_t i = 0; i < batch->ends.count; i++)
        if (cw_list_size(batch, i))
            entries += put_row(export, export->rows.first + range.first + i, cw_list_items(batch, i),
                               cw_list_size(batch, i), &text);
    export->entries += entries;
    return !export->output || cw_output_write(export->output, range.job, &text);
}

static bool walk_rows(sparse_export *export) {
    cw_extract *extract = export->extract;
    return export->is_map ? cw_map_each(cw_extract_cells(extract), export->dimension, put_rows, export)
                          : cw_lists_in_chunks(cw_extract_space(extract),
                                               &cw_extract_cells(extract)->cells[export->dimension].chains, 0,
                                               put_rows, export);
}

static bool write_sparse(const cw_export *export, const char *path, unsigned dimension, bool is_map) {
    cw_extract *extract = export->extract;
    sparse_export sparse = {extract, dimension, is_map, !cw_is_oriented(cw_extract_cells(extract)),
                            is_map ? cw_extract_input_share(extract, dimension)
                                   : cw_cell_share(cw_extract_cells(extract), dimension)};
    cw_output *output = cw_outputs_add(export->outputs, path);
    CW_TRY(output);
    CW_TRY(walk_rows(&sparse));
    uint64_t entries = sparse.entries;
    CW_TRY(cw_team_reduce(cw_output_team(output), CW_SUM, &entries, 1));
    CW_AUTO cw_text head = {0};
    cw_put_format(
        &head, "%%%%MatrixMarket matrix coordinate %s general\n%" PRIu64 " %" PRIu64 " %" PRIu64 "\n",
        sparse.is_pattern ? "pattern" : "integer", sparse.rows.total,
        cw_cell_share(cw_extract_cells(extract), is_map ? dimension : dimension - 1).total, entries);
    sparse.output = output;
    return cw_output_write(output, NULL, &head) && walk_rows(&sparse);
}

/* The matrices of higher dimensions that an earlier output has left would be read as part of this one. */
static bool write_or_remove(const cw_export *export, unsigned dimension, bool is_map) {
    char name[32];
    snprintf(name, sizeof name, "%s%u.mtx", is_map ? "map" : "delta", is_map ? dimension : dimension - 1);
    CW_AUTO char *path = cw_path_join(export->path, name);
    CW_TRY(path);
    if (dimension <= cw_extract_dimension(export->extract))
        return write_sparse(export, path, dimension, is_map);
    CW_AUTO cw_text zipped = {0};
    cw_put_format(&zipped, "%s.gz%c", path, 0);
    CW_TRY(!zipped.failed);
    CW_TRY(cw_outputs_remove(export->outputs, path));
    return cw_outputs_remove(export->outputs, zipped.items);
}

bool cw_matrix_folder_write(const cw_export *export) {
    CW_TRY(cw_outputs_add_folder(export->outputs, export->path));
    CW_TRY(write_vertices(export));
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY((dimension == 0 || write_or_remove(export, dimension, false)) &&
               write_or_remove(export, dimension, true));
    return cw_warn_of_losses(export->extract, CW_HOLDS_SOLIDS,
                             "left out what a complex directory cannot hold");
}
