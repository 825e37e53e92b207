/* The file beside a table that names its reference system. */
#pragma once

#include "base/warnings.h"

/* Appends the system in a .prj file, as model/crs.h spells it. */
bool cw_read_projection_file(const char *path, cw_warnings *warnings, cw_text *spelling);
