/* The result from above, as bytes for plan.js: its shapes if they fit, and else a picture of its density. */
#pragma once

#include "model/geometry.h"
#include "store/store.h"

enum { CW_PLAN_MOST_BYTES = 4200000 };

typedef struct {
    cw_text bytes;
    double unit;          /* of the grid, which starts at the least corner of the extent */
    size_t width, height; /* of a picture; 0 for shapes */
    uint64_t seams[2];    /* by cw_seam_kind */
} cw_plan;

static inline void cw_plan_free(cw_plan *plan) { cw_free(plan->bytes.items); }

bool cw_draw_plan(cw_store *store, const cw_box *extent, cw_plan *plan);
