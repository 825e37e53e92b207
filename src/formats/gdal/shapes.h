/* From GDAL's geometries to a feature's. */
#pragma once

#include "formats/gdal/library.h"
#include "model/feature.h"

/* Sets the feature's geometries, in the arena. `shape` may be NULL. Collections are flattened, and curves
 * become straight pieces. `is_patch` says that it is a MultiPatch of a Shapefile. */
bool cw_gdal_take_shape(cw_gdal_scope *scope, OGRGeometryH shape, bool is_patch, cw_arena *arena,
                        cw_feature *feature);
