/* Finds the pairs of edges of a graph that may lie near each other. */
#pragma once

#include "planar/graph.h"

typedef struct {
    double least_x, greatest_x, least_y, greatest_y; /* the greatest include the reach */
    uint32_t edge;
    uint32_t next_sought; /* the first such entry after this one, or the count of the entries */
    bool is_sought;
    bool starts_here; /* this band is the lowest that it meets */
} cw_band_entry;

/* Memory that a search keeps for the next. A zeroed one is empty. */
typedef struct {
    cw_reals borders;
    cw_counts band_of_vertex, band_ends, members;
    CW_ARRAY(cw_band_entry) band;
} cw_edge_search;

void cw_edge_search_free(cw_edge_search *search);

/* Visits once each pair whose boxes are no farther apart than `reach` on each axis. `first` is the lower. */
typedef bool (*cw_edge_pair_visitor)(void *context, uint32_t first, uint32_t second);
bool cw_each_near_edge_pair(cw_edge_search *search, const cw_graph *graph, cw_xy reach,
                            cw_edge_pair_visitor visit, void *context);

/* The same among some of the edges, with a role for each. It visits the pairs of which at least one is
 * sought, and costs little for those of which none is. */
typedef enum { CW_EDGE_IGNORED, CW_EDGE_PRESENT, CW_EDGE_SOUGHT } cw_edge_role;
bool cw_each_sought_edge_pair(cw_edge_search *search, const cw_graph *graph, const uint8_t *roles,
                              cw_xy reach, cw_edge_pair_visitor visit, void *context);
