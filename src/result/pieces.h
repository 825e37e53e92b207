/* From the merged complex to the split one. */
#pragma once

#include "store/store.h"

/* Replaces terms of merged cells, of dimension 2 or more, by those of the final complex. CW_NONE stays. */
bool cw_follow_split(const cw_store *store, unsigned dimension, uint64_t *terms, size_t count);

/* For each term of a merged edge, a list of the terms of its pieces in the split complex, in the term's
 * direction; for CW_NONE an empty list. `starts`, unless NULL, gets the vertex at which each piece starts. */
bool cw_edge_pieces(const cw_store *store, const uint64_t *terms, size_t count, cw_list_batch *pieces,
                    cw_words *starts);
