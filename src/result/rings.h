/* From a face's edges to rings, and from rings to polygons. */
#pragma once

#include "base/array.h"

typedef struct {
    cw_words corners;
    cw_counts sizes;
} cw_rings;

/* Appends the rings that the sides form. `sides` has two vertices for each, from and to unless not
 * `oriented`. Sets `*open` if some form none. */
bool cw_trace_rings(const uint64_t *sides, size_t count, bool oriented, cw_rings *rings, bool *open);

/* Reorders the rings of one face, with their corners and points, so that each outline is followed by its
 * holes. Appends the number of rings in each polygon. */
bool cw_nest_rings(uint32_t *sizes, size_t count, uint64_t *corners, double *points, bool oriented,
                   cw_counts *polygons);
