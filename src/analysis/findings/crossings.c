/* Edges of a flat map that cross, away from their ends. */
#include "analysis/findings/search.h"

#include "spatial/pairs.h"

typedef struct {
    cw_boxed head;
    cw_placed_edge edge;
} boxed_edge;

static bool add_edge(void *context, const cw_placed_edge *edge) {
    boxed_edge added = {{CW_EMPTY_BOX, CW_NONE}, *edge};
    cw_box_include(&added.head.box, edge->points[0], 1);
    cw_box_include(&added.head.box, edge->points[1], 1);
    return cw_pairs_add(context, &added.head, sizeof added);
}

/* Twice the area of the triangle: positive if the point lies to the left of the edge. */
static double side_of(const cw_placed_edge *edge, const double point[3]) {
    const double *from = edge->points[0], *to = edge->points[1];
    return (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]);
}

/* Does `edge` pass from one side of the line of `other` to the other? If so, at which share of its length? */
static bool passes(const cw_placed_edge *edge, const cw_placed_edge *other, double *share) {
    double start = side_of(other, edge->points[0]), end = side_of(other, edge->points[1]);
    *share = start / (start - end);
    return (start < 0 && end > 0) || (start > 0 && end < 0);
}

/* Such a pair is a T-junction instead. */
static bool ends_on(const cw_metric *metric, const cw_placed_edge *edge, const cw_placed_edge *other) {
    double points[12], along[3];
    memcpy(points, other->points, sizeof other->points);
    memcpy(points + 6, edge->points, sizeof edge->points);
    cw_metric_embed(metric, points, 4, 3);
    for (int axis = 0; axis < 3; axis++)
        along[axis] = points[3 + axis] - points[axis];
    for (const double *end = points + 6; end < points + 12; end += 3) {
        double nearest[3] = {points[0], points[1], points[2]};
        double offset[3] = {end[0] - points[0], end[1] - points[1], end[2] - points[2]};
        cw_move_towards(nearest, points + 3, fmin(fmax(cw_dot(offset, along) / cw_dot(along, along), 0), 1));
        if (cw_within_epsilon(metric, nearest, end))
            return true;
    }
    return false;
}

static bool try_edges(void *context, const cw_boxed *one, const cw_boxed *other) {
    cw_search *search = context;
    const cw_placed_edge *a = &((const boxed_edge *)one)->edge, *b = &((const boxed_edge *)other)->edge;
    const cw_placed_edge *early = a->number < b->number ? a : b, *late = early == a ? b : a;
    double share;
    if (!passes(early, late, &share) || !passes(late, early, &share) || ends_on(&search->metric, a, b) ||
        ends_on(&search->metric, b, a))
        return true;
    cw_spot spot = cw_spot_at(CW_CROSSING, 1, late->number, late->points[0]);
    cw_move_towards(spot.point, late->points[1], share);
    return cw_note_at_cell(search, &spot, early->number);
}

bool cw_search_crossings(cw_search *search) {
    if (!search->is_flat)
        return true;
    CW_AUTO_PAIRS edges = {0};
    bool complete;
    CW_TRY(cw_pairs_open(&edges, cw_store_space(search->store), &search->extent));
    CW_TRY(cw_placed_edges_each(search->store, add_edge, &edges));
    CW_TRY(cw_pairs_each(&edges, edges.space->threads, try_edges, search, &complete));
    cw_warn_count(cw_store_warnings(search->store),
                  "long edges lie so densely that only some crossings are listed", !complete);
    return true;
}
