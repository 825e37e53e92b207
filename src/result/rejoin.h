/* For formats of simple features, in which the parts of a polygon may not share a side. */
#pragma once

#include "result/stream.h"

/* A step that makes the faces of each geometry of a map the valid polygons that they cover together. It is
 * for a complex whose faces are split. A geometry that it changes loses its terms and its traits. */
bool cw_rejoin_fragments(void *unused, cw_job *job, cw_feature_batch *batch);
