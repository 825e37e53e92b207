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
    for (cw_position *position = (cw_position *)rows; count > 0; count--, position++) {
        cw_metric_embed(scan->metric, position->point, 1, 3);
        cw_box_include(scan->extent, position->point, 1);
    }
    return true;
}

bool cw_embedded_extent(const cw_store *store, const cw_metric *metric, cw_box *extent) {
    *extent = CW_EMPTY_BOX;
    return cw_view_scan(&cw_positions(cw_result(store))->view, cw_store_space(store), 0,
                        cw_rows(cw_positions(cw_result(store))), include_positions,
                        &(extent_scan){metric, extent});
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
        cw_placed_edge edge = {first + i, {ends[2 * i], ends[2 * i + 1]}};
        for (size_t end = 0; end < 2; end++)
            memcpy(edge.points[end], positions[2 * i + end].point, sizeof edge.points[end]);
        CW_TRY(scan->visit(scan->context, &edge));
    }
    return cw_progress_advance(count);
}

bool cw_placed_edges_each(const cw_store *store, cw_edge_visitor visit, void *context) {
    const cw_view *edges = &cw_result(store)->cells[1].chains.items.view;
    CW_AUTO_JOIN positions = {0};
    cw_progress_expect(edges->rows);
    return cw_join_open(&positions, cw_store_space(store), edges, 0, 0,
                        &cw_positions(cw_result(store))->view) &&
           cw_view_scan(edges, cw_store_space(store), 0, edges->rows, visit_edges,
                        &(edge_scan){&positions, visit, context});
}
