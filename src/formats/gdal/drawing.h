/* What the entities of a DXF drawing mean. GDAL gives its annotations as points and lines, and its closed
 * polylines as lines. */
#pragma once

#include "formats/gdal/library.h"
#include "model/feature.h"

/* The hashed handles of the dimensions, ascending. Finding them takes a pass over the file. */
bool cw_drawing_find_dimensions(cw_gdal_session *session, const char *location, cw_words *dimensions);

/* The warning for an entity that is no part of the model; else NULL. */
const char *cw_drawing_annotation(OGRFeatureH entity, const cw_words *dimensions);

/* Is the field worth keeping as an attribute? */
bool cw_drawing_keeps_field(OGRFeatureH entity, int field);

/* Makes a face of a closed polyline. */
bool cw_drawing_interpret(OGRFeatureH entity, cw_arena *arena, cw_feature *feature);
