/* Where an export puts its points: an affine map, and after it another reference system. */
#pragma once

#include "result/stream.h"

typedef struct {
    const double *transform; /* three rows of four; may be NULL */
    cw_span crs;             /* as model/crs.h spells it; empty to stay in the store's */
    /* With a `crs`: takes the points of a batch there, on any thread. They come with easting first. */
    cw_feature_step reproject;
    void *context;
} cw_placement;

/* Adds the steps, unless it is NULL. `is_north_first` is about the store's coordinates. */
void cw_add_placement(cw_feature_stream *stream, const cw_placement *placement, bool is_north_first);

/* A step that takes away the boxes which features have brought from their files. Its context is the warnings,
 * or NULL. */
bool cw_drop_extents(void *warnings, cw_job *job, cw_feature_batch *batch);
