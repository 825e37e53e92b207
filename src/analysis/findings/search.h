/* What the searches for findings share. findings.c calls the searches, and they call notes.c. */
#pragma once

#include "analysis/findings/findings.h"
#include "analysis/origins.h"
#include "analysis/space.h"
#include "external/sorter.h"

/* Up to three sorters of findings are open beside a search, which needs most of the memory. */
enum { CW_FINDINGS_SORTER_PARTS = 8 };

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

/* A finding whose origin is not known yet. */
typedef struct {
    cw_finding_kind kind;
    unsigned dimension;
    uint64_t cell;
    double point[3], distance;
} cw_spot;

static inline cw_spot cw_spot_at(cw_finding_kind kind, unsigned dimension, uint64_t cell,
                                 const double point[3]) {
    return (cw_spot){.kind = kind,
                     .dimension = dimension,
                     .cell = cell,
                     .point = {point[0], point[1], point[2]},
                     .distance = NAN};
}

static inline void cw_move_towards(double point[3], const double goal[3], double share) {
    for (int axis = 0; axis < 3; axis++)
        point[axis] += (goal[axis] - point[axis]) * share;
}

/* notes.c */

/* From any thread. `other` tells apart the findings of one kind at one cell, and orders them. */
bool cw_note_at_cell(cw_search *search, const cw_spot *spot, uint64_t other);
bool cw_note_at_input(cw_search *search, const cw_spot *spot, uint64_t input);

/* From one thread at a time. */
bool cw_note_at_origin(cw_search *search, const cw_spot *spot, cw_origin origin);

/* Call after all searches. Afterwards every finding is in `by_feature`. */
bool cw_trace_notes(cw_search *search);

/* Where the corners of a feature lie among those of the input. */
bool cw_corners_of_feature(const cw_store *store, cw_cache *corner_ends, uint64_t feature, uint64_t *first,
                           uint64_t *end);

/* The searches, each in a file of its own. */

bool cw_count_edge_uses(cw_search *search);
bool cw_search_edge_uses(cw_search *search); /* branching edges and flipped neighbours */
bool cw_search_near_misses(cw_search *search);
bool cw_search_junctions(cw_search *search); /* and thin gaps */
bool cw_search_crossings(cw_search *search);
bool cw_search_collapsed_cells(cw_search *search);
bool cw_search_features(cw_search *search); /* collapsed features, pinched rings and open solids */
