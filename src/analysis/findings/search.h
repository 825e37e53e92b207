/* What the searches for findings share. Each notes what it finds by the cell; findings.c traces the origins.
 */
#pragma once

#include "analysis/findings/findings.h"
#include "analysis/origins.h"
#include "analysis/space.h"
#include "external/scatter.h"
#include "external/sorter.h"

typedef struct {
    cw_store *store;
    cw_metric metric;
    double reach; /* a distance, as the metric measures */
    cw_box extent;
    bool is_flat;
    cw_column edge_uses; /* a cw_edge_uses for each edge */
    cw_sorter *by_cell, *by_feature;
    uint64_t counts[CW_FINDING_KINDS];
} cw_search;

/* How often faces run along an edge, and against it. */
typedef struct {
    uint32_t along, against;
} cw_edge_uses;

typedef struct {
    cw_finding_kind kind;
    unsigned dimension;
    uint64_t cell;
    double point[3], distance;
} cw_spot;

static inline cw_spot cw_spot_at(cw_finding_kind kind, unsigned dimension, uint64_t cell,
                                 const double point[3]) {
    return (cw_spot){kind, dimension, cell, {point[0], point[1], point[2]}, NAN};
}

static inline void cw_move_towards(double point[3], const double goal[3], double share) {
    for (int axis = 0; axis < 3; axis++)
        point[axis] += (goal[axis] - point[axis]) * share;
}

/* `other` tells apart the findings of one kind at one cell, and orders them. */
bool cw_note_at_cell(cw_search *search, const cw_spot *spot, uint64_t other);
bool cw_note_at_input(cw_search *search, const cw_spot *spot, uint64_t input);
bool cw_note_at_origin(cw_search *search, const cw_spot *spot, cw_origin origin);

bool cw_count_edge_uses(cw_search *search);
bool cw_search_edge_uses(cw_search *search); /* branching edges and flipped neighbours */
bool cw_search_near_misses(cw_search *search);
bool cw_search_junctions(cw_search *search); /* and thin gaps */
bool cw_search_crossings(cw_search *search);
bool cw_search_collapsed_cells(cw_search *search);
bool cw_search_features(cw_search *search); /* collapsed features, pinched rings and open solids */
