/* Finds the vertices of a complex that lie beside the interior of an edge. */
#pragma once

#include "model/metric.h"
#include "store/complex.h"
#include "store/store.h"

typedef struct {
    uint64_t edge, vertex;
    double along;    /* the vertex's foot on the edge: above 0 and below 1 */
    double distance; /* as model/metric.h measures it */
    double point[3]; /* of the vertex; in plan, at a height of 0 */
    double foot[3];  /* the same for its foot */
    bool is_on_edge; /* as nearly as doubles allow */
} cw_near_vertex;

/* Calls `found` once for each pair within `radius`, in no order and from any thread. */
typedef bool (*cw_near_step)(void *context, const cw_near_vertex *near);
bool cw_find_near_vertices(const cw_complex *complex, const cw_metric *metric, double radius,
                           cw_near_step found, void *context);
