/* Sorts the points, so that equal ones follow each other, and then collects at each vertex the sides that
 * lead to later ones. Sorted by angle, equal sides follow each other as well. That needs no hashing, and
 * leaves all in the order that the sweep wants. It costs the sort, and about 50 bytes for each point. */
#include "planar/graph.h"

#include <stdlib.h>

#include "planar/sort_points.h"

void cw_graph_free(cw_graph *graph) {
    cw_free(graph->vertices.items);
    cw_free(graph->vertex_of.items);
    cw_free(graph->points.items);
    cw_free(graph->first_point.items);
    cw_free(graph->edges.items);
    cw_free(graph->first_edge.items);
    cw_free(graph->uses.items);
    cw_free(graph->first_use.items);
    cw_free(graph->scratch.items);
}

static bool find_vertices(cw_graph *graph) {
    const cw_xys *points = &graph->sketch->points;
    CW_TRY(cw_sort_points(points, &graph->points, &graph->scratch));
    CW_TRY(cw_resize(&graph->vertex_of, points->count));
    CW_TRY(cw_resize(&graph->vertices, points->count));
    CW_TRY(cw_resize(&graph->first_point, points->count + 1));

    uint32_t count = 0;
    for (uint32_t i = 0; i < points->count; i++) {
        uint32_t point = graph->points.items[i];
        if (count == 0 || !cw_xy_equal(points->items[point], graph->vertices.items[count - 1])) {
            graph->first_point.items[count] = i;
            graph->vertices.items[count++] = points->items[point];
        }
        graph->vertex_of.items[point] = count - 1;
    }
    graph->first_point.items[count] = (uint32_t)points->count;
    graph->vertices.count = count;
    return true;
}

static cw_graph_edge ends_of(const cw_graph *graph, uint32_t side) {
    uint32_t from = graph->vertex_of.items[side];
    uint32_t to = graph->vertex_of.items[side + 1];
    return (cw_graph_edge){.low = CW_MIN(from, to), .high = CW_MAX(from, to)};
}

/* For sides with the same low vertex. */
static int compare_by_angle(const void *first, const void *second, void *context) {
    const cw_graph *graph = context;
    uint32_t a = *(const uint32_t *)first;
    uint32_t b = *(const uint32_t *)second;
    cw_graph_edge a_ends = ends_of(graph, a);
    cw_graph_edge b_ends = ends_of(graph, b);
    if (a_ends.high == b_ends.high)
        return a < b ? -1 : 1;
    const cw_xy *vertices = graph->vertices.items;
    int turn = cw_xy_turn(vertices[a_ends.low], vertices[a_ends.high], vertices[b_ends.high]);
    if (turn != 0)
        return -turn;
    return a_ends.high < b_ends.high ? -1 : 1;
}

static void sort_by_angle(cw_graph *graph, uint32_t *sides, size_t count) {
    enum { MOST_INSERTED = 8 };
    if (count > MOST_INSERTED) {
        qsort_r(sides, count, sizeof *sides, compare_by_angle, graph);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        uint32_t moving = sides[i];
        size_t at = i;
        for (; at > 0 && compare_by_angle(&moving, &sides[at - 1], graph) < 0; at--)
            sides[at] = sides[at - 1];
        sides[at] = moving;
    }
}

/* Returns how many there are. */
static size_t list_sides_onwards(const cw_graph *graph, uint32_t vertex, uint32_t *sides) {
    const uint32_t *vertex_of = graph->vertex_of.items;
    cw_indices points = cw_points_of(graph, vertex);
    size_t count = 0;
    for (size_t i = 0; i < points.count; i++) {
        uint32_t point = points.items[i];
        const cw_path *path = cw_path_at(graph->sketch, point);
        if (point > path->first && vertex_of[point - 1] > vertex)
            sides[count++] = point - 1;
        if (point + 1 < path->end && vertex_of[point + 1] > vertex)
            sides[count++] = point;
    }
    return count;
}

static bool find_edges(cw_graph *graph) {
    size_t most_sides = graph->sketch->points.count;
    CW_TRY(cw_resize(&graph->edges, most_sides));
    CW_TRY(cw_resize(&graph->uses, most_sides));
    CW_TRY(cw_resize(&graph->first_use, most_sides + 1));
    CW_TRY(cw_resize(&graph->first_edge, graph->vertices.count + 1));

    uint32_t edges = 0;
    uint32_t uses = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices.count; vertex++) {
        graph->first_edge.items[vertex] = edges;
        uint32_t *sides = graph->uses.items + uses;
        size_t count = list_sides_onwards(graph, vertex, sides);
        sort_by_angle(graph, sides, count);
        for (size_t i = 0; i < count; i++, uses++) {
            cw_graph_edge edge = ends_of(graph, sides[i]);
            if (i > 0 && edge.high == graph->edges.items[edges - 1].high)
                continue;
            graph->first_use.items[edges] = uses;
            graph->edges.items[edges++] = edge;
        }
    }
    graph->first_edge.items[graph->vertices.count] = edges;
    graph->first_use.items[edges] = uses;
    graph->edges.count = edges;
    graph->uses.count = uses;
    return true;
}

bool cw_graph_build(cw_graph *graph, const cw_sketch *sketch) {
    graph->sketch = sketch;
    CW_TRY(find_vertices(graph));
    return find_edges(graph);
}

uint64_t cw_lowest_label_at(const cw_graph *graph, uint32_t vertex) {
    cw_indices points = cw_points_of(graph, vertex);
    uint64_t lowest = CW_NONE;
    for (size_t i = 0; i < points.count; i++)
        lowest = CW_MIN(lowest, cw_label_at(graph->sketch, points.items[i]));
    return lowest;
}
