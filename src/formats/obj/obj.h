/* Wavefront OBJ, with its material libraries. */
#pragma once

#include "formats/format.h"

/* After "usemtl" this ends a material, as it does in the files of Blender. */
#define CW_OBJ_NO_MATERIAL "(null)"

/* All of an output without cells. Other programs refuse a file of no bytes, which a failed export leaves too.
 */
#define CW_OBJ_NOTHING "# This file has no vertices.\n"

bool cw_obj_write(const cw_export *export);
