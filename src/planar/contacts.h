/* Finds what has to change so that edges meet only at their ends.
 *
 * A vertex within the radius of an edge is put into it. Vertices within twice the radius become one, and the
 * one with the lowest label stays. Edges that cross otherwise both get the crossing, rounded. All this bends
 * edges, which can make new contacts, so it is repeated until none is found. That last search is exact. */
#pragma once

#include "planar/graph.h"

typedef struct {
    uint32_t edge;
    uint32_t vertex; /* CW_NO_INDEX for a crossing */
    cw_xy at;
} cw_cut;

typedef struct {
    uint32_t vertex, onto;
} cw_fusion;

/* A zeroed one is empty. */
typedef struct {
    const cw_graph *graph;
    double radius; /* 0, or at least cw_least_radius */
    CW_ARRAY(cw_cut) cuts;
    CW_ARRAY(cw_fusion) fusions;
} cw_contacts;

void cw_contacts_free(cw_contacts *contacts);

/* A radius that hides the rounding of coordinates up to this magnitude. */
double cw_least_radius(double magnitude);

/* The radius for each round, from 0 on. Where rounding keeps making new contacts, it grows until what lies
 * there has become one. After CW_MOST_ROUNDS it is time to give up. */
double cw_radius_in_round(double radius, unsigned round);
enum { CW_MOST_ROUNDS = 24 };
bool cw_fail_rounds(cw_xy near);

/* How many crossings are allowed among this many sides; beyond that they grow quadratically. */
uint64_t cw_most_crossings(uint64_t sides);
bool cw_fail_crossings(uint64_t sides);

/* How far apart the boxes of two edges in contact can be. */
static inline cw_xy cw_contact_reach(double radius) { return (cw_xy){2 * radius, 2 * radius}; }

void cw_contacts_start(cw_contacts *contacts, const cw_graph *graph, double radius);
/* Call for each pair of edges within reach. */
bool cw_contacts_test(cw_contacts *contacts, uint32_t first, uint32_t second);
/* Leaves each cut once, by vertex and edge, and one fusion for each vertex that moves. */
bool cw_contacts_finish(cw_contacts *contacts);

static inline bool cw_contacts_found(const cw_contacts *contacts) {
    return contacts->cuts.count > 0 || contacts->fusions.count > 0;
}

/* Appends the edits of the sketch that settle the contacts within a stretch. */
bool cw_contacts_edits(const cw_contacts *contacts, const cw_stretch *stretch, cw_edits *edits);
