/* Which of a face's own corners may cut its edges. */
#pragma once

#include "base/array.h"

typedef struct {
    size_t edges;
    const uint64_t *ends;   /* from and to, for each edge */
    const uint64_t *bounds; /* for each edge, two numbers that lie as far apart as it has cuts */
    const uint64_t *cuts;   /* their vertices, edge by edge, and in their order along it */
} cw_cut_face;

/* Gives a flag for each cut, which is set if the cut must not be made. */
bool cw_spare_own_corners(cw_cut_face face, cw_bytes *spared);
