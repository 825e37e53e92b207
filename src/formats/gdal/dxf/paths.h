/* Points, lines, polylines, arcs and solid fills. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/dxf/shape.h"

#define CW_DXF_PATH_TYPES "POINT LINE LWPOLYLINE POLYLINE ARC CIRCLE ELLIPSE SPLINE SOLID TRACE"

/* Fills an empty shape, in the coordinates of the entity's drawing or block. */
bool cw_dxf_read_path(cw_dxf_groups entity, cw_dxf_shape *shape, cw_geometry_kind *kind,
                      bool *has_only_fit_points);

/* Adds the corners of a light polyline, or of such a loop of a hatch, and the arcs between them. A closed one
 * ends with its first point. */
bool cw_dxf_add_corners(cw_dxf_shape *shape, cw_dxf_groups record, bool is_closed);
