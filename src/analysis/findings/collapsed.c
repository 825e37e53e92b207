/* Finds the input cells that have collapsed, and places each at its first vertex.
 *
 * Such a cell is in no complex, so its vertex is found in the input: the first facet of its first facet, and
 * so on. It costs a pass over the map, and two joins of the collapsed cells for each dimension on the way
 * down. */
#include "analysis/findings/search.h"

#include "algebra/matrix.h"
#include "external/join.h"

static bool list_collapsed(void *column, uint64_t first, size_t count, uint64_t *map) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (map[i] == CW_NONE)
            map[found++] = first + i;
    return cw_column_append(column, found, map);
}

/* For each cell the row of its first facet among the items, or CW_NONE if it has none. */
typedef struct {
    cw_view view;
    cw_matrix cells;
} first_item_view;

static bool read_first_items(const cw_view *view, uint64_t first, size_t count, uint64_t *items) {
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_matrix_measure(((const first_item_view *)view)->cells, first, count, &rows));
    for (size_t i = 0; i < count; i++)
        items[i] = cw_list_size(&rows, i) > 0 ? rows.first_item + cw_list_start(&rows, i) : CW_NONE;
    return true;
}

typedef struct {
    cw_column *column;
    unsigned fields;
} first_field_copy;

static bool copy_first_fields(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const first_field_copy *copy = context;
    for (size_t i = 0; i < count; i++)
        rows[i] = rows[i * copy->fields];
    return cw_column_append(copy->column, count, rows);
}

/* Makes `found` the first fields of the table's rows for `keys`, which may be the same column. */
static bool look_up(const cw_workspace *space, const cw_column *keys, unsigned shift, const cw_view *table,
                    cw_column *found) {
    CW_AUTO_COLUMN fields = {0};
    CW_AUTO_JOIN join = {0};
    CW_TRY(cw_column_open_scratch(&fields, space, CW_INTEGERS(1)));
    CW_TRY(cw_join_open(&join, space, &keys->view, 0, shift, table));
    first_field_copy copy = {.column = &fields, .fields = table->fields};
    CW_TRY(cw_view_scan(&join.view, space, 0, join.view.rows, copy_first_fields, &copy));
    CW_TRY(cw_column_flush(&fields));
    cw_column_swap(&fields, found);
    return true;
}

/* `found` holds the first facets of one dimension after another, and last the vertices. */
static bool find_vertices(const cw_store *store, unsigned dimension, const cw_column *cells,
                          cw_column *found) {
    const cw_workspace *space = cw_store_space(store);
    const cw_lists *input = cw_store_input(store)->cells;
    unsigned keys = CW_PLAIN_KEYS;
    for (; dimension > 1; dimension--) {
        cw_matrix chains = cw_matrix_of_cells(&input[dimension]);
        first_item_view first_items = {
            .view = {.rows = cw_matrix_rows(chains), .fields = 1, .read = read_first_items}, .cells = chains};
        CW_TRY(look_up(space, cells, keys, &first_items.view, found));
        CW_TRY(look_up(space, found, CW_PLAIN_KEYS, chains.items, found));
        cells = found;
        keys = CW_TERM_KEYS;
    }
    return look_up(space, cells, keys, &input[1].items.view, found);
}

typedef struct {
    cw_search *search;
    unsigned dimension;
    const cw_column *cells;
} placing;

static bool note_points(void *context, uint64_t first, size_t count, uint64_t *rows) {
    const placing *work = context;
    CW_AUTO cw_words cells = {0};
    CW_TRY(cw_view_load(&work->cells->view, first, count, &cells));
    for (size_t i = 0; i < count; i++) {
        const double *point = (const double *)rows + 3 * i;
        bool came_in_empty = isnan(point[0]);
        if (came_in_empty)
            continue;
        cw_spot spot = cw_spot_at(CW_COLLAPSED_CELL, work->dimension, CW_NONE, point);
        CW_TRY(cw_note_at_input(work->search, &spot, cells.items[i]));
    }
    return true;
}

static bool search_dimension(cw_search *search, unsigned dimension) {
    const cw_store *store = search->store;
    const cw_workspace *space = cw_store_space(store);
    const cw_view *map = &cw_store_weld(store)->cells[dimension].map.view;
    CW_AUTO_COLUMN cells = {0};
    CW_TRY(cw_column_open_scratch(&cells, space, CW_INTEGERS(1)));
    CW_TRY(cw_view_scan(map, space, 0, map->rows, list_collapsed, &cells));
    CW_TRY(cw_column_flush(&cells));

    CW_AUTO_COLUMN vertices = {0};
    CW_TRY(find_vertices(store, dimension, &cells, &vertices));
    CW_AUTO_JOIN points = {0};
    CW_TRY(
        cw_join_open(&points, space, &vertices.view, 0, CW_PLAIN_KEYS, &cw_store_input(store)->points.view));
    placing work = {.search = search, .dimension = dimension, .cells = &cells};
    return cw_view_scan(&points.view, space, 0, points.view.rows, note_points, &work);
}

bool cw_search_collapsed_cells(cw_search *search) {
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++)
        if (cw_store_weld(search->store)->cells[dimension].tally.collapsed > 0)
            CW_TRY(search_dimension(search, dimension));
    return true;
}
