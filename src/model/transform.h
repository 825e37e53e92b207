/* What an affine map, given as three rows of four, does to points and directions. */
#pragma once

#include "model/feature.h"

/* Does it turn a body inside out? False for NULL, which stands for no map. */
bool cw_transform_mirrors(const double *matrix);

/* Keeps the normal upright on its surface, on the same side of it, and as long as it was. */
void cw_transform_normal(const double *matrix, double normal[3]);

/* Does it move all points by the same amount? */
bool cw_transform_is_shift(const double *matrix);

void cw_transform_points(const double *matrix, double *points, size_t count);

/* After that, changes what else of a geometry has to follow: its normals, and the direction of its rings. */
void cw_follow_transform(const double *matrix, cw_geometry *geometry);

/* Makes the matrix that places a template, four rows of four, also do what the map does to directions. False,
 * without an error, if that leaves it infinite. */
bool cw_transform_placement(const double *matrix, double *placement);
