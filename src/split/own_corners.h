/* Which of a face's own corners may cut its edges.
 *
 * Where two sides leave a corner almost together, as an arc does its tangent, the cuts close that cusp from
 * its tip, and the face only gets shorter. Any other cut at an own corner would pinch the face, and a face
 * that is all cusps would vanish, so those are spared. */
#pragma once

#include "base/array.h"

typedef struct {
    size_t edges;
    const uint64_t *ends;   /* from and to, for each edge */
    const uint64_t *bounds; /* for each edge, two numbers that lie as far apart as it has cuts */
    const uint64_t *cuts;   /* their vertices, edge by edge, and in their order along it */
} cw_cut_face;

/* Gives a flag for each cut. */
bool cw_spare_own_corners(cw_cut_face face, cw_bytes *spared);
