/* From regions to valid polygons. */
#pragma once

#include "planar/shape.h"
#include "planar/sweep.h"

typedef struct {
    uint32_t first, size;
} cw_traced_ring;

/* Memory that tracing keeps for the next time. A zeroed one is empty. */
typedef struct {
    cw_counts polygon_of; /* for each region */
    cw_bytes is_traced;   /* for each half */
    cw_counts walk, place_in_walk;
    cw_counts vertices;
    CW_ARRAY(cw_traced_ring) rings;
    CW_ARRAY(cw_pair) order;
} cw_tracer;

void cw_tracer_free(cw_tracer *tracer);

/* Replaces the shape by the union of the regions that are chosen, in a sweep of the whole plane. The outside
 * cannot be chosen. Polygons come in the order of their first corners, and each ring starts at its own first.
 */
bool cw_trace(cw_tracer *tracer, const cw_graph *graph, const cw_sweep *sweep, const uint8_t *is_chosen,
              cw_shape *shape);
