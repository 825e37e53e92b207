/* Measures a map in metres, whatever its coordinates are in. Degrees and Mercator maps are measured at their
 * own latitude. */
#pragma once

#include "catalogue/measures.h"
#include "strips/drawing.h"

typedef struct {
    cw_metric metric;
    double metres_per_unit; /* of projected coordinates */
    double metres_per_height;
    bool is_mercator; /* such a map grows with the latitude */
    bool is_guess;    /* nothing says what their unit is, so it counts as a metre */
} cw_ruler;

bool cw_ruler_of(const cw_store *store, cw_ruler *ruler);

/* How many metres a step of 1 on each axis is at a point. */
cw_xy cw_ruler_scale(const cw_ruler *ruler, cw_xy at);

/* How far a length goes at most on each axis, anywhere in a drawing. */
cw_xy cw_ruler_reach(const cw_ruler *ruler, const cw_drawing *drawing, double metres);

/* The radius, in coordinates, within which a vertex counts as lying on a side: two micrometres. */
double cw_ruler_touch(const cw_ruler *ruler);

/* Sums the area and the length of sides that together are closed. Start with a zeroed one. */
typedef struct {
    bool has_origin;
    cw_xy origin;
    double twice_area;
    cw_xy moment;
} cw_area_sum;

void cw_area_add(cw_area_sum *sum, cw_xy from, cw_xy to);

/* In square metres; positive if the sides have it on their left. */
double cw_ruler_area(const cw_ruler *ruler, const cw_area_sum *sum);

double cw_ruler_ring_area(const cw_ruler *ruler, const cw_xy *corners, size_t count);
