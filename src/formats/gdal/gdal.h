/* What goes through GDAL: Shapefile, GeoPackage, FlatGeobuf, DXF, and reprojection. The library is loaded at
 * the first call, and its memory lies outside the budget. In a build without it, each call fails. */
#pragma once

#include "formats/format.h"

bool cw_shapefile_read(cw_import *import, const char *path);
bool cw_geopackage_read(cw_import *import, const char *path);
bool cw_flatgeobuf_read(cw_import *import, const char *path);
bool cw_dxf_read(cw_import *import, const char *path);

bool cw_shapefile_write(const cw_export *export);
bool cw_geopackage_write(const cw_export *export);
bool cw_flatgeobuf_write(const cw_export *export);
bool cw_dxf_write(const cw_export *export);

/* A GeoPackage with the layers node, edge and face. */
bool cw_topology_write(const cw_export *export);

/* Takes the vertices that the source has added since the last call from the system that it has declared to
 * that of its `crs` option, which the source then declares. Costs a pass over them. */
bool cw_reproject(cw_import *import);
