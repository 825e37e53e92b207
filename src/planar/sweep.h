/* The regions between the edges of a graph without contacts, and the labels that cover each. */
#pragma once

#include "planar/sweep_line.h"

/* How often the paths of a label run round a region, anticlockwise. Never 0. */
typedef struct {
    uint64_t label;
    int64_t winding;
} cw_winding_number;

typedef struct {
    uint32_t same_as; /* itself, unless the sweep has found it to be part of an earlier region */
    uint32_t first_winding, winding_count;
    bool is_open; /* it goes on beyond the stretch */
} cw_swept_region;

enum { CW_OUTSIDE = 0 };

/* Half 2e of edge e runs from low to high, and has the region above the edge on its left. Half 2e + 1 runs
 * back. */
static inline uint32_t cw_half(uint32_t edge, bool is_backward) { return 2 * edge + is_backward; }
static inline uint32_t cw_edge_of_half(uint32_t half) { return half / 2; }
static inline uint32_t cw_twin(uint32_t half) { return half ^ 1; }

static inline uint32_t cw_start_of_half(const cw_graph *graph, uint32_t half) {
    cw_graph_edge edge = graph->edges.items[cw_edge_of_half(half)];
    return half % 2 ? edge.high : edge.low;
}

/* The half on which a side of the sketch runs. */
static inline uint32_t cw_half_of_side(const cw_graph *graph, uint32_t edge, uint32_t side) {
    return cw_half(edge, !cw_side_is_forward(graph, side));
}

typedef struct {
    uint32_t slot, count; /* of one of the edges that end at a vertex, and how many do */
} cw_arrival;

/* A zeroed sweep is empty. Running it again reuses its memory. */
typedef struct {
    CW_ARRAY(cw_swept_region) regions;    /* in the order of their first vertices */
    CW_ARRAY(cw_winding_number) windings; /* of each region, by label */

    /* For each half the region on its left, or CW_NO_INDEX if its edge does not meet the stretch. */
    cw_counts left;
    /* For each half that starts within the stretch, the next one clockwise that starts there too. */
    cw_counts clockwise;
    /* The regions along the start and the end of the stretch, from the bottom up. */
    cw_counts entering, leaving;

    /* Edges cross after all, and the results mean nothing. In a stretch that can be due to a crossing
     * outside. */
    bool is_tangled;

    /* The sum of the labels over the regions that are born within the stretch. The sweep gives up, and counts
     * as tangled, once that passes the limit. */
    uint64_t stacking;

    cw_sweep_line line;
    CW_ARRAY(cw_arrival) arrivals;
} cw_sweep;

void cw_sweep_free(cw_sweep *sweep);

/* The graph has to hold all edges that meet the stretch. */
bool cw_sweep_run(cw_sweep *sweep, const cw_graph *graph, const cw_stretch *stretch, uint64_t most_stacking);

/* The limit for a map of this many sides; beyond it, the labels over the regions grow faster than the sides.
 */
uint64_t cw_most_stacking(uint64_t sides);
bool cw_fail_stacking(uint64_t sides);

typedef struct {
    const cw_winding_number *items;
    size_t count;
} cw_windings;

static inline cw_windings cw_windings_of(const cw_sweep *sweep, uint32_t region) {
    const cw_swept_region *swept = &sweep->regions.items[region];
    return (cw_windings){.items = sweep->windings.items + swept->first_winding,
                         .count = swept->winding_count};
}

/* A label covers a region that it runs round anticlockwise. Bent sides can leave loops that run the other
 * way. */
static inline size_t cw_cover_count(cw_windings windings) {
    size_t count = 0;
    for (size_t i = 0; i < windings.count; i++)
        count += windings.items[i].winding > 0;
    return count;
}
