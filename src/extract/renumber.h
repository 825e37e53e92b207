/* A step that gives features the numbers of a subcomplex: their own, those of their corners, and unless `top`
 * is 0 all their terms. The stream has to have the features that the subcomplex was drawn from. */
#pragma once

#include "result/stream.h"

typedef struct {
    uint64_t uses[CW_SOLIDS + 1];
    uint64_t features;
} cw_use_counts;

/* It serves one walk at a time. */
typedef struct {
    const cw_complex *complex;
    unsigned top;         /* the highest dimension that is numbered */
    cw_use_counts passed; /* by the batches so far */
} cw_renumbering;

bool cw_renumber(void *renumbering, cw_job *job, cw_feature_batch *batch);
