/* Wavefront OBJ, with its material libraries. */
#pragma once

#include "formats/format.h"

/* After "usemtl" this ends a material, as it does in the files of Blender. */
#define CW_OBJ_NO_MATERIAL "(null)"

bool cw_obj_write(const cw_export *export);
