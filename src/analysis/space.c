/* Walks the vertices and edges of the result with their coordinates. The extent costs a pass over the
 * positions, since the stored bounds are not those of the embedded points. The edges cost a join with them.
 */
#include "analysis/space.h"

#include "base/progress.h"
#include "external/join.h"

typedef struct {
    const cw_metric *metric;
    cw_box *extent;
} extent_scan;

static bool include_positions(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const extent_scan *scan = context;
    double *points = cw_drop_shifts(rows, count);
    cw_metric_embed(scan->metric, points, count, 3);
    cw_box_include(scan->extent, points, count);
    return true;
}

bool cw_embedded_extent(const cw_store *store, const cw_metric *metric, cw_box *extent) {
    const cw_view *positions = &cw_positions(cw_result(store))->view;
    *extent = CW_EMPTY_BOX;
    extent_scan scan = {.metric = metric, .extent = extent};
    return cw_view_scan(positions, cw_store_space(store), 0, positions->rows, include_positions, &scan);
}

double cw_distance_between(const cw_metric *metric, const double a[3], const double b[3]) {
    double points[6] = {a[0], a[1], a[2], b[0], b[1], b[2]};
    cw_metric_embed(metric, points, 2, 3);
    return sqrt(cw_squared_distance(points, points + 3));
}

typedef struct {
    const cw_join *positions;
    cw_edge_visitor visit;
    void *context;
} edge_scan;

static bool visit_edges(void *context, uint64_t first, size_t count, uint64_t *ends) {
    const edge_scan *scan = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_join_load(scan->positions, 2 * first, 2 * count, ends, &rows));
    const cw_position *positions = (const cw_position *)rows.items;
    for (size_t i = 0; i < count; i++) {
        cw_placed_edge edge = {.number = first + i, .ends = {ends[2 * i], ends[2 * i + 1]}};
        for (size_t end = 0; end < 2; end++)
            memcpy(edge.points[end], positions[2 * i + end].point, sizeof edge.points[end]);
        CW_TRY(scan->visit(scan->context, &edge));
    }
    return cw_progress_advance(count);
}

bool cw_placed_edges_each(const cw_store *store, cw_edge_visitor visit, void *context) {
    const cw_complex *result = cw_result(store);
    const cw_view *edges = &result->cells[1].chains.items.view;
    cw_progress_expect(edges->rows);
    CW_AUTO_JOIN positions = {0};
    CW_TRY(cw_join_open(&positions, result->space, edges, 0, CW_PLAIN_KEYS, &cw_positions(result)->view));
    edge_scan scan = {.positions = &positions, .visit = visit, .context = context};
    return cw_view_scan(edges, result->space, 0, edges->rows, visit_edges, &scan);
}
