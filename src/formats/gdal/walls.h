/* Bodies in a Shapefile of the type PolygonZ. Such a file is a plain list of rings, and GDAL takes each one
 * that does not run clockwise in plan for a hole: the walls of a body, and its roof or its floor. */
#pragma once

#include "base/warnings.h"
#include "model/feature.h"

/* If the rings of the geometry are those of a body, groups them into faces anew, in the arena. A warning
 * counts it if that changes anything. */
bool cw_restore_walls(cw_geometry *geometry, cw_arena *arena, cw_warnings *warnings);
