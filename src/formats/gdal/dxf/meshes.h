/* 3D faces, polyface meshes, polygon meshes and MESH entities. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/dxf/shape.h"

bool cw_dxf_is_mesh(cw_dxf_groups entity);

/* Does the drawing show a smooth surface in place of its faces? */
bool cw_dxf_is_smoothed(cw_dxf_groups mesh);

/* Adds a ring for each face. Loose edges are the sides of no face, and are not added. */
bool cw_dxf_add_mesh(cw_dxf_shape *shape, cw_dxf_groups entity, bool *has_loose_edges);
