/* Features into the entities of a drawing: points, polylines, hatches for level faces with holes, and 3D
 * faces for bodies. A first pass finds out whether any face would lose its direction as a polyline. */
#include <stdlib.h>

#include "base/hash.h"
#include "base/table.h"
#include "catalogue/measures.h"
#include "extract/extract.h"
#include "formats/gdal/dataset.h"
#include "formats/gdal/dxf/draft.h"
#include "formats/gdal/dxf/entities.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/texts.h"
#include "formats/gdal/wkb.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/triangulate.h"
#include "formats/mesh/unused.h"
#include "json/value.h"

#define FORBIDDEN_IN_NAMES "<>/\\\":;?*|='"

enum { MOST_CORNERS = 4, LONGEST_NAME = 255 };

typedef struct {
    cw_extract *extract;
    bool has_heights, has_bodies, has_other_attributes;
    cw_dataset dataset;
    OGRLayerH layer;
    cw_dxf_draft draft;
    cw_triangulator triangulator;
    cw_text layer_name; /* of the feature at hand; empty for the default */
    cw_table layers;    /* by the key of each name, a hash of its first spelling */
    cw_text wkb, groups;
    cw_json_tree tree;
} writer;

/* The rings of one face, or one other path. */
typedef struct {
    double *points;
    const uint32_t *sizes;
    size_t path_count, corner_count;
} primitive;

static void close_writer(writer *out) {
    cw_dxf_draft_close(&out->draft);
    cw_dataset_close(&out->dataset);
    cw_triangulator_free(&out->triangulator);
    cw_free(out->layer_name.items);
    cw_free(out->layers.slots);
    cw_free(out->wkb.items);
    cw_free(out->groups.items);
    cw_json_tree_free(&out->tree);
}

static void warn(writer *out, const char *message, uint64_t count) {
    cw_warn_count(cw_extract_warnings(out->extract), message, count);
}

/* Start with a zeroed `part`, and `index` 0. */
static void next_primitive(const cw_geometry *geometry, size_t index, primitive *part) {
    part->points = index ? part->points + 3 * part->corner_count : geometry->points;
    part->sizes = index ? part->sizes + part->path_count : geometry->paths.sizes;
    part->path_count = geometry->kind >= CW_SURFACES ? geometry->faces.sizes[index] : 1;
    part->corner_count = 0;
    for (size_t path = 0; path < part->path_count; path++)
        part->corner_count += part->sizes[path];
}

static bool faces_up(const primitive *face) {
    double normal[3];
    cw_ring_normal(face->points, face->sizes[0], normal);
    return normal[2] > 0;
}

static bool is_body(const cw_geometry *geometry) {
    return geometry->kind >= CW_SURFACES && !geometry->upward;
}

static void survey_geometry(writer *out, const cw_geometry *geometry) {
    out->has_heights |= !geometry->flat;
    for (size_t i = 0; i < geometry->corner_count && !out->has_heights; i++)
        out->has_heights = geometry->points[3 * i + 2] != 0;
    primitive face = {0};
    for (size_t i = 0; is_body(geometry) && !out->has_bodies && i < geometry->faces.count; i++) {
        next_primitive(geometry, i, &face);
        out->has_bodies = !faces_up(&face);
    }
}

static bool survey_batch(void *out, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    for (const cw_family *family = batch->families.items;
         family < batch->families.items + batch->families.count; family++)
        for (const cw_feature *feature = family->features; feature < family->features + family->count;
             feature++)
            for (size_t i = 0; i < feature->geometry_count; i++)
                if (feature->geometries[i].role != CW_LOOSE)
                    survey_geometry(out, &feature->geometries[i]);
    return true;
}

static bool see_layer(writer *out, cw_span name) {
    uint64_t key = cw_dxf_name_key(name);
    uint64_t spelling = cw_hash(name.data, name.size, 0) >> 1; /* never vacant */
    CW_TRY(cw_table_reserve(&out->layers, out->layers.count + 1));
    cw_pair *slot = cw_table_probe(&out->layers, key, NULL);
    if (slot->value == CW_VACANT) {
        cw_table_fill(&out->layers, slot, key, spelling);
        cw_dxf_draft_see_name(&out->draft, name);
    } else if (slot->value != spelling) {
        cw_warn_about(
            cw_extract_warnings(out->extract),
            "the layer of # feature{|s} differs from another only in case, so DXF takes both for one", name);
    }
    return true;
}

static bool set_layer_name(writer *out, const cw_json *member) {
    cw_span name = member->text;
    if (cw_json_is_string(member))
        CW_TRY(cw_json_string(member, &out->tree.arena, &name));
    size_t size = cw_whole_characters(name, LONGEST_NAME);
    cw_text *chosen = &out->layer_name;
    for (size_t i = 0; i < size; i++) {
        bool is_allowed = (uint8_t)name.data[i] >= ' ' && !strchr(FORBIDDEN_IN_NAMES, name.data[i]);
        cw_put_char(chosen, is_allowed ? name.data[i] : '_');
    }
    CW_TRY(cw_text_string(chosen));
    if (!cw_span_equal(name, cw_text_span(chosen)))
        cw_warn_about(cw_extract_warnings(out->extract),
                      "the layer of # feature{|s} has a name that DXF does not allow, and was renamed",
                      cw_text_span(chosen));
    return see_layer(out, cw_text_span(chosen));
}

/* Entities get new handles, as records get new numbers. */
static bool take_attributes(writer *out, const cw_feature *feature) {
    out->layer_name.count = 0;
    if (feature->attributes.size == 0)
        return true;
    const cw_json *attributes = cw_json_parse(&out->tree, feature->attributes);
    CW_TRY(attributes);
    CW_JSON_EACH (member, attributes) {
        cw_span name = cw_json_inside(cw_json_key(member));
        if ((cw_json_is_string(member) || cw_json_is_number(member)) && cw_span_is_any_case(name, "layer")) {
            out->has_other_attributes |= out->layer_name.count > 0;
            out->layer_name.count = 0;
            CW_TRY(set_layer_name(out, member));
        } else if (!cw_span_is(name, "EntityHandle")) {
            out->has_other_attributes |= cw_json_is_given(member);
        }
    }
    return true;
}

/* One path, through GDAL. With a `type`, it only stands in for an entity that has `out->groups`. */
static bool add_entity(writer *out, cw_geometry_kind kind, double *points, uint32_t count, const char *type) {
    cw_geometry path = {
        .kind = kind,
        .paths = {.count = 1, .sizes = &count},
        .faces = {.count = kind == CW_SURFACES, .sizes = &(uint32_t){1}},
        .corner_count = count,
        .points = points,
    };
    cw_gdal_scope *scope = &out->dataset.scope;
    CW_SCOPED(cw_gdal_free_feature)
    OGRFeatureH entity = cw_gdal.OGR_F_Create(cw_gdal.OGR_L_GetLayerDefn(out->layer));
    CW_TRY(cw_gdal_check(scope, entity, "make a feature"));
    if (out->layer_name.count > 0)
        cw_gdal.OGR_F_SetFieldString(entity, cw_gdal.OGR_F_GetFieldIndex(entity, "Layer"),
                                     out->layer_name.items);
    cw_wkb_put(&out->wkb, &path, (cw_wkb_style){.has_heights = out->has_heights && !type});
    CW_TRY(cw_dataset_add_record(scope, out->layer, entity, &out->wkb));
    CW_TRY(!out->groups.failed);
    CW_TRY(cw_dxf_draft_add(&out->draft, type, cw_text_span(&out->groups)));
    out->groups.count = 0;
    return true;
}

/* GDAL writes 15 digits. All of a map is rounded alike, so that neighbours still meet. */
static double rounded(double value) {
    char text[CW_NUMBER_SIZE];
    snprintf(text, sizeof text, "%.15g", value);
    return strtod(text, NULL);
}

static void round_points(writer *out, const primitive *part) {
    uint64_t changed = 0;
    for (double *value = part->points; value < part->points + 3 * part->corner_count; value++) {
        double short_value = rounded(*value);
        changed += short_value != *value;
        *value = short_value;
    }
    warn(out, "DXF is written with 15 digits, which rounds # coordinate{|s}", changed);
}

/* A triangle has its last corner twice. */
static bool add_3d_face(writer *out, double *points, uint32_t count, unsigned hidden_edges) {
    cw_dxf_put(&out->groups, CW_DXF_CLASS, CW_SPAN("AcDbFace"));
    for (uint32_t corner = 0; corner < MOST_CORNERS; corner++)
        cw_dxf_put_point(&out->groups, CW_DXF_X + (int)corner,
                         points + 3 * (size_t)CW_MIN(corner, count - 1));
    if (hidden_edges)
        cw_dxf_put_integer(&out->groups, CW_DXF_FLAGS, hidden_edges);
    return add_entity(out, CW_LINES, points, count, "3DFACE");
}

static bool is_side(const primitive *face, uint32_t one, uint32_t other) {
    uint32_t low = CW_MIN(one, other), high = CW_MAX(one, other), first = 0;
    const uint32_t *size = face->sizes;
    for (; low >= first + *size; size++)
        first += *size;
    uint32_t last = first + *size - 1;
    return high <= last && (high == low + 1 || (low == first && high == last));
}

/* The cuts are marked as invisible, so that a CAD program shows the face as it was. */
static bool add_triangles(writer *out, const primitive *face, bool reversed) {
    static const unsigned edge_bits[3] = {1, 2, 8}; /* the third edge joins the doubled corner */
    warn(out,
         "# {face with holes or over four corners was|faces with holes or over four corners were} cut into "
         "triangles",
         1);
    CW_TRY(cw_triangulate(&out->triangulator, face->points, face->sizes, face->path_count));
    const cw_counts *corners = &out->triangulator.corners;
    for (const uint32_t *cut = corners->items; cut < corners->items + corners->count; cut += 3) {
        uint32_t order[3] = {cut[0], cut[reversed ? 2 : 1], cut[reversed ? 1 : 2]};
        double points[3 * 3];
        unsigned hidden_edges = 0;
        for (size_t i = 0; i < 3; i++) {
            memcpy(points + 3 * i, face->points + 3 * (size_t)order[i], 3 * sizeof(double));
            if (!is_side(face, order[i], order[(i + 1) % 3]))
                hidden_edges |= edge_bits[i];
        }
        CW_TRY(add_3d_face(out, points, 3, hidden_edges));
    }
    return true;
}

/* A solid fill whose loops are closed polylines. */
static bool add_hatch(writer *out, const primitive *face) {
    enum {
        IS_SOLID = 70,
        IS_ASSOCIATIVE = 71,
        HAS_BULGES = 72,
        IS_CLOSED = 73,
        STYLE = 75,
        PATTERN_TYPE = 76
    };
    enum {
        LOOP_COUNT = 91,
        LOOP_TYPE = 92,
        CORNER_COUNT = 93,
        SOURCE_COUNT = 97,
        SEED_COUNT = 98,
        NORMAL = 210
    };
    enum { EXTERNAL_LOOP = 1, POLYLINE_LOOP = 2, OUTERMOST_LOOP = 16, PREDEFINED_PATTERN = 1 };
    cw_text *groups = &out->groups;
    cw_dxf_put(groups, CW_DXF_CLASS, CW_SPAN("AcDbHatch"));
    cw_dxf_put_point(groups, CW_DXF_X, (double[]){0, 0, face->points[2]});
    cw_dxf_put_point(groups, NORMAL, (double[]){0, 0, 1});
    cw_dxf_put(groups, CW_DXF_NAME, CW_SPAN("SOLID"));
    cw_dxf_put_integer(groups, IS_SOLID, true);
    cw_dxf_put_integer(groups, IS_ASSOCIATIVE, false);
    cw_dxf_put_integer(groups, LOOP_COUNT, (int64_t)face->path_count);
    const double *point = face->points;
    for (size_t ring = 0; ring < face->path_count; ring++) {
        cw_dxf_put_integer(groups, LOOP_TYPE, POLYLINE_LOOP | (ring == 0 ? EXTERNAL_LOOP : OUTERMOST_LOOP));
        cw_dxf_put_integer(groups, HAS_BULGES, false);
        cw_dxf_put_integer(groups, IS_CLOSED, true);
        cw_dxf_put_integer(groups, CORNER_COUNT, face->sizes[ring]);
        for (size_t corner = 0; corner < face->sizes[ring]; corner++, point += 3) {
            cw_dxf_put_real(groups, CW_DXF_X, point[0]);
            cw_dxf_put_real(groups, CW_DXF_Y, point[1]);
        }
        cw_dxf_put_integer(groups, SOURCE_COUNT, 0);
    }
    cw_dxf_put_integer(groups, STYLE, 0);
    cw_dxf_put_integer(groups, PATTERN_TYPE, PREDEFINED_PATTERN);
    cw_dxf_put_integer(groups, SEED_COUNT, 0);
    return add_entity(out, CW_LINES, face->points, face->sizes[0], "HATCH");
}

static bool is_level(const primitive *face) {
    for (size_t corner = 1; corner < face->corner_count; corner++)
        if (face->points[3 * corner + 2] != face->points[2])
            return false;
    return true;
}

static bool add_primitive(writer *out, const cw_geometry *geometry, const primitive *part) {
    if (is_body(geometry) && out->has_bodies) {
        if (part->path_count == 1 && part->corner_count <= MOST_CORNERS)
            return add_3d_face(out, part->points, part->sizes[0], 0);
        return add_triangles(out, part, false);
    }
    round_points(out, part);
    if (part->path_count == 1)
        return add_entity(out, CW_MIN(geometry->kind, CW_SURFACES), part->points, part->sizes[0], NULL);
    return is_level(part) ? add_hatch(out, part) : add_triangles(out, part, !faces_up(part));
}

static bool add_feature(writer *out, const cw_feature *feature) {
    CW_TRY(take_attributes(out, feature));
    uint64_t before = out->draft.entities;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        primitive part = {0};
        for (size_t index = 0; geometry->role != CW_LOOSE && index < cw_primitive_count(geometry); index++) {
            next_primitive(geometry, index, &part);
            CW_TRY(add_primitive(out, geometry, &part));
        }
    }
    warn(out, "FlatGeobuf and DXF cannot hold the # {feature that has|features that have} no geometry",
         out->draft.entities == before);
    return true;
}

static bool write_batch(void *out, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    for (size_t family = 0; family < batch->families.count; family++)
        for (size_t i = 0; i < batch->families.items[family].count; i++)
            CW_TRY(add_feature(out, &batch->families.items[family].features[i]));
    return true;
}

static bool visit_all(writer *out, unsigned with, cw_feature_step step) {
    CW_AUTO_FEATURES *features =
        cw_extract_features(out->extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_EASTING_FIRST | with);
    return features && cw_features_each(features, 1, step, out);
}

bool cw_dxf_write(const cw_export *export) {
    cw_extract *extract = export->extract;
    CW_SCOPED(close_writer)
    writer out = {.extract = extract, .triangulator = {.warnings = cw_extract_warnings(extract)}};
    CW_TRY(visit_all(&out, CW_WITH_WARNINGS, survey_batch));
    CW_TRY(cw_dataset_open(&out.dataset, export, "DXF", ".dxf"));
    CW_TRY(cw_dxf_draft_open(&out.draft, out.dataset.folder.path));
    cw_frame frame = *cw_extract_frame(extract);
    out.draft.metres_per_unit = frame.is_declared ? frame.metres_per_unit : 0;
    out.layer = cw_dataset_add_layer(&out.dataset, "entities", wkbUnknown, NULL);
    CW_TRY(out.layer);
    CW_TRY(visit_all(&out, 0, write_batch));
    CW_TRY(cw_dataset_complete(&out.dataset));
    cw_output *output = cw_outputs_add(export->outputs, export->path);
    CW_TRY(output);
    CW_TRY(cw_dxf_draft_copy(&out.draft, out.dataset.file, output));
    CW_TRY(cw_note_unused_vertices(extract));
    return cw_warn_of_losses(extract, out.has_other_attributes ? 0 : CW_HOLDS_ATTRIBUTES,
                             "left out what DXF cannot hold");
}
