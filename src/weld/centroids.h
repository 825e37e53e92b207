/* Where the classes of vertices lie. */
#pragma once

#include "weld/weld.h"

/* Gives positions to the classes that the input vertices from `old_inputs` on have begun or joined. */
bool cw_locate_classes(const cw_weld *weld, uint64_t old_inputs);
