/* Writes binary glTF. A viewer draws a primitive at a time, so the elements of all features are sorted by
 * their look, and the features are told apart by an id on each vertex. That takes one pass over the features
 * on all threads, an external sort, and a copy from scratch space. */
#include "json/write.h"
#include "formats/gltf/primitives.h"
#include "formats/gltf/table.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/unused.h"
#include "model/crs.h"

#define HARMLESS_ROUNDING 1e-3 /* metres, which no viewer shows */

enum { SORTER_PARTS = 4, TABLE_GATE = 0, ROUNDING_GATE = 1 };

typedef struct {
    cw_extract *extract;
    cw_gltf document;
    cw_gltf_table table;
    cw_gltf_placement placement;
    cw_instances instances;
    cw_sorter *sorter;
    uint64_t batch_count;
    double worst_rounding;
} gltf_output;

static void close_output(gltf_output *to) {
    cw_gltf_close(&to->document);
    cw_gltf_table_close(&to->table);
    cw_instances_close(&to->instances);
    cw_sorter_close(&to->sorter);
}

static bool add_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    gltf_output *to = context;
    CW_TRY(cw_gate_enter(job, TABLE_GATE));
    cw_gltf_sink sink = {.sorter = to->sorter,
                         .placement = &to->placement,
                         .instances = &to->instances,
                         .warnings = cw_extract_warnings(to->extract),
                         .batch_number = to->batch_count++,
                         .first_row = to->table.row_count};
    CW_EACH_FEATURE (feature, batch)
        CW_TRY(feature->number == CW_NONE || cw_gltf_table_add(&to->table, feature));
    cw_gate_leave(job, TABLE_GATE);

    double rounding;
    CW_TRY(cw_gltf_sort_elements(sink, batch, &rounding));
    CW_TRY(cw_gate_enter(job, ROUNDING_GATE));
    to->worst_rounding = fmax(to->worst_rounding, rounding);
    cw_gate_leave(job, ROUNDING_GATE);
    return true;
}

static bool add_features(gltf_output *to) {
    const cw_workspace *space = cw_extract_space(to->extract);
    CW_AUTO_FEATURES *features =
        cw_extract_features(to->extract, CW_WITH_FRAGMENTS | CW_WITH_FEATURELESS_CELLS | CW_WITH_WARNINGS |
                                             CW_WITH_EASTING_FIRST);
    CW_TRY(features);
    to->sorter = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(to->sorter);
    return cw_features_each(features, space->threads, add_batch, to);
}

static bool put_asset(const gltf_output *to, cw_text *text) {
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span crs;
    CW_TRY(cw_extract_crs(to->extract, &arena, &crs));
    if (!crs.size && to->placement.frame.geographic)
        crs = CW_SPAN(CW_CRS_LONGITUDE_LATITUDE);
    cw_put(text, "\"asset\":{\"version\":\"2.0\",\"generator\":\"cellweld\"},\"scene\":0,\"scenes\":[{");
    /* Blender and three.js hand the extras of a scene on to their users. */
    cw_put(text, "\"extras\":{\"origin\":");
    cw_json_put_reals(text, to->placement.origin, 3);
    if (crs.size && cw_gltf_keeps_system(&to->placement)) {
        cw_json_put_key(text, "referenceSystem");
        cw_json_put_string(text, crs);
    }
    cw_put_char(text, '}');
    uint64_t node_count = to->document.counts[CW_GLTF_NODES];
    for (uint64_t i = 0; i < node_count; i++) {
        cw_put(text, i ? "," : ",\"nodes\":[");
        cw_put_integer(text, (int64_t)i);
    }
    cw_put(text, node_count ? "]}]" : "}]");
    return true;
}

static bool put_extensions(gltf_output *to, cw_text *text) {
    if (to->table.row_count == 0)
        return true;
    cw_put(text, ",\"extensionsUsed\":[\"EXT_mesh_features\"");
    if (cw_gltf_table_is_blank(&to->table)) {
        cw_put_char(text, ']');
        return true;
    }
    cw_put(text, ",\"EXT_structural_metadata\"],\"extensions\":{\"EXT_structural_metadata\":");
    CW_TRY(cw_gltf_table_put(&to->table, &to->document, text));
    cw_put_char(text, '}');
    return true;
}

static bool warn_of_all_losses(const gltf_output *to) {
    if (to->worst_rounding > HARMLESS_ROUNDING)
        cw_warn_count(
            cw_extract_warnings(to->extract),
            "the 32-bit floats of glTF move vertices by more than a millimetre, which tiles of less "
            "than 60 km avoid",
            1);
    unsigned held = CW_HOLDS_IDS | CW_HOLDS_ATTRIBUTES | CW_HOLDS_TYPES | CW_HOLDS_LODS | CW_HOLDS_TEMPLATES |
                    CW_HOLDS_MATERIALS | CW_HOLDS_TEXTURES | CW_HOLDS_NORMALS;
    if (cw_gltf_keeps_system(&to->placement))
        held |= CW_HOLDS_CRS;
    if (!to->table.has_lost_parents)
        held |= CW_HOLDS_RELATIONS;
    CW_TRY(cw_note_unused_vertices(to->extract));
    return cw_warn_of_losses(to->extract, held, "left out what glTF cannot hold");
}

static bool write_binary(const cw_export *export) {
    cw_extract *extract = export->extract;
    cw_output *output = cw_outputs_add(export->outputs, export->path);
    CW_TRY(output);
    CW_SCOPED(close_output) gltf_output to = {.extract = extract};
    cw_gltf_open(&to.document, cw_extract_space(extract));
    cw_gltf_table_open(&to.table, cw_extract_space(extract));
    CW_TRY(cw_gltf_placement_choose(export, &to.placement));
    CW_TRY(cw_instances_open(&to.instances, extract));
    CW_TRY(add_features(&to));
    CW_TRY(cw_gltf_add_nodes(&to.document, to.sorter, &to.placement, !cw_gltf_table_is_blank(&to.table),
                             cw_extract_notes(extract)));
    cw_sorter_close(&to.sorter);

    CW_AUTO cw_text members = {0};
    CW_TRY(put_asset(&to, &members));
    CW_TRY(put_extensions(&to, &members));
    CW_TRY(!members.failed);
    CW_TRY(cw_gltf_write(&to.document, cw_text_span(&members), output));
    return warn_of_all_losses(&to);
}

const cw_format cw_format_glb = {.name = "glb", .extensions = ".glb", .write = write_binary};
