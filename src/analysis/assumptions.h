/* Says what a finished merge took for granted when it converted an ε with a unit. */
#pragma once

#include "store/store.h"

/* Adds notes, and warnings where the data gives reason to doubt. Collective. */
bool cw_state_assumptions(cw_store *store);
