/* What goes through GDAL: Shapefile, GeoPackage, FlatGeobuf, DXF, geodatabases, GML, KML, and reprojection.
 * The library is loaded at the first call, and its memory lies outside the budget. In a build without it,
 * each call fails. */
#pragma once

#include "formats/format.h"

bool cw_shapefile_read(cw_import *import, const char *path);
bool cw_geopackage_read(cw_import *import, const char *path);
bool cw_flatgeobuf_read(cw_import *import, const char *path);
bool cw_dxf_read(cw_import *import, const char *path);
bool cw_geodatabase_read(cw_import *import, const char *path);
bool cw_gml_read(cw_import *import, cw_input *input);
bool cw_kml_read(cw_import *import, cw_input *input);

bool cw_shapefile_write(const cw_export *export);
bool cw_geopackage_write(const cw_export *export);
bool cw_flatgeobuf_write(const cw_export *export);
bool cw_dxf_write(const cw_export *export);

/* A GeoPackage with the layers node, edge and face. */
bool cw_topology_write(const cw_export *export);

/* Takes the vertices that the source has added since the last call from the system that it has declared to
 * that of its `crs` option, which the source then declares. Costs a pass over them. */
bool cw_reproject(cw_import *import);

/* The same for an export, from the store's system to the one that `target` spells. `transform` is the one
 * that comes before, or NULL. */
typedef struct cw_projection cw_projection;
cw_projection *cw_projection_open(cw_store *store, cw_span target, const double *transform);
void cw_projection_close(cw_projection **projection);

/* A step on a stream, whose context is a projection. */
bool cw_project_batch(void *context, cw_job *job, cw_feature_batch *batch);

/* Appends the WKT of the registered system that equals this one, or else its own. Nothing if GDAL cannot read
 * it, or in a build without GDAL. */
bool cw_identify_system(cw_span wkt, cw_warnings *warnings, cw_text *identified);
