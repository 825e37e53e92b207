/* Input cells that have collapsed, each at its first vertex: the first facet of its first facet, and so on.
 */
#include "analysis/findings/search.h"

#include "algebra/matrix.h"
#include "external/join.h"

static bool list_collapsed(void *context, uint64_t first, size_t count, uint64_t *map) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (map[i] == CW_NONE)
            map[found++] = first + i;
    return cw_column_append(context, found, map);
}

/* Where each cell's first facet is stored, or CW_NONE if it has none. */
typedef struct {
    cw_view view;
    cw_matrix cells;
} first_places;

static bool read_first_places(const cw_view *view, uint64_t first, size_t count, uint64_t *places) {
    CW_AUTO_BATCH rows = {0};
    CW_TRY(cw_matrix_measure(((const first_places *)view)->cells, first, count, &rows));
    for (size_t i = 0; i < count; i++)
        places[i] = cw_list_size(&rows, i) ? rows.first_item + cw_list_start(&rows, i) : CW_NONE;
    return true;
}

typedef struct {
    cw_column *column;
    unsigned fields;
} first_fields;

static bool copy_first_fields(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const first_fields *copy = context;
    for (size_t i = 0; i < count; i++)
        rows[i] = rows[i * copy->fields];
    return cw_column_append(copy->column, count, rows);
}

/* Makes `found` the first fields of the table's rows for `keys`, which may be the same column. */
static bool look_up(const cw_workspace *space, const cw_column *keys, unsigned shift, const cw_view *table,
                    cw_column *found) {
    CW_AUTO_COLUMN result = {0};
    CW_AUTO_JOIN join = {0};
    CW_TRY(cw_column_open_scratch(&result, space, CW_INTEGERS(1)));
    CW_TRY(cw_join_open(&join, space, &keys->view, 0, shift, table));
    CW_TRY(cw_view_scan(&join.view, space, 0, join.view.rows, copy_first_fields,
                        &(first_fields){&result, table->fields}));
    CW_TRY(cw_column_flush(&result));
    cw_column_swap(&result, found);
    return true;
}

static bool find_vertices(const cw_store *store, unsigned dimension, const cw_column *cells,
                          cw_column *facets) {
    const cw_workspace *space = cw_store_space(store);
    unsigned shift = 0; /* facets are terms */
    for (; dimension > 1; dimension--, cells = facets, shift = 1) {
        cw_matrix input = cw_matrix_of_cells(&cw_store_input(store)->cells[dimension]);
        first_places places = {{cw_matrix_rows(input), 1, read_first_places}, input};
        CW_TRY(look_up(space, cells, shift, &places.view, facets) &&
               look_up(space, facets, 0, input.items, facets));
    }
    return look_up(space, cells, shift, &cw_store_input(store)->cells[1].items.view, facets);
}

typedef struct {
    cw_cursor cells;
    cw_search *search;
    unsigned dimension;
} placing;

static void free_placing(placing *work) { cw_cursor_free(&work->cells); }

static bool note_points(void *context, uint64_t first, size_t count, uint64_t *points) {
    placing *work = context;
    for (size_t i = 0; i < count; i++) {
        cw_spot spot =
            cw_spot_at(CW_COLLAPSED_CELL, work->dimension, CW_NONE, (const double *)points + 3 * i);
        uint64_t cell;
        CW_TRY(cw_cursor_word(&work->cells, first + i, &cell));
        CW_TRY(isnan(spot.point[0]) || cw_note_at_input(work->search, &spot, cell)); /* or it came in empty */
    }
    return true;
}

static bool search_dimension(cw_search *search, unsigned dimension) {
    const cw_store *store = search->store;
    const cw_workspace *space = cw_store_space(store);
    const cw_view *map = &cw_store_weld(store)->cells[dimension].map.view;
    CW_AUTO_COLUMN cells = {0}, vertices = {0};
    CW_AUTO_JOIN points = {0};
    CW_SCOPED(free_placing) placing work = {{.view = &cells.view}, search, dimension};
    return cw_column_open_scratch(&cells, space, CW_INTEGERS(1)) &&
           cw_view_scan(map, space, 0, map->rows, list_collapsed, &cells) && cw_column_flush(&cells) &&
           find_vertices(store, dimension, &cells, &vertices) &&
           cw_join_open(&points, space, &vertices.view, 0, 0, &cw_store_input(store)->points.view) &&
           cw_view_scan(&points.view, space, 0, points.view.rows, note_points, &work);
}

bool cw_search_collapsed_cells(cw_search *search) {
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(cw_store_weld(search->store)->cells[dimension].tally.collapsed == 0 ||
               search_dimension(search, dimension));
    return true;
}
