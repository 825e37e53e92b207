/* First come all vertices, then the features, and then the faces and edges that belong to none. */
#include <inttypes.h>

#include "base/intervals.h"
#include "catalogue/sources.h"
#include "extract/extract.h"
#include "formats/mesh/colours.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/polygons.h"
#include "formats/mesh/rows.h"
#include "formats/obj/elements.h"
#include "formats/obj/obj.h"
#include "io/path.h"
#include "model/winding.h"
#include "result/new_cells.h"

typedef struct {
    cw_extract *extract;
    cw_output *output;
    cw_obj_elements elements;
    cw_mesh_values values;
    cw_intervals obj_sources, featureless_faces;
    cw_json_tree attributes;
    uint64_t previous_source; /* of the last feature, counted from 1 */
    bool in_group, has_lost_attributes;
} obj_writer;

static void release(obj_writer *writer) {
    cw_obj_elements_close(&writer->elements);
    cw_mesh_values_close(&writer->values);
    cw_free(writer->obj_sources.items);
    cw_free(writer->featureless_faces.items);
    cw_json_tree_free(&writer->attributes);
}

static bool note_source(void *context, uint64_t number, const cw_source *source) {
    obj_writer *writer = context;
    return !cw_span_is(source->format, "obj") || cw_intervals_add(&writer->obj_sources, number, 1);
}

static void put_statement(obj_writer *writer, const char *keyword, cw_span name) {
    cw_text *text = &writer->elements.text;
    cw_put(text, keyword);
    cw_obj_put_name(text, name, cw_extract_warnings(writer->extract));
    cw_put_char(text, '\n');
}

static void put_group(obj_writer *writer, cw_span name) {
    if (name.size || writer->in_group)
        put_statement(writer, "g ", name.size ? name : CW_SPAN("default"));
    writer->in_group = name.size > 0;
}

/* The parts of an object that came from OBJ join up again. */
static bool put_heading(obj_writer *writer, const cw_feature *feature) {
    const cw_json *attributes = NULL;
    bool is_from_obj = cw_intervals_hold(&writer->obj_sources, feature->source);
    if (is_from_obj && feature->attributes.size) {
        attributes = cw_json_parse(&writer->attributes, feature->attributes);
        CW_TRY(attributes);
    }
    const cw_json *group = cw_json_get(attributes, "group"), *part = cw_json_get(attributes, "part");
    cw_span group_name = {0};
    CW_TRY(!cw_json_is_string(group) || cw_json_string(group, &writer->attributes.arena, &group_name));
    writer->has_lost_attributes |=
        attributes ? attributes->count > (size_t)(group_name.size > 0) + (part != NULL)
                   : feature->attributes.size > 2 && !cw_span_is(feature->attributes, "null");
    bool continues = part && writer->previous_source == feature->source + 1;
    if (!continues && feature->id.size)
        put_statement(writer, "o ", feature->id);
    else if (!continues && (writer->previous_source || !is_from_obj))
        cw_put_format(&writer->elements.text, "o feature-%" PRIu64 "\n", feature->number + 1);
    put_group(writer, group_name);
    writer->previous_source = feature->source + 1;
    return true;
}

/* Numbers and materials carry over from one feature to the next, so batches take turns. */
static bool write_features(void *context, cw_job *job, cw_feature_batch *batch) {
    obj_writer *writer = context;
    CW_TRY(cw_gate_enter(job, 0));
    for (size_t family = 0; family < batch->families.count; family++) {
        for (size_t i = 0; i < batch->families.items[family].count; i++) {
            cw_feature *feature = &batch->families.items[family].features[i];
            CW_TRY(cw_feature_wind(feature, CW_ANTICLOCKWISE));
            CW_TRY(put_heading(writer, feature));
            for (size_t k = 0; k < feature->geometry_count; k++)
                CW_TRY(feature->geometries[k].role != CW_OWN ||
                       cw_obj_put_geometry(&writer->elements, &feature->geometries[k]));
        }
    }
    CW_TRY(cw_output_write(writer->output, NULL, &writer->elements.text));
    cw_gate_leave(job, 0);
    return true;
}

static void put_element(cw_text *text, char keyword, const uint64_t *corners, size_t count) {
    cw_put_char(text, keyword);
    for (size_t i = 0; i < count; i++) {
        cw_put_char(text, ' ');
        cw_put_integer(text, (int64_t)corners[i] + 1);
    }
    cw_put_char(text, '\n');
}

static bool put_featureless_faces(void *context, const cw_polygons *polygons, cw_text *text) {
    const obj_writer *writer = context;
    const uint64_t *corners = polygons->corners;
    for (size_t i = 0; i < polygons->count; corners += polygons->sizes[i++])
        if (cw_intervals_hold(&writer->featureless_faces, cw_term_cell(polygons->terms[i])))
            put_element(text, 'f', corners, polygons->sizes[i]);
    return true;
}

static bool put_edges(void *context, uint64_t first, size_t count, const uint64_t *ends, cw_text *text) {
    (void)context, (void)first;
    for (size_t i = 0; i < count; i++)
        put_element(text, 'l', ends + 2 * i, 2);
    return true;
}

static bool write_the_rest(obj_writer *writer) {
    cw_obj_elements *elements = &writer->elements;
    CW_TRY(cw_obj_elements_finish(elements));
    CW_TRY(cw_extract_featureless_runs(writer->extract, CW_SURFACES, &writer->featureless_faces));
    CW_TRY(cw_add_new_cells(cw_extract_cells(writer->extract), CW_SURFACES, &writer->featureless_faces));
    if (writer->previous_source && writer->featureless_faces.count + cw_rows(&elements->unclaimed)) {
        cw_put(&elements->text, "o other-cells\n");
        put_group(writer, CW_SPAN(""));
        CW_TRY(cw_obj_palette_use(&elements->palette, CW_SPAN(""), CW_SPAN(""), &elements->text));
        CW_TRY(cw_output_write(writer->output, NULL, &elements->text));
    }
    return (writer->featureless_faces.count == 0 ||
            cw_write_polygons(writer->extract, writer->output,
                              &(cw_polygon_writer){false, NULL, put_featureless_faces, writer})) &&
           cw_write_edges(writer->extract, &elements->unclaimed, writer->output, put_edges, NULL);
}

static bool write_all_features(obj_writer *writer) {
    CW_AUTO_FEATURES *features = cw_extract_features(writer->extract, CW_WITH_TERMS | CW_WITH_WARNINGS);
    CW_TRY(features);
    return cw_features_each(features, cw_extract_space(writer->extract)->threads, write_features, writer);
}

bool cw_obj_write(const cw_export *export) {
    cw_extract *extract = export->extract;
    CW_SCOPED(release)
    obj_writer writer = {extract, cw_outputs_add(export->outputs, export->path), {extract}};
    unsigned found;
    unsigned held = CW_HOLDS_IDS | CW_HOLDS_NORMALS;
    unsigned looks = CW_HOLDS_MATERIALS | CW_HOLDS_TEXTURES;
    CW_TRY(writer.output);
    CW_TRY(cw_survey_contents(extract, &found));
    CW_TRY(cw_mesh_values_open(&writer.values, extract));
    CW_TRY(cw_extract_sources(extract, note_source, &writer));
    CW_TRY(cw_obj_elements_open(&writer.elements));
    if (found & looks && !cw_path_is_stream(export->path)) {
        CW_TRY(cw_obj_palette_open(&writer.elements.palette, export, &writer.elements.text));
        held |= looks;
    }
    if (cw_cell_count(cw_extract_cells(extract), 0) == 0)
        cw_put(&writer.elements.text, CW_OBJ_NOTHING);
    const cw_properties *properties = &writer.values.schema.of_vertices;
    size_t channels = CW_MIN(cw_channel_count(properties), 3);
    CW_TRY(cw_output_write(writer.output, NULL, &writer.elements.text));
    CW_TRY(cw_write_vertex_lines(&writer.values, writer.output, "v ", channels));
    CW_TRY(cw_feature_count(cw_extract_store(extract)) == 0 || write_all_features(&writer));
    CW_TRY(write_the_rest(&writer));
    held |= (channels == properties->count ? CW_HOLDS_VERTEX_PROPERTIES : 0U) |
            (writer.has_lost_attributes ? 0U : CW_HOLDS_ATTRIBUTES);
    return cw_warn_of_lost(extract, found & ~held, "left out what OBJ cannot hold");
}
