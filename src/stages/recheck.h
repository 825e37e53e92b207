/* A store cannot tell whether a recipe's callbacks are still those that chose its features. So a source that
 * went through callbacks is read again, and what comes of it is compared with what the store has. */
#pragma once

#include "input/import.h"

/* `import` has read a file, and has not ended. Says whether it took the same features, with the same
 * attributes, as the source with this number. It reads the records of both. */
bool cw_import_matches_source(cw_import *import, uint64_t source, bool *matches);
