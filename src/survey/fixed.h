/* The faults that a merge has to leave, because they lie within or between fixed sources. */
#pragma once

#include "survey/map.h"

/* For a finished store. Only the features of maps count. */
bool cw_warn_of_fixed_faults(cw_store *store, cw_fault_widths widths);
