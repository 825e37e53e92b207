/* Fits a geometry to split edges. */
#pragma once

#include "model/feature.h"
#include "store/lists.h"

/* Inserts the vertices at which its edges were split, with their values interpolated, and sets `edge_terms`.
 * The lists of `pieces` from `*edge` on belong to its edges; `starts` and `points` run beside their items.
 * In plan, a new corner takes the height that its side has there. */
bool cw_geometry_refine(cw_geometry *geometry, const cw_list_batch *pieces, const uint64_t *starts,
                        const double *points, bool in_plan, size_t *edge, cw_arena *arena);
