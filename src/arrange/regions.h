/* The regions between the segments of an arrangement, and the faces that wind round each. */
#pragma once

#include "arrange/figures.h"

typedef struct {
    int64_t winding;
    uint64_t sides[]; /* terms of the fragments of edges, which have the region on their left */
} cw_region_record;

/* Adds a record for each region and each face that winds round it. The major key is the face, and the minor
 * the region's least side. A region that has no face comes only with the mere lines, under CW_NONE, and with
 * the winding 1. `cells` names no level. */
bool cw_sort_regions(cw_drawn_cells cells, cw_sorter *records);
