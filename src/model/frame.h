/* What the three numbers of a store's points mean. All its sources share one frame; input/frame.h brings
 * each into it. */
#pragma once

#include "model/geometry.h"
#include "model/record.h"

typedef struct {
    bool geographic;          /* x and y are degrees */
    bool north_first;         /* x is latitude or northing, so the coordinates mirror the world */
    bool is_declared;         /* by a source; else its metres are a guess */
    double metres_per_unit;   /* of x and y; 0 if geographic or unknown */
    double metres_per_height; /* 0 if unknown */
} cw_frame;

/* The frame that the store had with these units. Reads one source record, which has to be flushed. */
bool cw_frame_from(const cw_store *store, const cw_units *units, cw_frame *frame);

static inline bool cw_frame_of(const cw_store *store, cw_frame *frame) {
    return cw_frame_from(store, cw_store_units(store), frame);
}

static inline cw_axis_order cw_frame_order(const cw_frame *frame) {
    return frame->north_first ? CW_NORTHING_FIRST : CW_EASTING_FIRST;
}

/* Such as "m", "ft" or "°", for a distance in the coordinates; empty if nothing says what they are in. */
const char *cw_frame_unit(const cw_frame *frame);

/* Exchanges x and y of `count` points, `stride` doubles apart. */
void cw_swap_axes(double *points, size_t count, size_t stride);

cw_box cw_box_easting_first(const cw_frame *frame, cw_box box);
