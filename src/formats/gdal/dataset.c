#include "formats/gdal/dataset.h"

#include <unistd.h>

#include "catalogue/measures.h"
#include "formats/gdal/systems.h"
#include "io/path.h"

#define DRAFT_NAME "draft"

/* Without it, a GeoPackage would claim to be in degrees. */
#define UNDEFINED_PLANE "LOCAL_CS[\"Undefined Cartesian SRS\"]"

static bool find_system(cw_dataset *dataset, const char *driver) {
    cw_extract *extract = dataset->export->extract;
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span spelling;
    CW_TRY(cw_extract_crs(extract, &arena, &spelling));
    if (strcmp(driver, "DXF") == 0)
        return true;
    if (spelling.size == 0 && cw_extract_frame(extract)->geographic)
        spelling = CW_SPAN(CW_CRS_LONGITUDE_LATITUDE);
    if (spelling.size == 0 && strcmp(driver, "GPKG") == 0)
        spelling = CW_SPAN(UNDEFINED_PLANE);
    if (spelling.size == 0 || cw_gdal_make_system(&dataset->scope, spelling, &dataset->system))
        return true;
    cw_gdal_free_system(&dataset->system);
    dataset->system = NULL;
    cw_warn_about(cw_extract_warnings(extract),
                  "GDAL does not know the reference system, so the output has none", cw_crs_name(spelling));
    return cw_last_error()->kind == CW_ERROR_INPUT;
}

static char *draft_path(const cw_dataset *dataset, const char *extension) {
    char name[32];
    snprintf(name, sizeof name, DRAFT_NAME "%s", extension);
    return cw_path_join(dataset->folder.path, name);
}

bool cw_dataset_open(cw_dataset *dataset, const cw_export *export, const char *driver,
                     const char *extension) {
    *dataset = (cw_dataset){.export = export};
    CW_TRY(cw_gdal_begin(&dataset->scope, cw_extract_warnings(export->extract)));
    CW_TRY(find_system(dataset, driver));
    CW_TRY(cw_scratch_folder_open(&dataset->folder, cw_extract_space(export->extract)->scratch_folder) &&
           (dataset->file = draft_path(dataset, extension)));
    dataset->handle =
        cw_gdal.GDALCreate(cw_gdal.GDALGetDriverByName(driver), dataset->file, 0, 0, 0, GDT_Unknown, NULL);
    CW_TRY(cw_gdal_check(&dataset->scope, dataset->handle, "create it"));
    dataset->in_transaction = cw_gdal.GDALDatasetTestCapability(dataset->handle, ODsCTransactions);
    bool started = !dataset->in_transaction ||
                   cw_gdal.GDALDatasetStartTransaction(dataset->handle, false) == OGRERR_NONE;
    return cw_gdal_check(&dataset->scope, started, "create it");
}

OGRLayerH cw_dataset_add_layer(cw_dataset *dataset, const char *name, OGRwkbGeometryType type,
                               const char *const *options) {
    OGRLayerH layer =
        cw_gdal.GDALDatasetCreateLayer(dataset->handle, name, dataset->system, type, (char **)options);
    return cw_gdal_check(&dataset->scope, layer, "create a layer") ? layer : NULL;
}

bool cw_dataset_add_record(cw_gdal_scope *scope, OGRLayerH layer, OGRFeatureH record, cw_text *wkb) {
    OGRGeometryH shape = NULL;
    CW_TRY(!wkb->failed);
    bool made =
        wkb->count == 0 || cw_gdal.OGR_G_CreateFromWkbEx(wkb->items, NULL, &shape, wkb->count) == OGRERR_NONE;
    wkb->count = 0;
    return cw_gdal_check(scope,
                         made && cw_gdal.OGR_F_SetGeometryDirectly(record, shape) == OGRERR_NONE &&
                             cw_gdal.OGR_L_CreateFeature(layer, record) == OGRERR_NONE,
                         "write a feature");
}

bool cw_dataset_complete(cw_dataset *dataset) {
    bool committed =
        !dataset->in_transaction || cw_gdal.GDALDatasetCommitTransaction(dataset->handle) == OGRERR_NONE;
    cw_gdal_close_dataset(&dataset->handle);
    return cw_gdal_check(&dataset->scope, committed, "complete it");
}

bool cw_dataset_finish(cw_dataset *dataset, const char *path) {
    CW_TRY(cw_dataset_complete(dataset));
    return cw_outputs_add_copy(dataset->export->outputs, path, dataset->file);
}

bool cw_dataset_add_companion(cw_dataset *dataset, const char *extension, const char *path) {
    CW_AUTO char *draft = draft_path(dataset, extension);
    CW_TRY(draft);
    return access(draft, F_OK) == 0 ? cw_outputs_add_copy(dataset->export->outputs, path, draft)
                                    : cw_outputs_remove(dataset->export->outputs, path);
}

void cw_dataset_close(cw_dataset *dataset) {
    cw_gdal_close_dataset(&dataset->handle);
    cw_gdal_free_system(&dataset->system);
    cw_scratch_folder_close(&dataset->folder);
    cw_free(dataset->file);
    cw_gdal_end(&dataset->scope);
    *dataset = (cw_dataset){0};
}
