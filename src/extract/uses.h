/* The corners, sides, faces and solids of a stream's geometries are uses of the result's cells. */
#pragma once

#include "result/stream.h"

/* Fills the maps and the first members of an empty complex, up to dimension `top`, with the uses as its input
 * cells. The stream needs face terms unless `top` is 0. `of_features` gets how many uses come before those of
 * featureless cells. */
bool cw_number_uses(const cw_feature_stream *stream, unsigned top, cw_complex *complex,
                    uint64_t of_features[CW_SOLIDS + 1]);
