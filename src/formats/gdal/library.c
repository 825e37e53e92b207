#include "formats/gdal/library.h"

#include <stdio.h>

#include "formats/gdal/soname.h"

cw_gdal_functions cw_gdal;

static CPLHTTPResult *refuse_to_fetch(const char *url, CSLConstList options, GDALProgressFunc progress,
                                      void *progress_context, CPLHTTPFetchWriteFunc write,
                                      void *write_context, void *context) {
    (void)url, (void)options, (void)progress, (void)progress_context, (void)write, (void)write_context,
        (void)context;
    CPLHTTPResult *refusal = cw_gdal.CPLCalloc(1, sizeof *refusal);
    refusal->nStatus = 1;
    refusal->pszErrBuf = cw_gdal.CPLStrdup("cellweld does not use the network");
    return refusal;
}

static void configure(void) {
    static const char *const settings[][2] = {
        {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
        {"GDAL_PAM_ENABLED", "NO"},
        {"OGR_SQLITE_STATIC_VIRTUAL_OGR", "NO"}, /* such tables would open other files */
        {"GDAL_DISABLE_READDIR_ON_OPEN", "YES"}, /* a folder of tiles would be listed once for each */
        {"OGR_CURRENT_DATE", "1970-01-01T00:00:00.000Z"},
        {"OGR_GPKG_ALLOW_THREADED_RTREE", "NO"}, /* its bytes would depend on timing */
        {"OGR_SQLITE_JOURNAL", "OFF"},           /* what GDAL writes is only a draft */
        {"OGR_SQLITE_SYNCHRONOUS", "OFF"},
        {"SHAPE_REWIND_ON_WRITE", "NO"}, /* it takes a hole with heights for an outline */
        {"DXF_MERGE_BLOCK_GEOMETRIES", "FALSE"},
        {"DXF_ENCODING", "UTF-8"}, /* of the copy that it gets */
        {"DXF_WRITE_HATCH", "NO"},
        /* These go before the user's environment, which could make GDAL open what a file names. */
        {"GML_PARSER", "EXPAT"},
        {"GML_SKIP_RESOLVE_ELEMS", "ALL"},
        {"GML_USE_SCHEMA_IMPORT", "NO"},
        {"LIBKML_EXTERNAL_STYLE", "NO"},
        {"LIBKML_RESOLVE_STYLE", "NO"},
        {"LIBKML_READ_GROUND_OVERLAY", "NO"}, /* the frame of an image is no face */
        {"LIBKML_LAUNDER_FIELD_NAMES", "NO"},
    };
    for (size_t i = 0; i < CW_LENGTH(settings); i++)
        cw_gdal.CPLSetConfigOption(settings[i][0], settings[i][1]);
    cw_gdal.CPLHTTPSetFetchCallback(refuse_to_fetch, NULL);
    cw_gdal.OSRSetPROJEnableNetwork(false);
    cw_gdal.RegisterOGRDXF();
    cw_gdal.RegisterOGRFlatGeobuf();
    cw_gdal.RegisterOGRGeoPackage();
    cw_gdal.RegisterOGRShape();
}

static bool load(void) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool loaded;
    pthread_mutex_lock(&lock);
    if (!loaded &&
        cw_library_load(CW_GDAL_SONAME, CW_GDAL_PACKAGE, CW_GDAL_SYMBOLS(CW_SYMBOL_NAME), &cw_gdal)) {
        configure();
        loaded = true;
    }
    bool result = loaded;
    pthread_mutex_unlock(&lock);
    return result;
}

/* GDAL warns of every time in a GeoPackage that is not in UTC, its own too, and reads it all the same. Only
 * the wording tells that from the warning of a value that it cannot read. */
static bool is_harmless(const char *warning) {
    CW_TRY(strstr(warning, "Non-conformant content") == warning);
    return strstr(warning, "successfully parsed");
}

static void hear(CPLErr level, CPLErrorNum number, const char *message) {
    (void)number;
    cw_gdal_scope *scope = cw_gdal.CPLGetErrorHandlerUserData();
    if (level == CE_Warning && is_harmless(message))
        return;
    if (level == CE_Warning) {
        cw_warn_about(scope->warnings, "GDAL has given # warning{|s}", cw_span_of(message));
    } else if (level >= CE_Failure && !scope->failed) {
        scope->failed = true;
        snprintf(scope->failure, sizeof scope->failure, "%s", message);
    }
}

bool cw_gdal_begin(cw_gdal_scope *scope, cw_warnings *warnings) {
    CW_TRY(load());
    *scope = (cw_gdal_scope){warnings};
    cw_gdal.CPLPushErrorHandlerEx(hear, scope);
    return true;
}

bool cw_gdal_add_driver(const char *function) {
    CW_AUTO cw_text names = {0};
    void (*add)(void);
    cw_put_bytes(&names, function, strlen(function) + 1);
    CW_TRY(load());
    CW_TRY(cw_text_string(&names));
    CW_TRY(cw_library_load(CW_GDAL_SONAME, CW_GDAL_PACKAGE, names.items, (void *)&add));
    add();
    return true;
}

void cw_gdal_end(cw_gdal_scope *scope) {
    if (scope->warnings)
        cw_gdal.CPLPopErrorHandler();
    scope->warnings = NULL;
}

bool cw_gdal_check(cw_gdal_scope *scope, bool worked, const char *action) {
    if (!scope->failed)
        return worked || cw_fail("GDAL cannot %s", action);
    scope->failed = false;
    return cw_fail("GDAL cannot %s: %s", action, scope->failure);
}

void cw_gdal_close_dataset(GDALDatasetH *dataset) {
    if (*dataset)
        (void)cw_gdal.GDALClose(*dataset);
    *dataset = NULL;
}

void cw_gdal_free_feature(OGRFeatureH *feature) {
    if (*feature)
        cw_gdal.OGR_F_Destroy(*feature);
}

void cw_gdal_free_geometry(OGRGeometryH *geometry) {
    if (*geometry)
        cw_gdal.OGR_G_DestroyGeometry(*geometry);
}

void cw_gdal_free_system(OGRSpatialReferenceH *system) {
    if (*system)
        cw_gdal.OSRRelease(*system);
}
