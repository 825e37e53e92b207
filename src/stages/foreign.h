/* Files that hold geometry, but that no reader takes from a folder or an archive. */
#pragma once

#include "base/text.h"

/* Does the answer depend on the start of the file? */
bool cw_foreign_needs_start(const char *path);

bool cw_is_foreign(const char *path, cw_span start);
