/* The engines by name. Besides `stream` there are the three formulations of the paper, for cross-checks and
 * for comparison. Those hold a whole dimension in memory, outside the budget, and cannot add to a merge. */
#pragma once

#include "weld/engine.h"

/* Fails for an unknown name, listing the known ones, and for an engine that this build lacks. */
const cw_engine *cw_engine_find(const char *name);
