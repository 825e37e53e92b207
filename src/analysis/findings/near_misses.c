/* Two vertices within reach of each other. Those that short edges connect are detail, such as a fine curve.
 */
#include "analysis/findings/search.h"

#include "analysis/pairs.h"
#include "external/components.h"

typedef struct {
    cw_boxed head;
    uint64_t number;
    double point[3];
} vertex;

typedef struct {
    cw_search *search;
    cw_column short_edges, roots;
    cw_pairs vertices;
} near_search;

static void close_search(near_search *near) {
    cw_column_close(&near->short_edges);
    cw_column_close(&near->roots);
    cw_pairs_close(&near->vertices);
}

static bool add_if_short(void *context, const cw_placed_edge *edge) {
    near_search *near = context;
    return cw_distance_between(&near->search->metric, edge->points[0], edge->points[1]) >
               near->search->reach ||
           cw_column_append(&near->short_edges, 1, edge->ends);
}

static bool connect_vertices(near_search *near) {
    const cw_store *store = near->search->store;
    return cw_column_open_scratch(&near->short_edges, cw_store_space(store), CW_INTEGERS(2)) &&
           cw_placed_edges_each(store, add_if_short, near) && cw_column_flush(&near->short_edges) &&
           cw_components(cw_store_space(store), cw_rows(cw_positions(cw_result(store))),
                         &near->short_edges.view, &near->roots);
}

static bool add_vertices(void *context, uint64_t first, size_t count, uint64_t *rows) {
    near_search *near = context;
    cw_position *positions = (cw_position *)rows;
    CW_AUTO cw_words roots = {0};
    CW_TRY(cw_view_load(&near->roots.view, first, count, &roots));
    for (size_t i = 0; i < count; i++) {
        double *point = positions[i].point;
        vertex added = {{CW_EMPTY_BOX, roots.items[i]}, first + i, {point[0], point[1], point[2]}};
        cw_metric_embed(&near->search->metric, point, 1, 3);
        cw_box_include(&added.head.box, point, 1);
        cw_box_widen(&added.head.box, near->search->reach * 0.5001);
        CW_TRY(cw_pairs_add(&near->vertices, &added.head, sizeof added));
    }
    return true;
}

static bool try_vertices(void *context, const cw_boxed *one, const cw_boxed *other) {
    cw_search *search = context;
    const vertex *a = (const vertex *)one, *b = (const vertex *)other;
    const vertex *early = a->number < b->number ? a : b, *late = early == a ? b : a;
    cw_spot spot = cw_spot_at(CW_NEAR_MISS, 0, late->number, late->point);
    spot.distance = cw_distance_between(&search->metric, early->point, late->point);
    return spot.distance > search->reach || cw_note_at_cell(search, &spot, early->number);
}

bool cw_search_near_misses(cw_search *search) {
    cw_store *store = search->store;
    if (search->reach == 0)
        return true;
    CW_SCOPED(close_search) near_search near = {search};
    cw_box extent;
    bool complete;
    CW_TRY(connect_vertices(&near) && cw_embedded_extent(store, &search->metric, &extent));
    CW_TRY(cw_pairs_open(&near.vertices, cw_store_space(store), &extent));
    CW_TRY(cw_view_scan(&cw_positions(cw_result(store))->view, cw_store_space(store), 0,
                        cw_rows(cw_positions(cw_result(store))), add_vertices, &near));
    CW_TRY(cw_pairs_each(&near.vertices, try_vertices, search, &complete));
    cw_warn_count(cw_store_warnings(store), "vertices lie so densely that only some near misses are listed",
                  !complete);
    return true;
}
