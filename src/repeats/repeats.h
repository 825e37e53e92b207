/* Which features repeat earlier ones, and which need another id. */
#pragma once

#include "store/store.h"

/* Fills the store's empty statuses, and counts repeats and renamed features. */
bool cw_find_repeats(cw_store *store);
