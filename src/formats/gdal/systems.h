/* Between the spelling of a reference system and GDAL's object for it. */
#pragma once

#include "formats/gdal/library.h"

/* Appends WKT, with the code of the system if GDAL can tell it; nothing for NULL or an undefined system. */
bool cw_gdal_put_system(cw_gdal_scope *scope, OGRSpatialReferenceH system, cw_text *text);

/* Longitude or easting is its first axis. Takes only codes and WKT: GDAL would read other text as the name of
 * a file or a URL. */
bool cw_gdal_make_system(cw_gdal_scope *scope, cw_span spelling, OGRSpatialReferenceH *system);
