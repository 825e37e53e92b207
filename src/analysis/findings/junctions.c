/* A vertex beside the interior of an edge. Within ε it is a T-junction. Beyond that, in a flat map and beside
 * an edge that has a face on one side only, it marks a thin gap or overlap. */
#include "analysis/findings/search.h"

#include "split/near.h"

typedef struct {
    cw_cursor uses;
    cw_search *search;
    cw_sorter *by_edge;
    cw_sorted ahead;
} junction_search;

static void free_junction_search(junction_search *work) { cw_cursor_free(&work->uses); }

static bool sort_near_vertex(void *context, const cw_near_vertex *near) {
    return cw_sorter_add(context, near->edge, near->vertex, near, sizeof *near);
}

static bool judge(junction_search *work, const cw_placed_edge *edge, const cw_near_vertex *near) {
    cw_search *search = work->search;
    cw_spot spot = cw_spot_at(CW_T_JUNCTION, 1, edge->number, near->point);
    spot.distance = near->distance;
    if (search->is_flat && near->distance > search->metric.epsilon) {
        const cw_edge_uses *uses = (const cw_edge_uses *)cw_cursor_at(&work->uses, edge->number);
        CW_TRY(uses);
        bool is_by_an_end =
            cw_distance_between(&search->metric, near->point, edge->points[0]) <= search->reach ||
            cw_distance_between(&search->metric, near->point, edge->points[1]) <= search->reach;
        if (is_by_an_end || uses->along + uses->against != 1)
            return true;
        spot.kind = CW_THIN_GAP;
    }
    return cw_note_at_cell(search, &spot, near->vertex);
}

static bool judge_edge(void *context, const cw_placed_edge *edge) {
    junction_search *work = context;
    while (work->ahead.found && work->ahead.major == edge->number)
        CW_TRY(judge(work, edge, work->ahead.data) && cw_sorter_next(work->by_edge, &work->ahead));
    return true;
}

bool cw_search_junctions(cw_search *search) {
    const cw_store *store = search->store;
    CW_AUTO_SORTER *by_edge = cw_sorter_open(cw_store_space(store), 8);
    CW_SCOPED(free_junction_search)
    junction_search work = {{.view = &search->edge_uses.view}, search, by_edge};
    CW_TRY(by_edge && cw_find_near_vertices(cw_result(store), &search->metric,
                                            search->is_flat ? search->reach : search->metric.epsilon,
                                            sort_near_vertex, by_edge));
    CW_TRY(cw_sorter_next(by_edge, &work.ahead));
    return !work.ahead.found || cw_placed_edges_each(store, judge_edge, &work);
}
