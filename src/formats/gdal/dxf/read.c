/* The entities that GDAL reads from the prepared copy of a drawing, into features. */
#include "base/progress.h"
#include "formats/gdal/dxf/entities.h"
#include "formats/gdal/dxf/hatch.h"
#include "formats/gdal/dxf/meshes.h"
#include "formats/gdal/dxf/prepare.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/shapes.h"
#include "io/path.h"
#include "store/scratch.h"
#include "json/write.h"

#define UNREAD_WARNING                                                                                       \
    "# {entity has|entities have} no geometry that GDAL can make out, and {is|are} left out"

enum { ENTITIES_IN_CHUNK = 1024 }; /* at most, as those that a filter drops fill only the arena */

/* The block reference whose entities come next. */
typedef struct {
    cw_dxf_label label;
    cw_text members;
    bool is_used;
} reference;

typedef struct {
    cw_chunk chunk;
    cw_store *store;
    cw_gdal_scope scope;
    cw_scratch_folder folder;
    GDALDatasetH dataset;
    cw_dxf_outline outline;
    uint64_t entities; /* so far */
    uint64_t place;    /* of the last one outside blocks */
    uint64_t labels;   /* that have come back from outside blocks */
    reference reference;
    cw_text label_bytes, attributes;
} reader;

static void close_reader(reader *in) {
    cw_gdal_close_dataset(&in->dataset);
    cw_gdal_end(&in->scope);
    cw_scratch_folder_close(&in->folder);
    cw_chunk_free(&in->chunk);
    cw_dxf_outline_free(&in->outline);
    cw_free(in->reference.members.items);
    cw_free(in->label_bytes.items);
    cw_free(in->attributes.items);
}

/* NULL if the entity lacks it. */
static const char *field_of(OGRFeatureH entity, const char *name) {
    int field = cw_gdal.OGR_F_GetFieldIndex(entity, name);
    bool is_set = field >= 0 && cw_gdal.OGR_F_IsFieldSetAndNotNull(entity, field);
    return is_set ? cw_gdal.OGR_F_GetFieldAsString(entity, field) : NULL;
}

static void warn(reader *in, const char *message, bool applies) {
    cw_warn_count(cw_store_warnings(in->store), message, applies);
}

static void end_reference(reader *in) {
    warn(in, cw_dxf_losses[CW_DXF_LOST_ATTRIBUTES],
         in->reference.members.count > 0 && !in->reference.is_used);
    in->reference.members.count = 0;
    in->reference.is_used = false;
}

static void put_colour(const cw_dxf_label *label, cw_text *object) {
    if (label->colour > CW_DXF_BY_BLOCK && label->colour < CW_DXF_BY_LAYER) {
        cw_json_put_key(object, "Color");
        cw_put_integer(object, label->colour);
    }
    if (label->true_colour != CW_DXF_NO_TRUE_COLOUR) {
        cw_json_put_key(object, "TrueColor");
        cw_put_format(object, "\"#%06X\"", (unsigned)label->true_colour);
    }
}

/* An entity's own extended data goes before that of the reference, which is lost where both have a name. */
static bool put_shared_members(reader *in, cw_span own) {
    cw_span shared = cw_text_span(&in->reference.members);
    in->reference.is_used = true;
    if (own.size == 0 || shared.size == 0) {
        cw_json_put_members(&in->attributes, shared);
        return true;
    }
    CW_AUTO_JSON_TREE own_tree = {0}, shared_tree = {0};
    const cw_json *own_members = cw_json_parse_members(&own_tree, own);
    const cw_json *shared_members = cw_json_parse_members(&shared_tree, shared);
    CW_TRY(own_members && shared_members);
    CW_JSON_EACH (member, shared_members) {
        bool is_taken = false;
        CW_JSON_EACH (other, own_members) {
            is_taken |= cw_span_equal(cw_json_key(other)->text, cw_json_key(member)->text);
        }
        if (is_taken)
            cw_warn_about(
                cw_store_warnings(in->store),
                "# {attribute of a block reference gives|attributes of block references give} way to "
                "extended data of the same name",
                cw_json_inside(cw_json_key(member)));
        else
            cw_json_put_member(&in->attributes, member);
    }
    return true;
}

static bool take_attributes(reader *in, OGRFeatureH entity, const cw_dxf_label *label, cw_span members,
                            cw_feature *feature) {
    static const char *const names[] = {"Layer", "Linetype", "EntityHandle"};
    cw_text *object = &in->attributes;
    object->count = 0;
    cw_put_char(object, '{');
    for (size_t i = 0; i < CW_LENGTH(names); i++) {
        const char *value = field_of(entity, names[i]);
        if (!value)
            continue;
        cw_json_put_key(object, names[i]);
        cw_json_put_string(object, cw_span_of(value));
    }
    put_colour(label->in_block && label->colour == CW_DXF_BY_BLOCK ? &in->reference.label : label, object);
    cw_json_put_members(object, members);
    if (label->in_block)
        CW_TRY(put_shared_members(in, members));
    cw_put_char(object, '}');
    return cw_arena_take(&in->chunk.arena, object, &feature->attributes);
}

/* GDAL repeats the first point at the end, but not where the last one lies right above or below it. */
static bool close_line(cw_geometry *line, bool ends_with_arc, cw_arena *arena) {
    if (line->kind != CW_LINES || line->paths.count != 1)
        return true;
    const double *first = line->points, *last = first + 3 * (line->corner_count - 1);
    bool repeats_first = ends_with_arc || cw_squared_distance(first, last) == 0;
    if (line->corner_count - repeats_first < 3)
        return true;
    line->kind = CW_SURFACES;
    line->corner_count -= repeats_first;
    line->paths.sizes[0] = (uint32_t)line->corner_count;
    line->faces = (cw_level){.count = 1, .sizes = cw_arena_copy(arena, &(uint32_t){1}, sizeof(uint32_t))};
    return line->faces.sizes;
}

/* A drawing has no points without heights. Those at height 0 count as such, unless a face looks down. */
static bool is_flat(const cw_geometry *geometry) {
    for (size_t corner = 0; corner < geometry->corner_count; corner++)
        if (geometry->points[3 * corner + 2] != 0)
            return false;
    const double *ring = geometry->points;
    for (size_t path = 0; !geometry->upward && path < geometry->paths.count; path++) {
        double normal[3];
        cw_ring_normal(ring, geometry->paths.sizes[path], normal);
        if (normal[2] < 0)
            return false;
        ring += 3 * (size_t)geometry->paths.sizes[path];
    }
    return true;
}

static bool interpret(reader *in, const cw_dxf_label *label, cw_geometry *geometry) {
    cw_arena *arena = &in->chunk.arena;
    if (label->role == CW_DXF_RING || label->role == CW_DXF_ARCHED) {
        CW_TRY(close_line(geometry, label->role == CW_DXF_ARCHED, arena));
    } else if (label->role == CW_DXF_FACE || label->role == CW_DXF_MESH) {
        CW_TRY(cw_dxf_faces_of_walk(geometry, label->in_block, arena));
        geometry->form = label->role == CW_DXF_MESH ? CW_MULTI : CW_SINGLE;
    } else if (label->role == CW_DXF_HATCH && geometry->kind == CW_SURFACES) {
        CW_TRY(cw_dxf_nest_hatch(geometry, label->hatch_style, arena));
    } else if (label->role == CW_DXF_HATCH) {
        warn(in, "the outline of # {hatch does|hatches do} not close, and became edges", true);
    }
    geometry->flat = is_flat(geometry);
    return true;
}

static void report_details(reader *in, OGRFeatureH entity, const cw_dxf_label *label) {
    warn(in, "the thickness of # {entity|entities} is left out, so only {its base is|their bases are} read",
         label->has_thickness);
    warn(in, "# smoothed {mesh is|meshes are} read as {its|their} control faces", label->is_smoothed);
    warn(in, "# {spline has|splines have} only fit points, which are joined by straight edges",
         label->role == CW_DXF_FIT_POINTS);
    const cw_words *hidden = &in->outline.hidden_layers;
    cw_span layer = cw_span_of(field_of(entity, "Layer"));
    uint64_t key = cw_dxf_name_key(layer);
    size_t at = cw_lower_bound(hidden->items, hidden->count, key);
    if (at < hidden->count && hidden->items[at] == key)
        cw_warn_about(
            cw_store_notes(in->store),
            "# {entity lies|entities lie} on layers that are frozen or off, and {is|are} read like any other",
            layer);
}

static bool add_feature(reader *in, OGRFeatureH entity, const cw_dxf_label *label, cw_span members) {
    cw_feature feature = {.place = in->entities};
    CW_TRY(cw_gdal_take_shape(&in->scope, cw_gdal.OGR_F_GetGeometryRef(entity), false, &in->chunk.arena,
                              &feature));
    if (feature.geometry_count == 0) {
        warn(in, UNREAD_WARNING, true);
        return true;
    }
    for (size_t i = 0; i < feature.geometry_count; i++)
        CW_TRY(interpret(in, label, &feature.geometries[i]));
    report_details(in, entity, label);
    CW_TRY(take_attributes(in, entity, label, members, &feature));
    return cw_chunk_add_family(&in->chunk, (cw_family){.count = 1, .features = &feature});
}

static bool take_entity(reader *in, OGRFeatureH entity) {
    const char *classes = field_of(entity, "SubClasses");
    cw_dxf_label label;
    cw_span detail;
    CW_TRY(cw_dxf_read_label(classes ? classes : "", &in->label_bytes, &label, &detail));
    if (!label.in_block) {
        in->labels++;
        in->place = label.place;
        end_reference(in);
    }
    if (label.role == CW_DXF_FILLER)
        return true;
    if (label.role == CW_DXF_REFERENCE) {
        in->reference.label = label;
        cw_put_span(&in->reference.members, detail);
        return !in->reference.members.failed;
    }
    in->entities++;
    if (cw_dxf_losses[label.role]) {
        cw_warn_about(cw_store_warnings(in->store), cw_dxf_losses[label.role], detail);
        return true;
    }
    if (add_feature(in, entity, &label, detail))
        return true;
    cw_error_prefix("%s %llu", in->outline.place_name, (unsigned long long)label.place);
    return cw_import_skip(in->chunk.import, label.place);
}

/* GDAL's own message names a line of the copy, which is of no use. */
static bool refuse_entity(const reader *in) {
    return cw_fail(
        "GDAL cannot read an entity that follows %s %llu, or a block that it places; repair the drawing "
        "with your CAD program's audit",
        in->outline.place_name, (unsigned long long)in->place);
}

static bool read_entities(reader *in) {
    OGRLayerH layer = cw_gdal.GDALDatasetGetLayer(in->dataset, 0);
    for (uint64_t count = 1;; count++) {
        CW_SCOPED(cw_gdal_free_feature) OGRFeatureH entity = cw_gdal.OGR_L_GetNextFeature(layer);
        if (in->scope.failed)
            return refuse_entity(in);
        if (!entity)
            break;
        CW_TRY(cw_progress_advance(0));
        CW_TRY(take_entity(in, entity));
        if (cw_chunk_is_full(&in->chunk) || count % ENTITIES_IN_CHUNK == 0)
            CW_TRY(cw_chunk_store(&in->chunk, NULL));
    }
    end_reference(in);
    cw_warn_count(cw_store_warnings(in->store), UNREAD_WARNING,
                  in->outline.labels - CW_MIN(in->labels, in->outline.labels));
    return cw_chunk_store(&in->chunk, NULL);
}

bool cw_dxf_read(cw_import *import, const char *path) {
    cw_store *store = import->store;
    CW_SCOPED(close_reader) reader in = {.chunk = {.import = import}, .store = store};
    CW_TRY(cw_gdal_begin(&in.scope, cw_store_warnings(store)));
    CW_TRY(cw_scratch_folder_open(&in.folder, cw_store_space(store)->scratch_folder));
    CW_AUTO char *copy = cw_path_join(in.folder.path, "drawing.dxf");
    CW_TRY(copy);
    CW_TRY(cw_dxf_prepare(import, path, copy, &in.outline));
    const char *const drivers[] = {"DXF", NULL};
    in.dataset = cw_gdal.GDALOpenEx(copy, GDAL_OF_VECTOR, drivers, NULL, NULL);
    if (!in.dataset || in.scope.failed)
        return cw_fail(
            "GDAL cannot read one of its blocks; repair the drawing with your CAD program's audit");
    if (cw_store_settings(store)->epsilon_in_metres && !cw_store_units(store)->crs_source)
        cw_warn_about(cw_store_warnings(store),
                      "drawings count as metres, whatever unit they name; for others, give ε without a unit",
                      import->source.name);
    return read_entities(&in);
}
