/* Stands in for this folder in a build without GDAL. */
#include "formats/gdal/gdal.h"

static bool refuse(const void *unused, const void *unused_too) {
    (void)unused, (void)unused_too;
    return cw_fail_system("this needs GDAL, and cellweld was built without it; install the package "
                          "libgdal-dev and build again with -Dgdal=enabled");
}

bool cw_shapefile_read(cw_import *import, const char *path) { return refuse(import, path); }
bool cw_geopackage_read(cw_import *import, const char *path) { return refuse(import, path); }
bool cw_flatgeobuf_read(cw_import *import, const char *path) { return refuse(import, path); }
bool cw_dxf_read(cw_import *import, const char *path) { return refuse(import, path); }
bool cw_geodatabase_read(cw_import *import, const char *path) { return refuse(import, path); }
bool cw_gml_read(cw_import *import, cw_input *input) { return refuse(import, input); }
bool cw_kml_read(cw_import *import, cw_input *input) { return refuse(import, input); }
bool cw_shapefile_write(const cw_export *export) { return refuse(export, NULL); }
bool cw_geopackage_write(const cw_export *export) { return refuse(export, NULL); }
bool cw_flatgeobuf_write(const cw_export *export) { return refuse(export, NULL); }
bool cw_dxf_write(const cw_export *export) { return refuse(export, NULL); }
bool cw_topology_write(const cw_export *export) { return refuse(export, NULL); }
bool cw_reproject(cw_import *import) { return refuse(import, NULL); }

cw_projection *cw_projection_open(cw_store *store, cw_span target, const double *transform) {
    (void)target;
    refuse(store, transform);
    return NULL;
}

void cw_projection_close(cw_projection **projection) { *projection = NULL; }

bool cw_project_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)context;
    return refuse(job, batch);
}

bool cw_identify_system(cw_span wkt, cw_warnings *warnings, cw_text *identified) {
    (void)wkt, (void)warnings, (void)identified;
    return true;
}
