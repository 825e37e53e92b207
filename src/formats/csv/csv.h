/* Tables of text with a column of well-known text, or with columns for x and y. */
#pragma once

#include "formats/format.h"

bool cw_csv_read(cw_import *import, cw_input *input);
bool cw_csv_write(const cw_export *export);
