/* Turns rings round, with all that hangs on their corners. A ring keeps its first corner. Terms of cells are
 * left as they are. */
#pragma once

#include "model/feature.h"

/* Makes each face look the other way. */
void cw_geometry_reverse(cw_geometry *geometry);

/* Seen from above. */
typedef enum { CW_ANTICLOCKWISE, CW_CLOCKWISE } cw_winding;

/* For a writer: makes the outlines of a map run as its format asks, and all holes against their outlines. The
 * outlines of a body stay. False if memory runs out. */
bool cw_feature_wind(cw_feature *feature, cw_winding outlines);
