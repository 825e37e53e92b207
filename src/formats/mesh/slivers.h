/* Rids a triangulation of triangles without area. */
#pragma once

#include "base/array.h"

/* `corners` has three indices into `points` for each triangle. Their number, their direction and the outline
 * that they fill stay as they are. A sliver with no triangle beyond its long side stays too. */
bool cw_flip_slivers(cw_counts *corners, const double *points);
