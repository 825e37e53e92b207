/* A step for the polygons of a map that came in valid, and that the merge has made invalid. */
#pragma once

#include "result/stream.h"

typedef struct {
    const cw_store *store;
    cw_warnings *warnings, *notes; /* each may be NULL */
} cw_mending;

/* False if no vertex has moved and no edge was cut, so that the step would do nothing. */
bool cw_may_spoil_polygons(const cw_store *store);

/* Replaces such polygons by valid ones of the same area on the same vertices, or else names them in a
 * warning. Features need the numbers that they have in the store. A mended geometry has no edge terms, and
 * its faces are no cells of the result. */
bool cw_mend_polygons(void *mending, cw_job *job, cw_feature_batch *batch);
