/* Shares a gap or a thin overlap out among the features along it, so that none grows a spike or a new part.
 */
#pragma once

#include "clean/borders.h"

/* The share lies on its left. */
typedef struct {
    uint64_t owner;
    cw_fault_side side;
} cw_share_side;

/* A zeroed one is empty. Using it again reuses its memory. */
typedef struct {
    uint64_t sole_owner; /* if one feature takes all; else CW_NONE */
    CW_ARRAY(cw_share_side)
    sides; /* and otherwise the outlines of the shares, by owner; none if nobody can */
    /* Where two shares meet on a side of the region: that side's start, the point, and the feature beyond. */
    CW_ARRAY(cw_fault_side) feet;

    cw_borders borders, borders_of_piece;
    cw_words owners; /* for each region of the kernel */
    CW_ARRAY(cw_pair) halves;
} cw_shares;

void cw_shares_free(cw_shares *shares);

bool cw_share_out(const cw_map *map, cw_kernel *kernel, const cw_fault *region, cw_shares *shares);
