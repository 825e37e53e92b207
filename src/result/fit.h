/* Puts features, as they were imported, on the cells of a complex. */
#pragma once

#include "input/batch.h"

/* Which of its cells a geometry is told of. */
typedef enum {
    CW_NO_TERMS,
    CW_FACE_TERMS, /* `face_terms` and `solid_terms` */
    CW_ALL_TERMS,  /* also `edge_terms` and `face_is_first` */
} cw_wanted_terms;

typedef struct {
    cw_wanted_terms terms;
    bool in_plan;
    /* For a caller that wants no terms, and joins fragments again: a map's polygon that is valid as one ring
     * stays whole, which is much cheaper. */
    bool spares_simple_polygons;
} cw_fit_request;

/* The batch's corners have to be vertices of the complex already, and `points` has x, y, z for each. Edges
 * that were cut get their new corners, and faces give way to their fragments. Repeated points and spikes go
 * from rings, with what hangs on them. A collapsed part is dropped, and so is a geometry with no part left.
 * In plan, the points have the features' own heights, and new corners follow those. */
bool cw_fit_features(const cw_complex *complex, cw_fit_request request, double *points,
                     cw_feature_batch *batch);
