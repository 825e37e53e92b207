/* Where the classes of vertices lie. */
#pragma once

#include "store/store.h"

/* Gives positions to the classes that the input vertices from `old_inputs` on have begun or joined. */
bool cw_locate_classes(cw_store *store, uint64_t old_inputs);
