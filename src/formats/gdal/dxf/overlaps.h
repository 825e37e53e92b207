/* Hatches whose loops cross each other or themselves, which no nesting can sort into faces. */
#pragma once

#include "formats/gdal/dxf/hatch.h"

/* Takes a nested hatch at height 0. If its faces are not what its loops fill, they are replaced, and none may
 * be left. */
bool cw_dxf_resolve_overlaps(cw_geometry *hatch, cw_dxf_hatch_style style, cw_arena *arena);
