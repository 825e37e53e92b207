/* Splits the edges of the weld at the vertices that lie on them, which closes T-junctions. */
#pragma once

#include "store/store.h"

/* Makes the store's complex of this step, unless no edge has such a vertex, and sets the step's state. */
bool cw_split_complex(cw_store *store);
