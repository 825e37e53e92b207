#include "report/seams.h"

#include "analysis/origins.h"
#include "result/complex.h"
#include "result/map.h"

/* Edges are numbered as they first appear. So an input edge is welded to an earlier feature if its number is
 * below the count of edges at its own feature's start, and likewise for sources. */
typedef struct {
    cw_origins origins;
    cw_origin current;
    uint64_t edges, before_feature, before_source;
    cw_scatter kinds;
} seam_search;

static void close_search(seam_search *search) {
    cw_origins_free(&search->origins);
    cw_scatter_close(&search->kinds);
}

static bool mark_input_edge(seam_search *search, uint64_t input, const uint64_t *terms, size_t count) {
    cw_origin origin;
    CW_TRY(cw_origin_of_input(&search->origins, input, &origin));
    if (origin.source != search->current.source)
        search->before_source = search->edges;
    if (origin.feature != search->current.feature || origin.feature == CW_NONE)
        search->before_feature = search->edges;
    search->current = origin;
    for (size_t i = 0; i < count; i++) {
        uint64_t edge = cw_term_cell(terms[i]);
        search->edges = CW_MAX(search->edges, edge + 1);
        CW_TRY(edge >= search->before_feature ||
               cw_scatter_put(&search->kinds, cw_bins_lane(search->kinds.bins, 0), edge,
                              edge < search->before_source ? CW_SEAM_ACROSS : CW_SEAM_WITHIN));
    }
    return true;
}

static bool mark_batch(void *context, cw_range range, cw_list_batch *map) {
    CW_TRY(cw_gate_enter(range.job, 0));
    bool marked = true;
    for (size_t i = 0; marked && i < map->ends.count; i++)
        marked = mark_input_edge(context, range.first + i, cw_list_items(map, i), cw_list_size(map, i));
    cw_gate_leave(range.job, 0);
    return marked;
}

static bool mark_seams(cw_store *store, cw_column *kinds) {
    CW_SCOPED(close_search) seam_search search = {{0}, {CW_NONE, CW_NONE}};
    cw_origins_start(&search.origins, store, 1);
    return cw_scatter_open(&search.kinds, cw_store_space(store), cw_cell_count(cw_result(store), 1), 1,
                           cw_input_count(store, 1)) &&
           cw_map_each(cw_result(store), 1, mark_batch, &search) &&
           cw_column_open_scratch(kinds, cw_store_space(store), CW_INTEGERS(1)) &&
           cw_scatter_into(&search.kinds, kinds);
}

typedef struct {
    cw_cursor kinds;
    cw_seam_visitor visit;
    void *context;
} seam_tour;

static void free_seam_tour(seam_tour *tour) { cw_cursor_free(&tour->kinds); }

static bool visit_if_seam(void *context, const cw_placed_edge *edge) {
    seam_tour *tour = context;
    uint64_t kind;
    return cw_cursor_word(&tour->kinds, edge->number, &kind) &&
           (kind == CW_NONE || tour->visit(tour->context, edge, (cw_seam_kind)kind));
}

bool cw_seams_each(cw_store *store, cw_seam_visitor visit, void *context) {
    CW_AUTO_COLUMN kinds = {0};
    CW_SCOPED(free_seam_tour) seam_tour tour = {{.view = &kinds.view}, visit, context};
    return mark_seams(store, &kinds) && cw_placed_edges_each(store, visit_if_seam, &tour);
}
