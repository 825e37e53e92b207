/* Gives a geometry of surfaces other rings through its own corners. */
#pragma once

#include "model/feature.h"
#include "planar/shape.h"

/* The shape is one that the kernel has made, and may be turned to run as the geometry did. If it has a corner
 * that the geometry lacks, nothing changes and `*is_done` is false. */
bool cw_reshape_geometry(cw_geometry *geometry, cw_shape *shape, cw_arena *arena, bool *is_done);
