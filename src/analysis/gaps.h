/* Which ε suits the input: how far vertices lie from their nearest neighbours, beside how short edges are.
 * It reads the input of a flushed store, merged or not: vertices by sample, edges in full. */
#pragma once

#include "store/store.h"

/* Bins start at 1, 3, 10, 30, … times a power of ten. The first and the last take all that lies beyond. */
enum { CW_GAP_BINS = 64 };
double cw_gap_bin_start(unsigned bin);

typedef enum {
    CW_GAPS_ABSENT,      /* pieces meet exactly or not at all */
    CW_GAPS_SEPARATE,    /* an empty band lies between the gaps and all that is real */
    CW_GAPS_OVERLAPPING, /* there is no such band, and no suggestion */
} cw_gaps_verdict;

typedef struct {
    bool in_metres;   /* for longitude and latitude; else all lengths are in the units of the coordinates */
    const char *unit; /* of all lengths; empty if it is not known */
    bool is_sampled;
    uint64_t measured;           /* distinct vertices whose nearest neighbour is known */
    uint64_t gaps[CW_GAP_BINS];  /* those that have no edge to it, by distance */
    uint64_t edges[CW_GAP_BINS]; /* by length, without those of length zero */
    double shortest_edge;        /* infinite if there is none */
    cw_gaps_verdict verdict;
    double epsilon, widest_gap; /* the suggestion, and the widest gap that it closes */
} cw_gaps;

bool cw_find_gaps(const cw_store *store, cw_gaps *gaps);
