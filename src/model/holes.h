/* Holes that are none. */
#pragma once

#include "model/feature.h"

/* Sets `*found` to whether a face has a hole with no corner inside its outline.
 * Needs the points. False if memory runs out. */
bool cw_find_stray_hole(const cw_geometry *geometry, bool *found);
