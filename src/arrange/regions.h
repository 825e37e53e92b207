/* The regions between the segments of an arrangement, and the faces that wind round each. */
#pragma once

#include "store/complex.h"
#include "strips/drawing.h"

/* Opens a drawing with a figure for each segment of the noded lines, and in it a path for each face that has
 * the segment. A segment without a face is drawn only `with_mere_lines`. */
bool cw_draw_segments(const cw_complex *complex, const cw_drawing *lines, bool with_mere_lines,
                      cw_drawing *segments);

typedef struct {
    int64_t winding;
    uint64_t sides[]; /* terms of segments, which have the region on their left */
} cw_region_record;

/* Adds a record for each region and each face that winds round it. The major key is the face, and the minor
 * the region's least side. A region that has no face comes only `with_uncovered`, under CW_NONE, and with the
 * winding 1. */
bool cw_sort_regions(const cw_drawing *segments, bool with_uncovered, cw_sorter *records);
