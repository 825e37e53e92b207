/* Where the classes of vertices lie. */
#pragma once

#include "store/store.h"

/* Places the classes that the input vertices from `old_inputs` on have founded or joined. */
bool cw_locate_classes(cw_store *store, uint64_t old_inputs);
