/* Cracks: uncovered places, open to the outside or to a wide hole, at which the sides of two features face
 * each other at no more than the greatest width, over at least ten times their distance.
 *
 * A crack is logged as a polygon along the later feature, or along the one that is not fixed, which it may be
 * given to. One crack of the verdict can be several such polygons. */
#pragma once

#include "strips/regions.h"
#include "survey/map.h"

enum { CW_CRACK_LENGTHS_PER_WIDTH = 10 };

/* The part of a side that another feature's side faces, measured square to the first. */
typedef struct {
    cw_xy from, to;             /* of the side; the uncovered ground is on its right */
    cw_xy other_from, other_to; /* of the other, which runs against it */
    double shares[2];           /* where the part starts and ends on the side */
    double other_shares[2];     /* and opposite to that on the other */
    double distances[2];        /* there, in metres */
    uint64_t label, other_label;
    uint32_t point; /* of the side, in its figure */
    uint32_t layer;
} cw_facing;

/* Both file records for cw_log_cracks. The first takes a strip that is swept, and for each of its regions
 * whether it is known to be a gap. The sides of other gaps are filed later, and have no crack whatever faces
 * them. */
bool cw_file_facings(const cw_map *map, cw_strip *strip, const bool *is_gap, cw_sorter *sorter);
bool cw_file_gap_side(cw_sorter *sorter, const cw_region_side *side);

/* The sides of gaps come before the facings of the same side. */
static inline uint64_t cw_key_of_side(uint64_t point, bool is_facing) { return 2 * point + is_facing; }

/* Uses the sorter up. */
bool cw_log_cracks(const cw_map *map, cw_sorter *sorter, cw_fault_log *log);
