/* Gives a geometry that was drawn anew in plan what hung on the old one. */
#pragma once

#include "model/feature.h"
#include "planar/xy.h"

/* Each corner takes its height, texture coordinates and normal from the nearest point on the old sides, and
 * each face or path its semantics, material and texture from the one that this point belongs to. Both
 * geometries are lines, or both surfaces. */
bool cw_geometry_inherit(cw_geometry *drawn, const cw_geometry *old, cw_xy scale, cw_arena *arena);
