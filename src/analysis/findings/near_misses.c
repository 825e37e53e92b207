/* Two vertices within reach of each other that no edge joins. */
#include "analysis/findings/search.h"

#include "analysis/pairs.h"

typedef struct {
    cw_boxed head;
    uint64_t number;
    double point[3];
} vertex;

typedef struct {
    cw_search *search;
    cw_pairs vertices;
    cw_sorter *close; /* by two vertices: an empty record for an edge between them, a spot for a candidate */
    bool has_candidates;
} near_search;

static void close_search(near_search *near) {
    cw_pairs_close(&near->vertices);
    cw_sorter_close(&near->close);
}

static bool add_vertices(void *context, uint64_t first, size_t count, uint64_t *rows) {
    near_search *near = context;
    cw_position *positions = (cw_position *)rows;
    for (size_t i = 0; i < count; i++) {
        double *point = positions[i].point;
        vertex added = {{CW_EMPTY_BOX, CW_NONE}, first + i, {point[0], point[1], point[2]}};
        cw_metric_embed(&near->search->metric, point, 1, 3);
        cw_box_include(&added.head.box, point, 1);
        cw_box_widen(&added.head.box, near->search->reach * 0.5001);
        CW_TRY(cw_pairs_add(&near->vertices, &added.head, sizeof added));
    }
    return true;
}

static bool add_candidate(void *context, const cw_boxed *one, const cw_boxed *other) {
    near_search *near = context;
    bool in_order = ((const vertex *)one)->number < ((const vertex *)other)->number;
    const vertex *early = (const vertex *)(in_order ? one : other),
                 *late = (const vertex *)(in_order ? other : one);
    cw_spot spot = cw_spot_at(CW_NEAR_MISS, 0, late->number, late->point);
    spot.distance = cw_distance_between(&near->search->metric, early->point, late->point);
    if (spot.distance > near->search->reach)
        return true;
    near->has_candidates = true;
    return cw_sorter_add(near->close, late->number, early->number << 1 | 1, &spot, sizeof spot);
}

static bool add_short_edge(void *context, const cw_placed_edge *edge) {
    const near_search *near = context;
    return cw_distance_between(&near->search->metric, edge->points[0], edge->points[1]) >
               near->search->reach ||
           cw_sorter_add(near->close, CW_MAX(edge->ends[0], edge->ends[1]),
                         CW_MIN(edge->ends[0], edge->ends[1]) << 1, NULL, 0);
}

static bool note_unjoined(const near_search *near) {
    cw_sorted before = {0}, next;
    for (;; before = next) {
        CW_TRY(cw_sorter_next(near->close, &next));
        if (!next.found)
            return true;
        bool is_joined = before.found && before.major == next.major && before.minor >> 1 == next.minor >> 1;
        CW_TRY(next.size == 0 || is_joined || cw_note_at_cell(near->search, next.data, next.minor >> 1));
    }
}

bool cw_search_near_misses(cw_search *search) {
    cw_store *store = search->store;
    if (search->reach == 0)
        return true;
    CW_SCOPED(close_search) near_search near = {search};
    cw_box extent;
    bool complete;
    CW_TRY(cw_embedded_extent(store, &search->metric, &extent));
    CW_TRY(cw_pairs_open(&near.vertices, &store->space, &extent));
    CW_TRY(cw_view_scan(&store->positions.view, &store->space, 0, cw_rows(&store->positions), add_vertices,
                        &near));
    CW_TRY(near.close = cw_sorter_open(&store->space, 8));
    CW_TRY(cw_pairs_each(&near.vertices, add_candidate, &near, &complete));
    cw_warn_count(&store->warnings, "vertices lie so densely that only some near misses are listed",
                  !complete);
    return !near.has_candidates ||
           (cw_placed_edges_each(store, add_short_edge, &near) && note_unjoined(&near));
}
