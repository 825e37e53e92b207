/* A quick proof of validity for the polygons whose rings do not touch at all, which are nearly all. */
#pragma once

#include "planar/shape.h"

typedef struct {
    cw_xy least, greatest;
} cw_xy_box;

/* Memory that one proof keeps for the next: about 12 bytes for each corner. A zeroed one is empty. */
typedef struct {
    cw_counts next; /* for each corner, the one after it in its ring */
    cw_counts ring_ends;
    cw_bytes is_around; /* for each ring */
    CW_ARRAY(cw_xy_box) boxes;
} cw_prover;

void cw_prover_free(cw_prover *prover);

/* If it sets `*is_valid`, the shape is valid. Otherwise cw_judge_validity has to tell. */
bool cw_prove_valid(cw_prover *prover, const cw_shape *shape, bool *is_valid);
