/* What the three numbers of a store's points mean. All its sources share one frame; input/frame.h brings
 * each into it. */
#pragma once

#include "model/geometry.h"

/* Of stored coordinates. Release 1.0.0 settled none. */
typedef enum { CW_ORDER_UNSETTLED, CW_EASTING_FIRST, CW_NORTHING_FIRST } cw_axis_order;

typedef struct {
    bool geographic;          /* x and y are degrees */
    bool north_first;         /* x is latitude or northing, so the coordinates mirror the world */
    bool is_declared;         /* by a source; else its metres are a guess */
    double metres_per_unit;   /* of x and y; 0 if geographic or unknown */
    double metres_per_height; /* 0 if unknown */
} cw_frame;

static inline cw_axis_order cw_frame_order(const cw_frame *frame) {
    return frame->north_first ? CW_NORTHING_FIRST : CW_EASTING_FIRST;
}

/* Such as "m", "ft" or "°", for a distance in the coordinates; empty if nothing says what they are in. */
const char *cw_frame_unit(const cw_frame *frame);

/* Exchanges x and y of `count` points, `stride` doubles apart. */
void cw_swap_axes(double *points, size_t count, size_t stride);

cw_box cw_box_easting_first(const cw_frame *frame, cw_box box);
