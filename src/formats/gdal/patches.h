/* The triangle strips of a MultiPatch. Every other triangle of a strip is listed the wrong way round, and
 * GDAL heeds that neither when it reads nor when it writes. */
#pragma once

#include "model/feature.h"

/* For the triangles of one of GDAL's TINs, as 9 numbers each: if they are a strip, makes all look as the
 * first. */
void cw_patch_untwist_strip(double *triangles, size_t count);

/* Starts a triangle at its second corner where GDAL would join it to the one before as a strip, which other
 * programs would read reversed. Changes only the points. */
void cw_patch_avoid_strips(cw_geometry *geometry);
