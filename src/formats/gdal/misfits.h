/* SQLite lets a column hold values of any type, which GDAL forces into the declared one without a word. */
#pragma once

#include "formats/gdal/library.h"

/* Counts them in a warning, for one table of a GeoPackage. Costs a scan of the table. */
bool cw_warn_of_misfits(cw_gdal_scope *scope, GDALDatasetH dataset, OGRLayerH layer);
