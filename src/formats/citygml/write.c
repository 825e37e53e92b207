/* Writes a city model family by family, on all threads. No member refers to another, so nothing waits for the
 * end. One pass over the records goes first, to find the ids that would come twice. */
#include "formats/citygml/write.h"

#include "formats/citygml/put_object.h"
#include "formats/citygml/write_ids.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/unused.h"
#include "model/crs.h"

enum { OUTPUT_GATE = 0, ID_GATE = 1, MOST_WAITING_BYTES = 1 << 20 };

static const struct {
    const char *prefix, *folder, *schema;
} modules[] = {
    {"core", "", "cityGMLBase"},        {"app", "appearance/", "appearance"},
    {"bldg", "building/", "building"},  {"brid", "bridge/", "bridge"},
    {"dem", "relief/", "relief"},       {"frn", "cityfurniture/", "cityFurniture"},
    {"gen", "generics/", "generics"},   {"grp", "cityobjectgroup/", "cityObjectGroup"},
    {"luse", "landuse/", "landUse"},    {"tran", "transportation/", "transportation"},
    {"tun", "tunnel/", "tunnel"},       {"veg", "vegetation/", "vegetation"},
    {"wtr", "waterbody/", "waterBody"},
};

typedef struct {
    const cw_export *export;
    cw_output *output;
    cw_instances instances;
    cw_gml_clashes clashes;
} gml_output;

static void close_output(gml_output *to) {
    cw_instances_close(&to->instances);
    cw_gml_clashes_close(&to->clashes);
}

static void put_root(cw_text *text) {
    cw_put(text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<core:CityModel");
    for (size_t i = 0; i < CW_LENGTH(modules); i++)
        cw_put_format(text, "\n xmlns:%s=\"http://www.opengis.net/citygml/%s2.0\"", modules[i].prefix,
                      modules[i].folder);
    cw_put(text, "\n xmlns:gml=\"http://www.opengis.net/gml\""
                 "\n xmlns:xAL=\"urn:oasis:names:tc:ciq:xsdschema:xAL:2.0\""
                 "\n xmlns:xlink=\"http://www.w3.org/1999/xlink\""
                 "\n xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\""
                 "\n xsi:schemaLocation=\"");
    for (size_t i = 0; i < CW_LENGTH(modules); i++)
        cw_put_format(
            text, "%shttp://www.opengis.net/citygml/%s2.0 http://schemas.opengis.net/citygml/%s2.0/%s.xsd",
            i ? "\n  " : "", modules[i].folder, modules[i].folder, modules[i].schema);
    cw_put(text, "\">\n");
}

/* Coordinates keep the store's order. A URN promises that of the register, so where the two differ the system
 * gets its short name, which readers take for easting first. */
static bool put_system(cw_xml_out *out, const gml_output *to) {
    const cw_frame *frame = cw_extract_frame(to->export->extract);
    cw_span crs;
    CW_TRY(cw_extract_crs(to->export->extract, &out->arena, &crs));
    if (!crs.size && frame->geographic)
        crs = CW_SPAN(CW_CRS_LONGITUDE_LATITUDE);
    if (!crs.size)
        return true;
    CW_AUTO cw_text urn = {0};
    bool follows_register = frame->north_first || !cw_crs_describe(crs).north_first_area;
    if (follows_register && cw_crs_put_urn(crs, &urn))
        cw_xml_put_attribute(out, "srsName", cw_text_span(&urn));
    else if (cw_xml_is_uri(crs))
        cw_xml_put_attribute(out, "srsName", crs);
    else
        cw_warn_about(out->warnings, "CityGML cannot name a reference system that has no code",
                      cw_crs_name(crs));
    return !urn.failed;
}

static bool write_head(const gml_output *to) {
    cw_extract *extract = to->export->extract;
    CW_SCOPED(cw_xml_out_free) cw_xml_out out = {.warnings = cw_extract_warnings(extract)};
    put_root(&out.text);
    cw_box box;
    CW_TRY(cw_extract_box(extract, &box));
    if (!cw_box_is_empty(&box)) {
        cw_put(&out.text, "<gml:boundedBy><gml:Envelope");
        CW_TRY(put_system(&out, to));
        cw_put(&out.text, " srsDimension=\"3\">\n<gml:lowerCorner>");
        cw_xml_put_reals(&out, box.least, 3);
        cw_put(&out.text, "</gml:lowerCorner>\n<gml:upperCorner>");
        cw_xml_put_reals(&out, box.greatest, 3);
        cw_put(&out.text, "</gml:upperCorner>\n</gml:Envelope></gml:boundedBy>\n");
    }
    return cw_output_write(to->output, NULL, &out.text);
}

/* Templates can make the text of a batch any size. One that grows long takes its turn early, and keeps it. */
static bool write_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    gml_output *to = context;
    CW_SCOPED(cw_gml_writer_free)
    cw_gml_writer writer = {.out.warnings = cw_extract_warnings(to->export->extract),
                            .instances = &to->instances,
                            .location = to->export->location};
    CW_TRY(cw_gate_enter(job, ID_GATE));
    CW_TRY(cw_gml_clashes_of(&to->clashes, batch, &writer.taken_ids));
    cw_gate_leave(job, ID_GATE);
    bool has_turn = false;
    for (size_t i = 0; i < batch->families.count; i++) {
        CW_TRY(cw_gml_put_family(&writer, batch->families.items[i]));
        if (writer.out.text.count < MOST_WAITING_BYTES)
            continue;
        CW_TRY(has_turn || cw_gate_enter(job, OUTPUT_GATE));
        has_turn = true;
        CW_TRY(cw_output_write(to->output, NULL, &writer.out.text));
    }
    CW_TRY(cw_output_write(to->output, has_turn ? NULL : job, &writer.out.text));
    if (has_turn)
        cw_gate_leave(job, OUTPUT_GATE);
    return true;
}

bool cw_citygml_write(const cw_export *export) {
    cw_extract *extract = export->extract;
    CW_SCOPED(close_output)
    gml_output to = {.export = export, .output = cw_outputs_add(export->outputs, export->path)};
    CW_TRY(to.output);
    CW_TRY(cw_warn_of_lost_properties(extract, "left out what CityGML cannot hold"));
    CW_TRY(cw_note_unused_vertices(extract));
    CW_TRY(cw_instances_open(&to.instances, extract));
    CW_TRY(cw_gml_clashes_find(&to.clashes, extract));
    CW_TRY(write_head(&to));

    CW_AUTO_FEATURES *features =
        cw_extract_features(extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_WARNINGS | CW_WITH_FRAGMENTS);
    CW_TRY(features);
    CW_TRY(cw_features_each(features, cw_extract_space(extract)->threads, write_batch, &to));
    CW_AUTO cw_text end = {0};
    cw_put(&end, "</core:CityModel>\n");
    return cw_output_write(to.output, NULL, &end);
}
