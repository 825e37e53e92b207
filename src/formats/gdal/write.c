/* Features into tables. For each, a first pass finds the fields and the type of geometry. A feature is one
 * record, or one for each of its geometries where the format has no collections or they differ in level of
 * detail. */
#include <ctype.h>

#include "extract/extract.h"
#include "formats/gdal/dataset.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/inherit.h"
#include "formats/gdal/patches.h"
#include "formats/gdal/schema.h"
#include "formats/gdal/wkb.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/unused.h"
#include "io/path.h"
#include "model/winding.h"
#include "json/feature.h"

typedef enum { SHAPEFILE, GEOPACKAGE, FLATGEOBUF } target;

static const struct {
    const char *driver, *extension, *loss;
    cw_field_limits limits;
} targets[] = {
    {"ESRI Shapefile",
     ".shp",
     "left out what a Shapefile cannot hold",
     {CW_FIELD_BIT(BOOLEAN) | CW_FIELD_BIT(INT16) | CW_FIELD_BIT(FLOAT32) | CW_FIELD_BIT(TIME) |
          CW_FIELD_BIT(DATETIME) | CW_FIELD_BIT(BINARY) | CW_FIELD_BIT(JSON),
      10, true}},
    {"GPKG", ".gpkg", "left out what a GeoPackage cannot hold", {CW_FIELD_BIT(TIME)}},
    {"FlatGeobuf",
     ".fgb",
     "left out what FlatGeobuf cannot hold",
     {CW_FIELD_BIT(DATE) | CW_FIELD_BIT(TIME) | CW_FIELD_BIT(JSON)}},
};

typedef struct {
    const cw_feature *feature;
    const cw_geometry *geometries;
    size_t count;
    const cw_json *row; /* its fields */
} record;

/* What the records of one table are like. */
typedef struct {
    cw_schema schema;
    cw_inherited inherited;
    unsigned kinds; /* a bit each for points, lines and surfaces */
    bool has_heights, has_multi, has_collections, has_bodies;
    bool has_geometry, lacks_geometry, has_plain_geometry;
    bool keeps_keys; /* of the features: all have one, and they ascend, which shows that they are unique */
    int64_t last_key;
} table_survey;

static void free_survey(table_survey *table) {
    cw_schema_free(&table->schema);
    cw_inherited_free(&table->inherited);
}

typedef struct writer writer;
struct writer {
    cw_export *export;
    target target;
    cw_feature_stream *features;
    bool (*visit)(writer *out, const record *next);

    table_survey table;

    cw_dataset dataset;
    OGRLayerH layer;
    unsigned layer_kinds;
    cw_wkb_style style;
    cw_text row, wkb;
    cw_json_tree tree;
};

static void close_writer(writer *out) {
    cw_features_close(&out->features);
    free_survey(&out->table);
    cw_dataset_close(&out->dataset);
    cw_free(out->row.items);
    cw_free(out->wkb.items);
    cw_json_tree_free(&out->tree);
}

static unsigned kind_bit(const cw_geometry *geometry) { return 1U << CW_MIN(geometry->kind, CW_SURFACES); }

static bool visit_record(writer *out, const cw_feature *feature, const cw_geometry *geometries,
                         size_t count) {
    cw_text *row = &out->row;
    row->count = 0;
    CW_TRY(cw_json_put_fields(row, feature, count > 0 ? geometries->lod : (cw_span){0}, &out->tree));
    const cw_json *fields = row->failed ? NULL : cw_json_parse_members(&out->tree, cw_text_span(row));
    return fields && out->visit(out, &(record){feature, geometries, count, fields});
}

/* The outlines of a Shapefile's polygons run clockwise. Its patches keep their direction, so there a map has
 * to face up. */
static bool wind_for_shapefile(const writer *out, cw_feature *feature) {
    CW_TRY(cw_feature_wind(feature, out->table.has_bodies ? CW_ANTICLOCKWISE : CW_CLOCKWISE));
    for (size_t i = 0; out->table.has_bodies && i < feature->geometry_count; i++)
        cw_patch_avoid_strips(&feature->geometries[i]);
    return true;
}

static bool visit_feature(writer *out, cw_feature *feature) {
    if (out->target == SHAPEFILE)
        CW_TRY(wind_for_shapefile(out, feature));
    bool has_collections = out->target == GEOPACKAGE || out->target == FLATGEOBUF;
    if (feature->is_collection && has_collections)
        return visit_record(out, feature, feature->geometries, feature->geometry_count);
    size_t visited = 0;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE) {
            CW_TRY(visit_record(out, feature, &feature->geometries[i], 1));
            visited++;
        }
    return visited > 0 || visit_record(out, feature, NULL, 0);
}

static bool visit_batch(void *out, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    for (size_t family = 0; family < batch->families.count; family++)
        for (size_t i = 0; i < batch->families.items[family].count; i++)
            CW_TRY(visit_feature(out, &batch->families.items[family].features[i]));
    return true;
}

static bool visit_all(writer *out, unsigned with, bool (*visit)(writer *, const record *)) {
    out->visit = visit;
    cw_features_close(&out->features);
    out->features =
        cw_extract_features(out->export->extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_EASTING_FIRST | with);
    CW_TRY(out->features);
    return cw_features_each(out->features, 1, visit_batch, out);
}

static void survey_geometry(writer *out, const cw_geometry *geometry) {
    out->table.kinds |= kind_bit(geometry);
    out->table.has_multi |= cw_wkb_is_multi(geometry);
    out->table.has_heights |= !geometry->flat;
    for (size_t i = 0; i < geometry->corner_count && !out->table.has_heights; i++)
        out->table.has_heights = geometry->points[3 * i + 2] != 0;
    out->table.has_bodies |= geometry->kind >= CW_SURFACES && !geometry->upward;
}

static bool survey_record(writer *out, const record *next) {
    for (size_t i = 0; i < next->count; i++)
        survey_geometry(out, &next->geometries[i]);
    out->table.has_collections |= next->feature->is_collection && next->count > 0;
    out->table.has_plain_geometry |= !next->feature->is_collection && next->count > 0;
    out->table.has_geometry |= next->count > 0;
    out->table.lacks_geometry |= next->count == 0;
    bool key_ascends = out->table.schema.rows == 0 || next->feature->key > out->table.last_key;
    out->table.keeps_keys &= next->feature->has_key && key_ascends;
    out->table.last_key = next->feature->key;
    if (out->target == FLATGEOBUF)
        cw_warn_count(
            cw_extract_warnings(out->export->extract),
            "FlatGeobuf and DXF cannot hold the # {feature that has|features that have} no geometry",
            next->count == 0);
    return cw_schema_observe(&out->table.schema, next->row, &out->tree.arena);
}

static bool belongs_in_layer(const writer *out, const record *next) {
    if (next->count > 0)
        return kind_bit(next->geometries) & out->layer_kinds;
    bool is_main_layer = 2 * out->layer_kinds > out->table.kinds;
    return out->target == GEOPACKAGE || (out->target == SHAPEFILE && is_main_layer);
}

static bool write_record(writer *out, const record *next) {
    if (!belongs_in_layer(out, next))
        return true;
    cw_gdal_scope *scope = &out->dataset.scope;
    CW_SCOPED(cw_gdal_free_feature)
    OGRFeatureH made = cw_gdal.OGR_F_Create(cw_gdal.OGR_L_GetLayerDefn(out->layer));
    CW_TRY(cw_gdal_check(scope, made, "make a feature"));
    if (out->table.keeps_keys)
        cw_gdal.OGR_F_SetFID(made, next->feature->key);
    CW_TRY(cw_schema_fill(&out->table.schema, scope, next->row, &out->tree.arena, made));
    if (next->count > 0 && next->feature->is_collection &&
        (out->target == GEOPACKAGE || out->target == FLATGEOBUF))
        cw_wkb_put_collection(&out->wkb, next->count, out->style);
    for (size_t i = 0; i < next->count; i++)
        cw_wkb_put(&out->wkb, &next->geometries[i], out->style);
    return cw_dataset_add_record(scope, out->layer, made, &out->wkb);
}

/* A GeoPackage has two columns of its own, whose names no field may have. */
static const char *name_column(const cw_schema *schema, const char *option, const char *name, cw_text *text) {
    cw_put_format(text, "%s=%s", option, name);
    while (cw_text_string(text) && cw_schema_has_name(schema, text->items + strlen(option) + 1))
        cw_put_char(text, '_');
    return cw_text_string(text);
}

static bool starts_with(cw_span text, const char *start) {
    return cw_span_is_any_case((cw_span){text.data, CW_MIN(text.size, strlen(start))}, start);
}

/* The key column of the source, unless the values of its field can no longer be a key. */
static const char *name_key(writer *out, cw_text *text) {
    const cw_inherited *inherited = &out->table.inherited;
    if (!inherited->key_is_field)
        return name_column(&out->table.schema, "FID", inherited->key.size ? inherited->key.data : "fid",
                           text);
    if (!cw_schema_take_as_key(&out->table.schema, inherited->key))
        return name_column(&out->table.schema, "FID", "fid", text);
    cw_put_format(text, "FID=%s", inherited->key.data);
    return cw_text_string(text);
}

/* After the file, unless it has a name. A GeoPackage keeps some names for its own tables, and none may start
 * with punctuation. */
static void name_layer(target format, const char *path, cw_span given, cw_text *name) {
    cw_span stem = cw_path_stem(path);
    if (cw_path_is_standard(path) || stem.size == 0)
        stem = CW_SPAN("features");
    if (given.size > 0)
        stem = given;
    bool starts_with_mark = isascii(*stem.data) && ispunct(*stem.data) && *stem.data != '_';
    bool is_reserved = starts_with(stem, "gpkg") || starts_with(stem, "sqlite_") ||
                       cw_span_is_any_case(stem, "ogr_empty_table");
    if (format == GEOPACKAGE && (starts_with_mark || is_reserved))
        cw_put(name, "layer_");
    cw_put_span(name, stem);
}

static OGRwkbGeometryType choose_geometry_type(writer *out) {
    const cw_inherited *inherited = &out->table.inherited;
    unsigned kinds = out->layer_kinds;
    bool is_mixed =
        out->table.has_collections || inherited->takes_any_geometry || inherited->takes_collections;
    bool is_uniform = (kinds & (kinds - 1)) == 0 && (out->target == SHAPEFILE || !is_mixed);
    out->style =
        (cw_wkb_style){.has_heights = out->table.has_heights, .multi = is_uniform && out->table.has_multi};
    if (is_uniform)
        return cw_wkb_type((cw_geometry_kind)__builtin_ctz(kinds), out->style);
    bool is_of_collections = inherited->takes_collections && !out->table.has_plain_geometry;
    OGRwkbGeometryType type = is_of_collections ? wkbGeometryCollection : wkbUnknown;
    return out->table.has_heights ? cw_gdal.OGR_GT_SetZ(type) : type;
}

static bool create_layer(writer *out, const char *path) {
    const cw_inherited *inherited = &out->table.inherited;
    OGRwkbGeometryType type = choose_geometry_type(out);
    CW_AUTO cw_text name = {0}, key = {0}, shape = {0};
    /* The polygons of a Shapefile lie in the plane; walls need its patches. */
    bool needs_patches = out->layer_kinds == 1U << CW_SURFACES && out->table.has_bodies;
    const char *geometry_name = inherited->geometry.size ? inherited->geometry.data : "geom";
    bool requires_geometry = inherited->geometry_required && !out->table.lacks_geometry;
    const char *const options[][4] = {
        [SHAPEFILE] = {"ENCODING=UTF-8", "DBF_DATE_LAST_UPDATE=1970-01-01",
                       needs_patches ? "SHPT=MULTIPATCH" : NULL},
        [GEOPACKAGE] = {out->target == GEOPACKAGE ? name_key(out, &key) : NULL,
                        name_column(&out->table.schema, "GEOMETRY_NAME", geometry_name, &shape),
                        requires_geometry ? "GEOMETRY_NULLABLE=NO" : NULL},
        /* An index would reorder the features, in memory. But without one, GDAL writes the header only
         * together with the first feature. */
        [FLATGEOBUF] = {out->table.has_geometry ? "SPATIAL_INDEX=NO" : "SPATIAL_INDEX=YES"},
    };
    name_layer(out->target, path, out->export->table_name, &name);
    CW_TRY(cw_text_string(&name));
    CW_TRY(!key.failed);
    CW_TRY(!shape.failed);
    out->layer = cw_dataset_add_layer(&out->dataset, name.items, type, options[out->target]);
    CW_TRY(out->layer);
    return cw_schema_create(&out->table.schema, &out->dataset.scope, out->layer, targets[out->target].limits);
}

static bool survey_table(writer *out) {
    cw_extract *extract = out->export->extract;
    free_survey(&out->table);
    out->table = (table_survey){.schema = {.space = cw_extract_space(extract)}};
    bool inherits = cw_extract_keeps_schemas(extract);
    CW_TRY(!inherits || cw_inherit(extract, &out->table.schema, &out->table.inherited));
    out->table.keeps_keys = inherits && out->target == GEOPACKAGE && !out->table.inherited.key_is_field;
    CW_TRY(visit_all(out, CW_WITH_WARNINGS, survey_record));
    CW_TRY(inherits || cw_schema_hear_sources(&out->table.schema, extract));
    CW_TRY(cw_schema_finish(&out->table.schema));

    const cw_inherited *inherited = &out->table.inherited;
    out->table.has_multi |= inherited->is_multi;
    out->table.has_heights |= inherited->has_heights;
    if (out->table.kinds == 0)
        out->table.kinds = inherited->kinds ? inherited->kinds : 1U << CW_SURFACES;

    unsigned held = CW_HOLDS_IDS | CW_HOLDS_ATTRIBUTES | CW_HOLDS_TYPES | CW_HOLDS_RELATIONS | CW_HOLDS_LODS |
                    CW_HOLDS_CRS;
    CW_TRY(cw_warn_of_losses(extract, held, targets[out->target].loss));
    return cw_note_unused_vertices(extract);
}

static bool write_table(writer *out, const char *path, unsigned kinds) {
    out->layer_kinds = kinds;
    CW_TRY(create_layer(out, path));
    CW_TRY(visit_all(out, 0, write_record));
    cw_features_close(&out->features);
    /* GDAL puts off creating a table until it is used, which would list an empty one last. */
    if (out->export->next_table && out->table.schema.rows == 0) {
        CW_SCOPED(cw_gdal_free_feature) OGRFeatureH none = cw_gdal.OGR_L_GetNextFeature(out->layer);
        return cw_gdal_check(&out->dataset.scope, !none, "create a layer");
    }
    return true;
}

static bool write_further_tables(writer *out, const char *path) {
    for (bool found = true; out->export->next_table;) {
        CW_TRY(out->export->next_table(out->export, &found));
        if (!found)
            break;
        CW_TRY(survey_table(out));
        CW_TRY(write_table(out, path, out->table.kinds));
    }
    return true;
}

static bool write_file(writer *out, const char *path, unsigned kinds) {
    cw_dataset_close(&out->dataset);
    CW_TRY(cw_dataset_open(&out->dataset, out->export, targets[out->target].driver,
                           targets[out->target].extension));
    CW_TRY(write_table(out, path, kinds));
    CW_TRY(write_further_tables(out, path));
    return cw_dataset_finish(&out->dataset, path);
}

/* `stem` is the path without its extension. */
static bool write_shapefile(writer *out, cw_span stem, const char *suffix, const char *extension,
                            unsigned kind) {
    static const char *const companions[] = {".shx", ".dbf", ".cpg", ".prj", ".qix", ".sbn", ".sbx"};
    CW_AUTO cw_text path = {0};
    cw_put_span(&path, stem);
    cw_put(&path, suffix);
    size_t stem_size = path.count;
    cw_put(&path, extension);
    CW_TRY(cw_text_string(&path));
    CW_TRY(write_file(out, path.items, kind));
    if (*suffix)
        cw_warn_about(cw_extract_warnings(out->export->extract),
                      "a Shapefile holds one kind of geometry, so the others are in files of their own",
                      cw_text_span(&path));
    for (size_t i = 0; i < CW_LENGTH(companions); i++) {
        path.count = stem_size;
        cw_put(&path, companions[i]);
        CW_TRY(cw_text_string(&path));
        CW_TRY(cw_dataset_add_companion(&out->dataset, companions[i], path.items));
    }
    return true;
}

static bool write_shapefiles(writer *out) {
    cw_span stem = cw_span_of(out->export->path);
    if (!cw_path_ends_with(stem, CW_SPAN(".shp")))
        return cw_fail("a Shapefile is several files, so give it a name that ends in .shp");
    stem.size -= strlen(".shp");
    for (unsigned kind = 1U << CW_SURFACES; kind > 0; kind >>= 1) {
        const char *suffix = 2 * kind > out->table.kinds ? "" : kind == 1U << CW_LINES ? "_lines" : "_points";
        CW_TRY(!(out->table.kinds & kind) || write_shapefile(out, stem, suffix, stem.data + stem.size, kind));
    }
    return true;
}

static bool write_features(const cw_export *export, target format) {
    cw_export moving = *export; /* from table to table */
    CW_SCOPED(close_writer) writer out = {.export = &moving, .target = format};
    CW_TRY(survey_table(&out));
    return format == SHAPEFILE ? write_shapefiles(&out) : write_file(&out, export->path, out.table.kinds);
}

bool cw_shapefile_write(const cw_export *export) { return write_features(export, SHAPEFILE); }
bool cw_geopackage_write(const cw_export *export) { return write_features(export, GEOPACKAGE); }
bool cw_flatgeobuf_write(const cw_export *export) { return write_features(export, FLATGEOBUF); }
