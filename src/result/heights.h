/* In plan, features come with their own heights. This is for the formats in which a vertex has only one. */
#pragma once

#include "result/stream.h"

/* Can the heights of its features differ from those of their vertices? All ranks give the same answer. */
bool cw_has_own_heights(const cw_store *store);

/* A cw_position for each corner of a batch's features, in their order. Loose geometry has none. */
bool cw_locate_corners(const cw_complex *complex, const cw_feature_batch *batch, cw_words *positions);

/* A step for a stream of features on this complex, which gives each corner the height of its vertex. */
bool cw_take_vertex_heights(void *complex, cw_job *job, cw_feature_batch *batch);
