/* Visits files in byte order of their paths, in any locale. Names that start with a dot match only a dot.
 * If the paths do not fit in a part of the memory, the folders are read once for each part. */
#pragma once

#include "base/text.h"
#include "store/workspace.h"

typedef bool (*cw_path_visitor)(void *context, const char *path);

/* `*`, `?` and `[…]` may stand in any name of the pattern. */
bool cw_pattern_each(const cw_workspace *space, const char *pattern, cw_path_visitor visit, void *context);
bool cw_folder_each(const cw_workspace *space, const char *folder, cw_path_visitor visit, void *context);
