/* Cuts the cells of a map by each other, so that edges meet only at vertices and faces only along edges. */
#pragma once

#include "store/store.h"

/* Fails, with the remedy, unless the faces of a merged store can be split. */
bool cw_require_arrangeable(const cw_store *store, bool partitions);

/* Fills an empty complex with the cells of the one before it, cut. With the store's setting `partition`,
 * lines cut faces too, and the enclosed regions that no face covers become faces. */
bool cw_arrange(const cw_store *store, cw_complex *arranged);

/* Has that left every cell as it was? */
bool cw_is_unchanged(const cw_complex *arranged);
