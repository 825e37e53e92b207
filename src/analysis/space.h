/* The vertices and edges of the result, with their coordinates. */
#pragma once

#include "model/geometry.h"
#include "model/metric.h"
#include "store/store.h"

/* The box around the merged vertices, where the metric measures. */
bool cw_embedded_extent(const cw_store *store, const cw_metric *metric, cw_box *extent);

/* Of two points as they are stored. */
double cw_distance_between(const cw_metric *metric, const double a[3], const double b[3]);

typedef struct {
    uint64_t number, ends[2];
    double points[2][3];
} cw_placed_edge;

/* Visits all edges in order, on the calling thread. */
typedef bool (*cw_edge_visitor)(void *context, const cw_placed_edge *edge);
bool cw_placed_edges_each(const cw_store *store, cw_edge_visitor visit, void *context);
