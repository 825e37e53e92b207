/* Layers into features. GDAL reads on one thread. */
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/progress.h"
#include "catalogue/sources.h"
#include "formats/gdal/attributes.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/misfits.h"
#include "formats/gdal/read.h"
#include "formats/gdal/shapes.h"
#include "formats/gdal/systems.h"
#include "formats/gdal/walls.h"
#include "input/crs.h"
#include "io/path.h"

typedef struct {
    cw_chunk chunk;
    cw_gdal_scope scope;
    GDALDatasetH dataset;
    bool is_shapefile, is_geopackage;
    bool may_have_patches;
    bool has_patches;     /* the layer at hand is of the type MultiPatch */
    bool has_record_keys; /* the layer at hand has a key column that is no attribute */
    bool has_several_layers;
    const char *layer_name; /* set if features have to say their layer */
    uint64_t records;       /* in all layers so far */
    uint64_t shapes;        /* records with a geometry */
    uint64_t record_bytes;
    cw_attributes attributes;
    cw_text object, header;
} reader;

static void close_reader(reader *in) {
    cw_gdal_close_dataset(&in->dataset);
    cw_gdal_end(&in->scope);
    cw_chunk_free(&in->chunk);
    cw_attributes_free(&in->attributes);
    cw_free(in->object.items);
    cw_free(in->header.items);
}

static bool add_record(reader *in, OGRFeatureH record) {
    CW_TRY(cw_gdal_check(&in->scope, true, "read it"));
    cw_feature feature = {.place = in->records, .key = cw_gdal.OGR_F_GetFID(record)};
    feature.has_key = in->has_record_keys && feature.key != OGRNullFID;
    cw_arena *arena = &in->chunk.arena;
    in->shapes += cw_gdal.OGR_F_GetGeometryRef(record) != NULL;
    CW_TRY(cw_gdal_take_shape(&in->scope, cw_gdal.OGR_F_GetGeometryRef(record), in->has_patches, arena,
                              &feature));
    if (in->is_shapefile && !in->has_patches && feature.geometry_count > 0)
        CW_TRY(cw_restore_walls(feature.geometries, arena, in->scope.warnings));
    in->object.count = 0;
    CW_TRY(cw_attributes_put(&in->attributes, record, &in->object));
    CW_TRY(cw_arena_take(arena, &in->object, &feature.attributes));
    return cw_chunk_add_family(&in->chunk, (cw_family){1, &feature});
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
            CW_TRY(record);
            CW_TRY(cw_import_skip(import, in->records));
        }
        /* Features that a filter drops fill only the arena. */
        CW_TRY((!cw_chunk_is_full(&in->chunk) && number % 1024 != 0) || cw_chunk_store(&in->chunk, NULL));
    }
}

static bool end_table(reader *in, OGRLayerH layer) {
    CW_AUTO cw_text schema = {0};
    cw_declare_table(&schema, layer, in->attributes.declared);
    CW_TRY(!schema.failed);
    cw_source_table table = {.name = cw_span_of(in->is_shapefile ? "" : cw_gdal.OGR_L_GetName(layer)),
                             .schema = cw_text_span(&schema),
                             .is_among_several = in->has_several_layers};
    return cw_import_end_table(in->chunk.import, table);
}

/* Every other type of Esri's has a plain type in GDAL. */
static bool is_patch_layer(OGRLayerH layer) {
    OGRwkbGeometryType type = cw_gdal.OGR_GT_Flatten(cw_gdal.OGR_L_GetGeomType(layer));
    return type == wkbUnknown || type == wkbTIN;
}

static bool read_layer(reader *in, OGRLayerH layer) {
    cw_import *import = in->chunk.import;
    CW_AUTO cw_text system = {0};
    if (!cw_gdal_put_system(&in->scope, cw_gdal.OGR_L_GetSpatialRef(layer), &system) ||
        !cw_import_crs(import, cw_text_span(&system)))
        return in->layer_name && cw_fail_at("layer %s", in->layer_name);
    in->has_patches = in->may_have_patches && is_patch_layer(layer);
    CW_TRY(cw_attributes_start(&in->attributes, layer, in->layer_name, &in->header));
    in->has_record_keys = *cw_gdal.OGR_L_GetFIDColumn(layer) && !in->attributes.declared.key_is_field;
    if (in->is_geopackage)
        CW_TRY(cw_warn_of_misfits(&in->scope, in->dataset, layer));
    CW_TRY(read_records(in, layer));
    CW_TRY(end_table(in, layer));
    /* Each layer has a system of its own. */
    return !import->options->crs || cw_reproject(import);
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

static bool show_layers(reader *in, cw_table_search *search) {
    for (int index = 0; index < cw_gdal.GDALDatasetGetLayerCount(in->dataset); index++) {
        const char *name = cw_gdal.OGR_L_GetName(cw_gdal.GDALDatasetGetLayer(in->dataset, index));
        bool is_wanted;
        CW_TRY(cw_table_search_meet(search, cw_span_of(name), &is_wanted));
    }
    return true;
}

/* In the order in which they are named, and each once. */
static bool read_named_layers(reader *in, const char *const *names, size_t count) {
    cw_import *import = in->chunk.import;
    if (import->table_search)
        CW_TRY(show_layers(in, import->table_search));
    CW_AUTO_ARRAY(OGRLayerH) layers = {0};
    for (size_t i = 0; i < count; i++) {
        OGRLayerH layer = cw_gdal.GDALDatasetGetLayerByName(in->dataset, names[i]);
        if (!layer && !import->table_search)
            return refuse_layer(in, names[i]);
        if (!layer)
            continue;
        bool is_listed = false;
        for (size_t k = 0; k < layers.count; k++)
            is_listed |= layers.items[k] == layer;
        CW_TRY(is_listed || cw_push(&layers, layer));
    }
    import->lacks_all_tables = layers.count == 0;
    for (size_t i = 0; i < layers.count; i++) {
        in->layer_name = layers.count > 1 ? cw_gdal.OGR_L_GetName(layers.items[i]) : NULL;
        CW_TRY(read_layer(in, layers.items[i]));
    }
    return true;
}

static bool read_layers(reader *in, bool may_choose) {
    const cw_import_options *options = in->chunk.import->options;
    int count = cw_gdal.GDALDatasetGetLayerCount(in->dataset), with_geometry = 0;
    for (int index = 0; index < count; index++)
        with_geometry += has_geometry(cw_gdal.GDALDatasetGetLayer(in->dataset, index));
    in->has_several_layers = with_geometry > 1;
    if (may_choose && options->table_count > 0)
        return read_named_layers(in, options->tables, options->table_count);

    for (int index = 0; index < count; index++) {
        OGRLayerH layer = cw_gdal.GDALDatasetGetLayer(in->dataset, index);
        const char *name = cw_gdal.OGR_L_GetName(layer);
        in->layer_name = in->has_several_layers ? name : NULL;
        if (has_geometry(layer))
            CW_TRY(read_layer(in, layer));
        else
            cw_warn_about(in->scope.warnings,
                          "# {table without geometry is|tables without geometry are} left out",
                          cw_span_of(name));
    }
    return true;
}

static bool has_rasters(const char *location, const char *const *drivers) {
    CW_SCOPED(cw_gdal_close_dataset)
    GDALDatasetH rasters = cw_gdal.GDALOpenEx(location, GDAL_OF_RASTER, drivers, NULL, NULL);
    return rasters;
}

/* GDAL takes some names for addresses or archives; the location of a real file is none of those. */
static bool open_dataset(reader *in, const char *path, const char *driver, const char *const *options) {
    CW_AUTO char *location = cw_path_locate(path);
    CW_TRY(location);
    CW_TRY(cw_gdal_begin(&in->scope, cw_store_warnings(in->chunk.import->store)));
    struct stat status;
    if (stat(location, &status) != 0)
        return cw_fail("cannot read it: %s", strerror(errno));
    bool is_geodatabase = S_ISDIR(status.st_mode) && strcmp(driver, "OpenFileGDB") == 0;
    if (!(S_ISREG(status.st_mode) || is_geodatabase) || strncmp(location, "/vsi", strlen("/vsi")) == 0)
        return cw_fail("GDAL reads only regular local files; copy it to one");
    const char *const drivers[] = {driver, NULL};
    in->dataset = cw_gdal.GDALOpenEx(location, GDAL_OF_VECTOR, drivers, options, NULL);
    if (!in->dataset && has_rasters(location, drivers))
        return cw_fail("it holds only rasters, which have no cells; give a file with vector layers");
    if (!in->dataset && !in->scope.failed)
        return cw_fail(
            "GDAL does not take it for %s; check that it is whole, unpacked, and has the right extension",
            driver);
    return cw_gdal_check(&in->scope, true, "open it");
}

/* Shares out the bytes of the file among its records, where the layers know how many they have. */
static bool plan_progress(reader *in) {
    uint64_t bytes = in->chunk.import->file_bytes;
    uint64_t records = 0;

    for (int index = 0; index < cw_gdal.GDALDatasetGetLayerCount(in->dataset); index++) {
        GIntBig count = cw_gdal.OGR_L_GetFeatureCount(cw_gdal.GDALDatasetGetLayer(in->dataset, index), false);
        records += (uint64_t)CW_MAX(count, 0);
    }
    in->record_bytes = records ? bytes / records : 0;
    return cw_gdal_check(&in->scope, true, "read it");
}

/* Only where the format has tables may the options choose among them. */
static bool read_dataset(reader *in, bool has_tables) {
    cw_import *import = in->chunk.import;
    CW_TRY(plan_progress(in));
    cw_put(&in->header, "{\"fields\":[");
    CW_TRY(read_layers(in, has_tables));
    cw_put(&in->header, "]}");
    return cw_arena_take(&import->arena, &in->header, &import->source.header);
}

/* Leaves its path in `side`. */
static bool has_side_file(const char *path, const char *lower, const char *upper, cw_text *side) {
    size_t stem = strlen(path) - (cw_path_ends_with(cw_span_of(path), CW_SPAN(".shp")) ? strlen(".shp") : 0);
    for (int attempt = 0; attempt < 2; attempt++) {
        side->count = 0;
        cw_put_format(side, "%.*s%s", (int)stem, path, attempt ? upper : lower);
        if (cw_text_string(side) && access(side->items, F_OK) == 0)
            return true;
    }
    return false;
}

/* The .cpg file goes before the table's own mark. */
static cw_span declared_encoding(OGRLayerH layer) {
    static const char *const items[] = {"ENCODING_FROM_CPG", "CPG_VALUE", "ENCODING_FROM_LDID"};
    for (size_t i = 0; i < CW_LENGTH(items); i++) {
        cw_span name = cw_span_of(cw_gdal.GDALGetMetadataItem(layer, items[i], "SHAPEFILE"));
        if (name.size > 0)
            return name;
    }
    return CW_SPAN("");
}

static bool open_table(reader *in, OGRLayerH layer, const char *path) {
    cw_import *import = in->chunk.import;
    CW_AUTO cw_text side = {0};
    struct stat status;
    if (!has_side_file(path, ".dbf", ".DBF", &side) || stat(side.items, &status) != 0 ||
        status.st_size == 0) {
        cw_warn_about(in->scope.warnings, "Shapefiles lack their .dbf file, and so their attributes",
                      import->source.name);
        return true;
    }
    CW_TRY(cw_dbase_open(&in->attributes.table, side.items));
    if (in->attributes.table.record_count != (uint64_t)cw_gdal.OGR_L_GetFeatureCount(layer, true))
        cw_warn_about(
            in->scope.warnings,
            "Shapefiles have more or fewer records in their .dbf file than shapes, so attributes may be "
            "missing or belong to other shapes",
            import->source.name);
    return true;
}

bool cw_shapefile_read(cw_import *import, const char *path) {
    static const char *const undecoded[] = {"ENCODING=", NULL};
    CW_SCOPED(close_reader) reader in = {.chunk = {.import = import}};
    CW_AUTO cw_text side = {0};
    if (!has_side_file(path, ".shx", ".SHX", &side))
        return cw_fail("its .shx file is missing; keep the files of a Shapefile together, under one name");
    CW_TRY(open_dataset(&in, path, "ESRI Shapefile", undecoded));
    OGRLayerH layer = cw_gdal.GDALDatasetGetLayer(in.dataset, 0);
    CW_TRY(cw_gdal_check(&in.scope, layer, "open it"));
    in.is_shapefile = true;
    in.may_have_patches = true;
    CW_TRY(cw_texts_open(&in.attributes.texts, import, declared_encoding(layer)));
    CW_TRY(open_table(&in, layer, path));
    CW_TRY(read_dataset(&in, false));
    if (import->source.crs.size == 0 && has_side_file(path, ".prj", ".PRJ", &side))
        cw_warn_about(in.scope.warnings,
                      "Shapefiles have a .prj file that GDAL cannot read, and so no reference system",
                      import->source.name);
    return true;
}

/* Gives the number of rows, and warns of the first value of each unless `message` is NULL. */
static bool warn_of_rows(reader *in, const char *query, const char *message, size_t *count) {
    *count = 0;
    OGRLayerH rows = cw_gdal.GDALDatasetExecuteSQL(in->dataset, query, NULL, NULL);
    while (rows) {
        CW_SCOPED(cw_gdal_free_feature) OGRFeatureH row = cw_gdal.OGR_L_GetNextFeature(rows);
        if (!row)
            break;
        ++*count;
        if (message)
            cw_warn_about(in->scope.warnings, message, cw_span_of(cw_gdal.OGR_F_GetFieldAsString(row, 0)));
    }
    if (rows)
        cw_gdal.GDALDatasetReleaseResultSet(in->dataset, rows);
    return cw_gdal_check(&in->scope, true, "list its contents");
}

/* What GDAL does not show as a part of any layer. */
static bool warn_of_other_contents(reader *in) {
    const char *rasters =
        "SELECT table_name FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage')";
    const char *described =
        "SELECT column_name FROM gpkg_data_columns WHERE title != '' OR description != ''";
    size_t count;
    CW_TRY(warn_of_rows(in, rasters,
                        "# {raster has no cells, and is|rasters have no cells, and are} left out", &count));
    CW_TRY(warn_of_rows(in, "SELECT name FROM sqlite_master WHERE name = 'gpkg_data_columns'", NULL, &count));
    return count == 0 ||
           warn_of_rows(in, described,
                        "the {title or description|titles or descriptions} of # field{|s} {is|are} left out",
                        &count);
}

bool cw_geopackage_read(cw_import *import, const char *path) {
    CW_SCOPED(close_reader) reader in = {.chunk = {.import = import}};
    CW_TRY(open_dataset(&in, path, "GPKG", NULL));
    in.is_geopackage = true;
    CW_TRY(cw_texts_open_unicode(&in.attributes.texts, import));
    if (import->options->table_count == 0)
        CW_TRY(warn_of_other_contents(&in));
    return read_dataset(&in, true);
}

bool cw_flatgeobuf_read(cw_import *import, const char *path) {
    CW_SCOPED(close_reader) reader in = {.chunk = {.import = import}};
    CW_TRY(open_dataset(&in, path, "FlatGeobuf", NULL));
    CW_TRY(cw_texts_open_unicode(&in.attributes.texts, import));
    return read_dataset(&in, false);
}

bool cw_gdal_read_tables(cw_import *import, const char *path, const cw_gdal_reading *reading) {
    CW_SCOPED(close_reader)
    reader in = {.chunk = {.import = import},
                 .may_have_patches = reading->may_have_patches,
                 .attributes = {.idle_fields = reading->idle_fields}};
    CW_TRY(open_dataset(&in, path, reading->driver, reading->options));
    CW_TRY(cw_texts_open_unicode(&in.attributes.texts, import));
    CW_TRY(read_dataset(&in, true));
    return import->options->table_count > 0 ||
           reading->review(reading->context, &in.scope, in.dataset, in.shapes);
}
