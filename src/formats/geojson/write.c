#include "json/write.h"
#include "base/intervals.h"
#include "catalogue/sources.h"
#include "formats/geojson/geojson.h"
#include "formats/geojson/map.h"
#include "io/path.h"
#include "model/crs.h"
#include "model/winding.h"
#include "json/items.h"

static const cw_span reserved[] = {CW_NAME("type"),     CW_NAME("id"),          CW_NAME("properties"),
                                   CW_NAME("geometry"), CW_NAME("coordinates"), CW_NAME("geometries"),
                                   CW_NAME("features"), CW_NAME("crs"),         {0}};

typedef struct {
    cw_extract *extract;
    cw_json_list_writer list;
    const char *before, *after; /* each feature */
    bool is_sequence;
    atomic_bool has_written;
    cw_intervals geojson_sources; /* whose rings stay as they came */
} feature_output;

static void free_output(feature_output *to) { cw_free(to->geojson_sources.items); }

static void put_positions(cw_map_writer *writer, const cw_geometry *geometry, size_t first, size_t count) {
    cw_text *text = &writer->text;
    size_t start = text->count + 1;
    size_t first_size = 0;
    for (size_t i = 0; i < count; i++) {
        cw_put_char(text, i ? ',' : '[');
        cw_json_put_reals(text, geometry->points + 3 * (first + i), geometry->flat ? 2 : 3);
        first_size = i ? first_size : text->count - start;
    }
    if (geometry->kind >= CW_SURFACES && !text->failed && cw_text_room(text, first_size + 1)) {
        cw_put_char(text, ',');
        cw_put_bytes(text, text->items + start, first_size);
    }
    cw_put_char(text, ']');
}

static bool put_feature(cw_map_writer *writer, const cw_feature *feature) {
    bool has_geometry = cw_map_has_geometry(feature);
    cw_put(&writer->text, "{\"type\":\"Feature\"");
    CW_TRY(cw_map_put_description(writer, feature));
    cw_put(&writer->text, has_geometry ? ",\"geometry\":{" : ",\"geometry\":null");
    CW_TRY(cw_map_put_geometries(writer, feature));
    cw_put(&writer->text, has_geometry ? "}}" : "}");
    return true;
}

static bool write_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    feature_output *to = context;
    CW_SCOPED(cw_map_writer_close)
    cw_map_writer writer = {cw_extract_warnings(to->extract), put_positions, "coordinates", reserved};
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        for (cw_feature *feature = family.features; feature < family.features + family.count; feature++) {
            if (!cw_intervals_hold(&to->geojson_sources, feature->source))
                CW_TRY(cw_feature_wind(feature, CW_ANTICLOCKWISE));
            cw_put(&writer.text, to->before);
            CW_TRY(put_feature(&writer, feature));
            cw_put(&writer.text, to->after);
        }
    }
    if (writer.text.count)
        to->has_written = true;
    return to->is_sequence ? cw_output_write(to->list.output, job, &writer.text)
                           : cw_json_write_items(&to->list, job, &writer.text);
}

/* In a team, all ranks write the comma before their first feature, and the first rank drops the very first.
 */
static bool end_section(feature_output *to) {
    uint64_t any = to->has_written;
    CW_TRY(cw_output_collect(to->list.output, !to->is_sequence && !to->list.has_items));
    CW_TRY(cw_team_reduce(cw_output_team(to->list.output), CW_GREATEST, &any, 1));
    to->list.has_items = to->list.has_items || any;
    return true;
}

static bool note_source(void *geojson_sources, uint64_t number, const cw_source *source) {
    bool is_geojson = cw_span_is(source->format, "geojson") || cw_span_is(source->format, "geojsonseq");
    return !is_geojson || cw_intervals_add(geojson_sources, number, 1);
}

static bool write_features(feature_output *to) {
    CW_TRY(cw_extract_sources(to->extract, note_source, &to->geojson_sources));
    CW_AUTO_FEATURES *features = cw_extract_features(
        to->extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_EASTING_FIRST | CW_WITH_WARNINGS);
    CW_TRY(features);
    to->list.has_items = cw_team_rank(cw_output_team(to->list.output)) > 0;
    for (unsigned section = 0; section < CW_FEATURE_SECTIONS; section++)
        CW_TRY(
            cw_features_each_in(features, section, cw_extract_space(to->extract)->threads, write_batch, to) &&
            end_section(to));
    return true;
}

bool cw_geojson_write(const cw_export *export) {
    CW_SCOPED(free_output)
    feature_output to = {export->extract, {cw_outputs_add(export->outputs, export->path)}, ",\n", ""};
    CW_AUTO cw_text text = {0};
    cw_put(&text, "{\"type\":\"FeatureCollection\"");
    CW_TRY(to.list.output);
    CW_TRY(cw_map_put_header(export->extract, reserved, &text));
    cw_put(&text, ",\"features\":[");
    CW_TRY(cw_output_write(to.list.output, NULL, &text));
    CW_TRY(write_features(&to));
    cw_put(&text, "\n]}\n");
    return cw_output_write(to.list.output, NULL, &text);
}

static bool warn_of_header(cw_extract *extract) {
    CW_AUTO cw_text text = {0};
    CW_AUTO_JSON_TREE tree = {0};
    CW_TRY(cw_map_put_header(extract, reserved, &text));
    CW_TRY(!text.failed);
    const cw_json *header = cw_json_parse_members(&tree, cw_text_span(&text));
    CW_JSON_EACH (member, header)
        cw_warn_about(cw_extract_warnings(extract),
                      "a GeoJSON sequence has no place for the members of a whole file",
                      cw_json_key(member)->text);
    return header != NULL;
}

bool cw_geojsonseq_write(const cw_export *export) {
    bool has_separators = cw_path_ends_with(cw_path_without_gz(export->path), CW_SPAN(".geojsons"));
    CW_SCOPED(free_output)
    feature_output to = {export->extract,
                         {cw_outputs_add(export->outputs, export->path)},
                         has_separators ? "\x1e" : "",
                         "\n",
                         .is_sequence = true};
    CW_TRY(to.list.output);
    CW_TRY(warn_of_header(export->extract));
    CW_TRY(write_features(&to));
    /* Any line that would let GDAL open it would be a feature to the programs that read lines. */
    if (!to.list.has_items && !cw_path_is_stream(export->path))
        cw_warn_about(cw_extract_notes(export->extract),
                      "a GeoJSON sequence without features is an empty file, which GDAL and QGIS do not open",
                      cw_span_of(export->path));
    return true;
}
