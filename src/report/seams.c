/* Finds the seams from the map of the edges alone.
 *
 * Edges are numbered as they first appear. So an input edge is welded to an earlier feature if its number is
 * below the count of edges at its own feature's start, and likewise for sources. It costs a pass over the
 * map, a scatter of the seams, and a pass over the edges. */
#include "report/seams.h"

#include "analysis/origins.h"
#include "external/scatter.h"
#include "result/complex.h"
#include "result/map.h"

typedef struct {
    cw_origins origins;
    cw_origin current;
    uint64_t edges;                         /* of the result, that have appeared so far */
    uint64_t before_feature, before_source; /* that count, when the current ones began */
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
        if (edge >= search->before_feature)
            continue;
        cw_seam_kind kind = edge < search->before_source ? CW_SEAM_ACROSS : CW_SEAM_WITHIN;
        CW_TRY(cw_scatter_put(&search->kinds, cw_bins_lane(search->kinds.bins, 0), edge, kind));
    }
    return true;
}

static bool mark_batch(void *search, cw_range range, cw_list_batch *map) {
    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t i = 0; i < map->ends.count; i++)
        CW_TRY(mark_input_edge(search, range.first + i, cw_list_items(map, i), cw_list_size(map, i)));
    cw_gate_leave(range.job, 0);
    return true;
}

/* Opens a scratch column with the kind of each edge, or CW_NONE. */
static bool mark_seams(const cw_store *store, cw_column *kinds) {
    const cw_complex *result = cw_result(store);
    CW_SCOPED(close_search)
    seam_search search = {.origins = cw_origins_of(store, 1),
                          .current = {.source = CW_NONE, .feature = CW_NONE}};
    CW_TRY(
        cw_scatter_open(&search.kinds, result->space, cw_cell_count(result, 1), 1, cw_input_count(store, 1)));
    CW_TRY(cw_map_each(result, 1, mark_batch, &search));
    CW_TRY(cw_column_open_scratch(kinds, result->space, CW_INTEGERS(1)));
    return cw_scatter_into(&search.kinds, kinds);
}

typedef struct {
    cw_column kinds;
    cw_cache cached_kinds;
    cw_seam_visitor visit;
    void *context;
} seam_walk;

static void close_walk(seam_walk *walk) {
    cw_column_close(&walk->kinds);
    cw_cache_free(&walk->cached_kinds);
}

static bool visit_if_seam(void *context, const cw_placed_edge *edge) {
    seam_walk *walk = context;
    uint64_t kind;
    CW_TRY(cw_cached_word(&walk->cached_kinds, &walk->kinds.view, edge->number, &kind));
    if (kind == CW_NONE)
        return true;
    return walk->visit(walk->context, edge, (cw_seam_kind)kind);
}

bool cw_seams_each(cw_store *store, cw_seam_visitor visit, void *context) {
    CW_SCOPED(close_walk)
    seam_walk walk = {.cached_kinds = CW_CACHE_FOR_SCAN, .visit = visit, .context = context};
    CW_TRY(mark_seams(store, &walk.kinds));
    return cw_placed_edges_each(store, visit_if_seam, &walk);
}
