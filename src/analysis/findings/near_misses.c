/* Finds the pairs of vertices within reach of each other.
 *
 * Those that short edges connect are detail, such as a fine curve. So the components of the short edges are
 * found first, and each is a group within which no pairs are sought. It costs that, and a search for pairs
 * among all vertices. */
#include "analysis/findings/search.h"

#include "external/components.h"
#include "spatial/pairs.h"

/* The boxes of two vertices meet if each is widened by half the reach, and a little for rounding. */
#define SHARE_OF_REACH 0.5001

typedef struct {
    cw_boxed head;
    uint64_t number;
    double point[3];
} boxed_vertex;

typedef struct {
    cw_search *search;
    cw_column short_edges;
    cw_column components; /* for each vertex */
    cw_pairs vertices;
} miss_search;

static void close_search(miss_search *work) {
    cw_column_close(&work->short_edges);
    cw_column_close(&work->components);
    cw_pairs_close(&work->vertices);
}

static bool add_if_short(void *context, const cw_placed_edge *edge) {
    miss_search *work = context;
    if (cw_distance_between(&work->search->metric, edge->points[0], edge->points[1]) > work->search->reach)
        return true;
    return cw_column_append(&work->short_edges, 1, edge->ends);
}

static bool connect_vertices(miss_search *work) {
    const cw_complex *result = cw_result(work->search->store);
    CW_TRY(cw_column_open_scratch(&work->short_edges, result->space, CW_INTEGERS(2)));
    CW_TRY(cw_placed_edges_each(work->search->store, add_if_short, work));
    CW_TRY(cw_column_flush(&work->short_edges));
    return cw_components(result->space, cw_cell_count(result, 0), &work->short_edges.view, &work->components);
}

static bool add_vertices(void *context, uint64_t first, size_t count, uint64_t *rows) {
    miss_search *work = context;
    cw_position *positions = (cw_position *)rows;
    CW_AUTO cw_words components = {0};
    CW_TRY(cw_view_load(&work->components.view, first, count, &components));
    for (size_t i = 0; i < count; i++) {
        double *point = positions[i].point;
        boxed_vertex added = {.head = {.box = CW_EMPTY_BOX, .group = components.items[i]},
                              .number = first + i,
                              .point = {point[0], point[1], point[2]}};
        cw_metric_embed(&work->search->metric, point, 1, 3);
        cw_box_include(&added.head.box, point, 1);
        cw_box_widen(&added.head.box, work->search->reach * SHARE_OF_REACH);
        CW_TRY(cw_pairs_add(&work->vertices, &added.head, sizeof added));
    }
    return true;
}

static bool try_vertices(void *context, const cw_boxed *one, const cw_boxed *other) {
    cw_search *search = context;
    const boxed_vertex *a = (const boxed_vertex *)one;
    const boxed_vertex *b = (const boxed_vertex *)other;
    const boxed_vertex *early = a->number < b->number ? a : b;
    const boxed_vertex *late = early == a ? b : a;
    cw_spot spot = cw_spot_at(CW_NEAR_MISS, 0, late->number, late->point);
    spot.distance = cw_distance_between(&search->metric, early->point, late->point);
    if (spot.distance > search->reach)
        return true;
    return cw_note_at_cell(search, &spot, early->number);
}

bool cw_search_near_misses(cw_search *search) {
    if (search->reach == 0)
        return true;
    cw_store *store = search->store;
    const cw_workspace *space = cw_store_space(store);
    const cw_view *positions = &cw_positions(cw_result(store))->view;
    CW_SCOPED(close_search) miss_search work = {.search = search};
    CW_TRY(connect_vertices(&work));

    cw_box extent;
    CW_TRY(cw_embedded_extent(store, &search->metric, &extent));
    CW_TRY(cw_pairs_open(&work.vertices, space, &extent));
    CW_TRY(cw_view_scan(positions, space, 0, positions->rows, add_vertices, &work));
    bool complete;
    CW_TRY(cw_pairs_each(&work.vertices, space->threads, try_vertices, search, &complete));
    cw_warn_count(cw_store_warnings(store), "vertices lie so densely that only some near misses are listed",
                  !complete);
    return true;
}
