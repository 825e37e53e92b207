/* Tables of text with a column of well-known text, or with columns for x and y. */
#pragma once

#include "formats/format.h"

bool cw_csv_read(cw_import *import, cw_input *input);
bool cw_csv_write(const cw_export *export);

/* Appends the system in a .prj file, as model/crs.h spells it. */
bool cw_read_projection_file(const char *path, cw_warnings *warnings, cw_text *spelling);
