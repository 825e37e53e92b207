/* Multilines: several lines side by side, such as the two faces of a wall. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/dxf/shape.h"

/* Adds each straight stroke as a path. The caps and the fill that its style may have are not read. */
bool cw_dxf_add_multiline(cw_dxf_shape *shape, cw_dxf_groups entity);
