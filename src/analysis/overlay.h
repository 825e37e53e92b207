/* The area over which two faces in space lie against each other, by an overlay in GEOS. */
#pragma once

#include "model/geometry.h"

/* The first ring is the outline. */
typedef struct {
    size_t ring_count;
    const uint32_t *ring_sizes;
    const double *points;
    double normal[3]; /* of length 1 */
} cw_polygon;

typedef struct cw_overlay cw_overlay;

/* Loads GEOS. One thread uses it at a time. */
cw_overlay *cw_overlay_open(void);
void cw_overlay_close(cw_overlay **overlay);

/* The area of the part of `a` that has a part of `b` within `reach` along its normal. */
bool cw_overlay_area(cw_overlay *overlay, const cw_polygon *a, const cw_polygon *b, double reach,
                     double *area);
