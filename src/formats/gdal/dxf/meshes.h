/* 3D faces, polyface meshes, polygon meshes and MESH entities. GDAL reads only some of them, so each goes
 * through it as a walk: the points of a polyline, which GDAL places with its block like any other. A walk has
 * the corners of each face in turn, and the last corner of each twice. In a block it starts with the origin
 * and the three axes, which show afterwards whether the block was mirrored. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "model/feature.h"

bool cw_dxf_is_mesh(cw_dxf_groups entity);

/* Does the drawing show a smooth surface in place of its faces? */
bool cw_dxf_is_smoothed(cw_dxf_groups mesh);

/* Sets the walk, which is empty for a mesh without faces. */
bool cw_dxf_walk_mesh(cw_dxf_groups mesh, bool in_block, cw_reals *walk);

/* Turns the line of a walk back into faces. Those of a mirrored block still face outwards. */
bool cw_dxf_faces_of_walk(cw_geometry *walk, bool in_block, cw_arena *arena);
