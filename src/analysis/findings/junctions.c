/* Finds the vertices beside the interior of an edge. Within ε one is a T-junction. Beyond that, in a flat map
 * and beside an edge that has a face on one side only, it marks a thin gap or overlap.
 *
 * It costs the search that splitting makes, a sort of what that finds, and then a pass over the edges. */
#include "analysis/findings/search.h"

#include "split/near.h"

typedef struct {
    cw_search *search;
    cw_sorter *by_edge;
    cw_sorted ahead;
    cw_cache uses;
} junction_search;

static void close_search(junction_search *work) {
    cw_sorter_close(&work->by_edge);
    cw_cache_free(&work->uses);
}

static bool sort_near_vertex(void *sorter, const cw_near_vertex *near) {
    return cw_sorter_add(sorter, near->edge, near->vertex, near, sizeof *near);
}

static bool is_by_an_end(const cw_search *search, const cw_placed_edge *edge, const double point[3]) {
    return cw_distance_between(&search->metric, point, edge->points[0]) <= search->reach ||
           cw_distance_between(&search->metric, point, edge->points[1]) <= search->reach;
}

static bool judge(junction_search *work, const cw_placed_edge *edge, const cw_near_vertex *near) {
    cw_search *search = work->search;
    cw_spot spot = cw_spot_at(CW_T_JUNCTION, 1, edge->number, near->point);
    spot.distance = near->distance;
    if (search->is_flat && near->distance > search->metric.epsilon) {
        const cw_edge_uses *uses = cw_cached_row(&work->uses, &search->edge_uses.view, edge->number);
        CW_TRY(uses);
        if (uses->along + uses->against != 1 || is_by_an_end(search, edge, near->point))
            return true;
        spot.kind = CW_THIN_GAP;
    }
    return cw_note_at_cell(search, &spot, near->vertex);
}

static bool judge_edge(void *context, const cw_placed_edge *edge) {
    junction_search *work = context;
    while (work->ahead.found && work->ahead.major == edge->number) {
        CW_TRY(judge(work, edge, work->ahead.data));
        CW_TRY(cw_sorter_next(work->by_edge, &work->ahead));
    }
    return true;
}

bool cw_search_junctions(cw_search *search) {
    const cw_store *store = search->store;
    CW_SCOPED(close_search) junction_search work = {.search = search, .uses = CW_CACHE_FOR_SCAN};
    work.by_edge = cw_sorter_open(cw_store_space(store), CW_FINDINGS_SORTER_PARTS);
    CW_TRY(work.by_edge);
    double radius = search->is_flat ? search->reach : search->metric.epsilon;
    CW_TRY(cw_find_near_vertices(cw_result(store), &search->metric, radius, sort_near_vertex, work.by_edge));
    CW_TRY(cw_sorter_next(work.by_edge, &work.ahead));
    if (!work.ahead.found)
        return true;
    return cw_placed_edges_each(store, judge_edge, &work);
}
