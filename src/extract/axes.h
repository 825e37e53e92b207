/* A step for a store that has latitude or northing first, on the way to a format that has easting first. */
#pragma once

#include "result/stream.h"

/* It has no context. */
bool cw_exchange_axes(void *context, cw_job *job, cw_feature_batch *batch);
