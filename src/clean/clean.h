/* Cleans the map in a finished store: makes its polygons valid, resolves overlaps, fills gaps and cracks, and
 * joins its lines. The cleaned features are the input of a complex of their own, which becomes the result. */
#pragma once

#include "clean/transfers.h"

/* By the settings that the store holds. The step has to be pending, and is made afterwards. */
bool cw_clean_map(cw_store *store, cw_overlap_chooser chooser);
