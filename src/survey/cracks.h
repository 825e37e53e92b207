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

typedef struct {
    cw_facing facing;
    uint32_t half; /* of the strip's graph, with the uncovered ground on its left */
} cw_strip_facing;

typedef CW_ARRAY(cw_strip_facing) cw_strip_facings;

/* Appends how two edges of a strip face each other, if they do, and if the strip is the one to report it. */
bool cw_find_facing(const cw_map *map, const cw_strip *strip, uint32_t first, uint32_t second,
                    cw_strip_facings *facings);

/* Both file a record for cw_log_cracks. A side of a gap has no crack, whatever faces it. */
bool cw_file_facing(cw_sorter *sorter, const cw_facing *facing);
bool cw_file_gap_side(cw_sorter *sorter, const cw_region_side *side);

/* Uses the sorter up. */
bool cw_log_cracks(const cw_map *map, cw_sorter *sorter, cw_fault_log *log);
