/* Splits edges at the vertices that lie on them, which closes T-junctions. */
#pragma once

#include "split/cuts.h"

/* Fills an empty complex with the cells of the one before it, cut at these vertices, and closes the cuts. Its
 * own vertices, if it has any, have to be welded. */
bool cw_split_at(cw_complex *split, cw_cuts *cuts);

/* Opens scratch lists with the faces of the complex before, on the fragments of their edges. */
bool cw_write_faces_on_segments(const cw_complex *split, cw_lists *faces);
