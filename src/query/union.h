/* The common outline in plan of features that come one at a time. */
#pragma once

#include "model/feature.h"
#include "planar/kernel.h"

/* It runs `count` times from the lesser end to the greater, or the other way if that is negative. */
typedef struct {
    cw_xy ends[2];
    double heights[2];
    int64_t count;
} cw_union_side;

typedef struct {
    cw_xy at;
    double height;
} cw_raised_point;

/* A zeroed union is empty. It must not move. */
typedef struct {
    CW_ARRAY(cw_union_side) sides;
    size_t settled; /* how many were left when they last cancelled */
    bool has_heights;
    CW_ARRAY(cw_raised_point) points;
    cw_kernel kernel;
    cw_shape shape;
} cw_union;

/* Leaves it empty. */
void cw_union_free(cw_union *outline);

/* Takes what the feature's faces cover, whether they are valid or not. */
bool cw_union_add(cw_union *outline, const cw_feature *feature);

/* Valid polygons in the arena, without corners. A point that has several heights gets the lowest. */
bool cw_union_finish(cw_union *outline, cw_arena *arena, cw_geometry *geometry);
