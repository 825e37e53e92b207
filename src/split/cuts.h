/* Where edges are to be cut: at the vertices within ε of their interior, except as own_corners.h has it. */
#pragma once

#include "external/sorter.h"
#include "split/near.h"

/* Both tables are scratch. */
typedef struct {
    /* For each edge those beside it, in their order along it. There are no lists if no edge has any. */
    cw_lists vertices;
    cw_column
        spared; /* for each of those, CW_NONE unless one of the edge's faces forbids the cut; may be closed */
} cw_cuts;

/* Start with a zeroed one. A fixed edge is cut only where that does not bend it. `fixed_edges` has CW_NONE
 * for the others, and is closed if there are none. */
bool cw_find_cuts(const cw_complex *complex, const cw_metric *metric, const cw_column *fixed_edges,
                  bool spares_own_corners, cw_cuts *cuts);

/* The two steps of that for a caller that chooses its own cuts, of which none is spared. */
bool cw_sort_cut(void *sorter, const cw_near_vertex *near);
bool cw_list_cuts(const cw_complex *complex, cw_sorter *sorter, const cw_column *fixed_edges, cw_cuts *cuts);

void cw_cuts_close(cw_cuts *cuts);

/* Where a run of faces from `first` should end, so that the cuts or segments of their edges fit in a batch.
 * `bounds` has two numbers for each edge of each face, which lie as far apart as it has those. */
size_t cw_end_of_face_run(const cw_workspace *space, const cw_list_batch *faces, size_t first,
                          const uint64_t *bounds);
