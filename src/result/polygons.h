/* From the rings of one face to valid polygons. */
#pragma once

#include "base/array.h"

/* One or more rings as cw_trace_rings gives them, with the points of their corners. */
typedef struct {
    const uint32_t *sizes;
    size_t count;
    uint64_t *corners;
    double *points;
    bool oriented;
} cw_face_rings;

/* Reorders the corners and points so that each outline is followed by its holes, no ring touches itself, and
 * no polygon falls apart where rings touch. Rings that are sound already keep their first corners. Appends
 * the size of each ring to `ring_sizes`, and the number of rings in each polygon to `polygon_sizes`. */
bool cw_make_polygons(const cw_face_rings *given, cw_counts *ring_sizes, cw_counts *polygon_sizes);
