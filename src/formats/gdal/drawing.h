/* What the entities of a DXF drawing mean. GDAL gives its annotations as points and lines, and its closed
 * polylines as lines. */
#pragma once

#include "formats/gdal/library.h"
#include "model/feature.h"

/* A pass over the text. It warns of what GDAL would drop in silence, and gives the hashed handles of the
 * dimensions, ascending. */
bool cw_drawing_survey(const char *path, cw_warnings *warnings, cw_words *dimensions);

/* Is the entity no part of the model? It is then counted in a warning. */
bool cw_drawing_leaves_out(OGRFeatureH entity, const cw_words *dimensions, cw_warnings *warnings);

/* Is the field worth keeping as an attribute? */
bool cw_drawing_keeps_field(OGRFeatureH entity, int field);

/* Makes a face of a closed polyline. */
bool cw_drawing_interpret(OGRFeatureH entity, cw_arena *arena, cw_feature *feature);
