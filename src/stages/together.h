/* The end of an import that a team has shared out. */
#pragma once

#include "store/store.h"

/* Collective. Afterwards every rank lists all sources and skipped features, and has the reference system and
 * orientation that one process would have. Fails where one process would, if two ranks' sources disagree. */
bool cw_import_together(cw_store *store);
