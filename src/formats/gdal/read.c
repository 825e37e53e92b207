/* Layers into features. GDAL reads on one thread. */
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/progress.h"
#include "formats/gdal/drawing.h"
#include "formats/gdal/fields.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/shapes.h"
#include "formats/gdal/systems.h"
#include "formats/parts.h"
#include "import/crs.h"
#include "io/path.h"
#include "json/write.h"

typedef struct {
    cw_chunk chunk;
    cw_gdal_scope scope;
    GDALDatasetH dataset;
    bool is_drawing;
    bool has_patches; /* it is a Shapefile of the type MultiPatch */
    cw_words dimensions;
    const char *layer_name; /* set if features have to say their layer */
    uint64_t records;       /* in all layers so far */
    uint64_t record_bytes;
    cw_text attributes, header;
    cw_json_tree tree;
} reader;

static void close_reader(reader *in) {
    cw_gdal_close_dataset(&in->dataset);
    cw_gdal_end(&in->scope);
    cw_chunk_free(&in->chunk);
    cw_free(in->dimensions.items);
    cw_free(in->attributes.items);
    cw_free(in->header.items);
    cw_json_tree_free(&in->tree);
}

static bool take_attributes(reader *in, OGRFeatureH record, cw_feature *feature) {
    cw_text *object = &in->attributes;
    cw_put_char(object, '{');
    for (int field = 0, count = cw_gdal.OGR_F_GetFieldCount(record); field < count; field++)
        if (!in->is_drawing || cw_drawing_keeps_field(record, field))
            cw_gdal_put_field(&in->scope, record, field, &in->tree, object);
    if (in->layer_name) {
        cw_json_put_key(object, cw_gdal.OGR_F_GetFieldIndex(record, "layer") < 0 ? "layer" : "source_layer");
        cw_json_put_string(object, cw_span_of(in->layer_name));
    }
    cw_put_char(object, '}');
    return cw_arena_take(&in->chunk.arena, object, &feature->attributes);
}

static bool add_record(reader *in, OGRFeatureH record) {
    CW_TRY(cw_gdal_check(&in->scope, true, "read it"));
    if (in->is_drawing && cw_drawing_leaves_out(record, &in->dimensions, in->scope.warnings))
        return true;
    cw_feature feature = {.place = in->records};
    cw_arena *arena = &in->chunk.arena;
    CW_TRY(cw_gdal_take_shape(&in->scope, cw_gdal.OGR_F_GetGeometryRef(record), in->has_patches, arena,
                              &feature));
    CW_TRY(!in->is_drawing || cw_drawing_interpret(record, arena, &feature));
    return take_attributes(in, record, &feature) && cw_chunk_add_family(&in->chunk, (cw_family){1, &feature});
}

static bool read_records(reader *in, OGRLayerH layer) {
    cw_import *import = in->chunk.import;
    for (unsigned long long number = 1;; number++) {
        CW_SCOPED(cw_gdal_free_feature) OGRFeatureH record = cw_gdal.OGR_L_GetNextFeature(layer);
        if (!record && !in->scope.failed)
            return cw_chunk_store(&in->chunk, NULL);
        in->records++;
        CW_TRY(cw_progress_advance(in->record_bytes));
        if (!(record ? add_record(in, record) : cw_gdal_check(&in->scope, false, "read it"))) {
            cw_error_prefix("feature %llu", number);
            if (in->layer_name)
                cw_error_prefix("layer %s", in->layer_name);
            CW_TRY(record && cw_import_skip(import, in->records));
        }
        /* Features that a filter drops fill only the arena. */
        CW_TRY((!cw_chunk_is_full(&in->chunk) && number % 1024 != 0) || cw_chunk_store(&in->chunk, NULL));
    }
}

static bool read_layer(reader *in, OGRLayerH layer) {
    cw_import *import = in->chunk.import;
    CW_AUTO cw_text system = {0};
    if (!cw_gdal_put_system(&in->scope, cw_gdal.OGR_L_GetSpatialRef(layer), &system) ||
        !cw_import_crs(import, cw_text_span(&system)))
        return in->layer_name && cw_fail_at("layer %s", in->layer_name);
    cw_gdal_put_fields(&in->scope, layer, &in->header);
    /* Each layer has a system of its own. */
    return read_records(in, layer) && (!import->options->crs || cw_reproject(import));
}

static bool has_geometry(OGRLayerH layer) { return cw_gdal.OGR_L_GetGeomType(layer) != wkbNone; }

static bool refuse_layer(reader *in, const char *wanted) {
    CW_AUTO cw_text names = {0};
    for (int index = 0; index < cw_gdal.GDALDatasetGetLayerCount(in->dataset); index++)
        cw_put_format(&names, "%s%s", index ? ", " : "",
                      cw_gdal.OGR_L_GetName(cw_gdal.GDALDatasetGetLayer(in->dataset, index)));
    return cw_text_string(&names) &&
           cw_fail("it has no layer \"%s\"; its layers are %s", wanted, names.items);
}

static bool read_layers(reader *in, const char *wanted) {
    int count = cw_gdal.GDALDatasetGetLayerCount(in->dataset), with_geometry = 0;
    if (wanted) {
        OGRLayerH layer = cw_gdal.GDALDatasetGetLayerByName(in->dataset, wanted);
        return layer ? read_layer(in, layer) : refuse_layer(in, wanted);
    }
    for (int index = 0; index < count; index++)
        with_geometry += has_geometry(cw_gdal.GDALDatasetGetLayer(in->dataset, index));
    for (int index = 0; index < count; index++) {
        OGRLayerH layer = cw_gdal.GDALDatasetGetLayer(in->dataset, index);
        const char *name = cw_gdal.OGR_L_GetName(layer);
        in->layer_name = with_geometry > 1 ? name : NULL;
        if (has_geometry(layer))
            CW_TRY(read_layer(in, layer));
        else
            cw_warn_about(in->scope.warnings,
                          "# {table without geometry is|tables without geometry are} left out",
                          cw_span_of(name));
    }
    return true;
}

/* GDAL takes some names for addresses or archives; the location of a real file is none of those. */
static bool open_dataset(reader *in, const char *location, const char *driver) {
    struct stat status;
    if (stat(location, &status) != 0)
        return cw_fail("cannot read it: %s", strerror(errno));
    if (!S_ISREG(status.st_mode) || strncmp(location, "/vsi", strlen("/vsi")) == 0)
        return cw_fail("GDAL reads only regular local files; copy it to one");
    CW_TRY(!in->is_drawing || cw_drawing_survey(location, in->scope.warnings, &in->dimensions));
    const char *const drivers[] = {driver, NULL};
    in->dataset = cw_gdal.GDALOpenEx(location, GDAL_OF_VECTOR, drivers, NULL, NULL);
    if (!in->dataset && !in->scope.failed)
        return cw_fail(
            "GDAL does not take it for %s; check that it is whole, unpacked, and has the right extension",
            driver);
    return cw_gdal_check(&in->scope, true, "open it");
}

/* Shares out the bytes of the file among its records, where the layers know how many they have. */
static bool plan_progress(reader *in, const char *location) {
    uint64_t bytes, stamp, records = 0;
    CW_TRY(cw_parts_measure(location, &bytes, &stamp));
    for (int index = 0; index < cw_gdal.GDALDatasetGetLayerCount(in->dataset); index++) {
        GIntBig count = cw_gdal.OGR_L_GetFeatureCount(cw_gdal.GDALDatasetGetLayer(in->dataset, index), false);
        records += (uint64_t)CW_MAX(count, 0);
    }
    in->record_bytes = records ? bytes / records : 0;
    return cw_gdal_check(&in->scope, true, "read it");
}

static bool has_side_file(const char *path, const char *lower, const char *upper) {
    CW_AUTO cw_text side = {0};
    size_t stem = strlen(path) - (cw_path_ends_with(cw_span_of(path), CW_SPAN(".shp")) ? strlen(".shp") : 0);
    for (int attempt = 0; attempt < 2; attempt++, side.count = 0) {
        cw_put_format(&side, "%.*s%s", (int)stem, path, attempt ? upper : lower);
        if (cw_text_string(&side) && access(side.items, F_OK) == 0)
            return true;
    }
    return false;
}

/* Every other type of Shapefile has a plain type in GDAL. */
static bool is_patch_layer(OGRLayerH layer) {
    OGRwkbGeometryType type = layer ? cw_gdal.OGR_GT_Flatten(cw_gdal.OGR_L_GetGeomType(layer)) : wkbNone;
    return type == wkbUnknown || type == wkbTIN;
}

static bool read_dataset(cw_import *import, const char *path, const char *driver) {
    cw_store *store = import->store;
    CW_SCOPED(close_reader) reader in = {{import}, .is_drawing = strcmp(driver, "DXF") == 0};
    CW_AUTO char *location = cw_path_locate(path);
    CW_TRY(location && cw_gdal_begin(&in.scope, &store->warnings) && open_dataset(&in, location, driver));
    CW_TRY(plan_progress(&in, location));
    in.has_patches =
        strcmp(driver, "ESRI Shapefile") == 0 && is_patch_layer(cw_gdal.GDALDatasetGetLayer(in.dataset, 0));
    if (in.is_drawing && store->manifest.epsilon_in_metres && !store->manifest.crs_source)
        cw_warn_about(&store->warnings,
                      "drawings count as metres, whatever unit they name; for others, give ε "
                      "without a unit",
                      import->source.name);
    const char *layer = import->options->layer;
    cw_put(&in.header, "{\"fields\":[");
    CW_TRY(read_layers(&in, strcmp(driver, "GPKG") == 0 ? layer : NULL));
    cw_put(&in.header, "]}");
    return cw_arena_take(&import->arena, &in.header, &import->source.header);
}

bool cw_shapefile_read(cw_import *import, const char *path) {
    cw_warnings *warnings = &import->store->warnings;
    if (!has_side_file(path, ".shx", ".SHX"))
        return cw_fail("its .shx file is missing; keep the files of a Shapefile together, under one name");
    if (!has_side_file(path, ".dbf", ".DBF"))
        cw_warn_about(warnings, "Shapefiles lack their .dbf file, and so their attributes",
                      import->source.name);
    CW_TRY(read_dataset(import, path, "ESRI Shapefile"));
    if (import->source.crs.size == 0 && has_side_file(path, ".prj", ".PRJ"))
        cw_warn_about(warnings,
                      "Shapefiles have a .prj file that GDAL cannot read, and so no reference system",
                      import->source.name);
    return true;
}

bool cw_geopackage_read(cw_import *import, const char *path) { return read_dataset(import, path, "GPKG"); }

bool cw_flatgeobuf_read(cw_import *import, const char *path) {
    return read_dataset(import, path, "FlatGeobuf");
}

bool cw_dxf_read(cw_import *import, const char *path) { return read_dataset(import, path, "DXF"); }
