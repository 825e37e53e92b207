/* TopoJSON out: the arcs, and one collection of all features. Coordinates are exact, and so not quantized. */
#include "external/scatter.h"
#include "formats/format.h"
#include "formats/geojson/map.h"
#include "formats/topojson/arcs.h"
#include "json/write.h"

static const cw_span reserved[] = {
    CW_NAME("type"),    CW_NAME("id"),        CW_NAME("properties"),  CW_NAME("arcs"), CW_NAME("geometries"),
    CW_NAME("objects"), CW_NAME("transform"), CW_NAME("coordinates"), CW_NAME("crs"),  {0}};

typedef struct {
    cw_extract *extract;
    cw_json_list_writer list;
    const cw_column *starts;
    uint64_t corner_count;
} object_output;

typedef struct {
    cw_map_writer map;
    const uint64_t *starts; /* from the next path on */
} batch_writer;

static void close_batch_writer(batch_writer *writer) { cw_map_writer_close(&writer->map); }

static void put_arcs(cw_map_writer *map, const cw_geometry *geometry, size_t first, size_t count) {
    batch_writer *writer = (batch_writer *)map;
    (void)geometry, (void)first;
    cw_put_char(&map->text, '[');
    for (const uint64_t *end = writer->starts + count; writer->starts < end; writer->starts++) {
        int64_t arc = (int64_t)cw_term_cell(*writer->starts);
        if (*writer->starts != CW_NONE) {
            cw_json_put_comma(&map->text);
            cw_put_integer(&map->text, cw_term_is_negative(*writer->starts) ? ~arc : arc);
        }
    }
    cw_put_char(&map->text, ']');
}

/* A feature and its geometry are one object here, so their further members could have the same names. */
static bool put_object(cw_map_writer *map, cw_feature *feature) {
    for (size_t i = 0; feature->members.size && i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_OWN && geometry->members.size) {
            cw_warn_count(map->warnings,
                          "TopoJSON holds the further members of a feature or of its geometry; # "
                          "{geometry loses its own|geometries lose theirs}",
                          1);
            geometry->members.size = 0;
        }
    }
    cw_put(&map->text, cw_map_has_geometry(feature) ? ",\n{" : ",\n{\"type\":null");
    CW_TRY(cw_map_put_geometries(map, feature));
    CW_TRY(cw_map_put_description(map, feature));
    cw_put_char(&map->text, '}');
    return true;
}

static bool write_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    object_output *to = context;
    CW_AUTO cw_words starts = {0};
    uint64_t first;
    size_t count;
    CW_TRY(cw_count_path_corners(&to->corner_count, job, batch, &first, &count));
    CW_TRY(cw_view_load(&to->starts->view, first, count, &starts));
    CW_SCOPED(close_batch_writer)
    batch_writer writer = {{cw_extract_warnings(to->extract), put_arcs, "arcs", reserved}, starts.items};
    for (size_t i = 0; i < batch->families.count; i++)
        for (size_t k = 0; k < batch->families.items[i].count; k++)
            CW_TRY(put_object(&writer.map, &batch->families.items[i].features[k]));
    return cw_json_write_items(&to->list, job, &writer.map.text);
}

static bool write_topology(const cw_export *export) {
    cw_extract *extract = export->extract;
    cw_output *output = cw_outputs_add(export->outputs, export->path);
    CW_AUTO_COLUMN starts = {0};
    CW_AUTO cw_text text = {0};
    cw_put(&text, "{\"type\":\"Topology\"");
    CW_TRY(output);
    CW_TRY(cw_map_put_header(extract, reserved, &text));
    cw_put(&text, ",\"arcs\":[");
    CW_TRY(cw_output_write(output, NULL, &text));
    CW_TRY(cw_write_arcs(extract, &(cw_json_list_writer){output}, &starts));
    cw_put(&text, "\n],\"objects\":{\"features\":{\"type\":\"GeometryCollection\",\"geometries\":[");
    CW_AUTO_FEATURES *features =
        cw_extract_features(extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_EASTING_FIRST | CW_WITH_WARNINGS);
    CW_TRY(features);
    CW_TRY(cw_output_write(output, NULL, &text));
    CW_TRY(cw_features_each(features, cw_extract_space(extract)->threads, write_batch,
                            &(object_output){extract, {output}, &starts}));
    cw_put(&text, "\n]}}}\n");
    return cw_output_write(output, NULL, &text);
}

static bool recognise(cw_span start) { return cw_json_starts_with(start, "type", "Topology"); }

const cw_format cw_format_topojson = {.name = "topojson",
                                      .extensions = ".topojson .topo.json",
                                      .recognise = recognise,
                                      .write = write_topology,
                                      .numbers = CW_NUMBERS_VERTICES};
