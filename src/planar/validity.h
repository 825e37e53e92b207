/* Whether polygons are valid by the rules of the OGC's simple features, as GEOS applies them, and how to make
 * them so. */
#pragma once

#include "planar/kernel.h"

typedef enum {
    CW_VALID,
    CW_TOO_FEW_CORNERS,
    CW_SELF_INTERSECTION,
    CW_RING_TOUCHES_ITSELF,
    CW_HOLE_OUTSIDE,
    CW_NESTED_RINGS,
    CW_DISCONNECTED_INTERIOR,
} cw_flaw;

/* Completes "the polygon …". */
const char *cw_flaw_text(cw_flaw flaw);

typedef struct {
    cw_flaw flaw;
    cw_xy near;
} cw_validity;

/* Exact. The shape's rings may run either way, but no corner may repeat the one before it. */
bool cw_judge_validity(cw_kernel *kernel, const cw_shape *shape, cw_validity *validity);

/* Replaces any shape by the valid polygons that cover what lies in one of its outlines, with a winding number
 * other than 0, and in no hole of that outline. */
bool cw_make_valid(cw_kernel *kernel, cw_shape *shape, double radius);
