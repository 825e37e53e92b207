/* A sketch with its equal points made one vertex, and its equal sides one edge. */
#pragma once

#include "planar/sketch.h"

/* `low` comes first in the order of the sweep. */
typedef struct {
    uint32_t low, high;
} cw_graph_edge;

/* A zeroed graph is empty. Building it again reuses its memory. Each array that is named `first_…` has one
 * more entry than there are vertices or edges. */
typedef struct {
    const cw_sketch *sketch;

    cw_xys vertices;     /* in the order of the sweep */
    cw_counts vertex_of; /* for each point of the sketch */
    cw_counts points, first_point;

    CW_ARRAY(cw_graph_edge) edges; /* by their low vertex, and there from the bottom up */
    cw_counts first_edge;
    cw_counts uses, first_use; /* the sides of each edge, ascending */

    cw_counts scratch;
} cw_graph;

void cw_graph_free(cw_graph *graph);

/* Borrows the sketch. */
bool cw_graph_build(cw_graph *graph, const cw_sketch *sketch);

static inline cw_xy cw_low_end(const cw_graph *graph, uint32_t edge) {
    return graph->vertices.items[graph->edges.items[edge].low];
}

static inline cw_xy cw_high_end(const cw_graph *graph, uint32_t edge) {
    return graph->vertices.items[graph->edges.items[edge].high];
}

/* A run of points or sides of the sketch. */
typedef struct {
    const uint32_t *items;
    size_t count;
} cw_indices;

static inline cw_indices cw_uses_of(const cw_graph *graph, uint32_t edge) {
    const uint32_t *first = graph->first_use.items + edge;
    return (cw_indices){.items = graph->uses.items + first[0], .count = first[1] - first[0]};
}

static inline cw_indices cw_points_of(const cw_graph *graph, uint32_t vertex) {
    const uint32_t *first = graph->first_point.items + vertex;
    return (cw_indices){.items = graph->points.items + first[0], .count = first[1] - first[0]};
}

/* Does the side run from low to high? What it encloses then lies above its edge. */
static inline bool cw_side_is_forward(const cw_graph *graph, uint32_t side) {
    return graph->vertex_of.items[side] < graph->vertex_of.items[side + 1];
}

/* The label of an edge's first side. */
static inline uint64_t cw_label_on(const cw_graph *graph, uint32_t edge) {
    return cw_label_at(graph->sketch, cw_uses_of(graph, edge).items[0]);
}

uint64_t cw_lowest_label_at(const cw_graph *graph, uint32_t vertex);
