/* OFF, with the colours, normals and texture coordinates of its variants COFF, NOFF and STOFF. */
#pragma once

#include "formats/format.h"

bool cw_off_write(const cw_export *export);
