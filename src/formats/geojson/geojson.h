/* GeoJSON (RFC 7946, and the "crs" member of 2008) and sequences of its features (RFC 8142, or one a line).
 * A source's header holds the foreign members of its FeatureCollection. */
#pragma once

#include "formats/format.h"

bool cw_geojson_recognise(cw_span start);
bool cw_geojson_read(cw_import *import, cw_input *input);
bool cw_geojson_write(const cw_export *export);

bool cw_geojsonseq_read(cw_import *import, cw_input *input);
bool cw_geojsonseq_write(const cw_export *export);
