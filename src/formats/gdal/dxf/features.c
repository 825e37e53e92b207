/* Places blocks depth first, and hands each entity the attributes that it leaves to its references. It holds
 * one entity for each level of nesting. */
#include "formats/gdal/dxf/features.h"

#include "base/progress.h"
#include "io/lines.h"
#include "json/write.h"

enum { ENTITIES_IN_CHUNK = 1024 }; /* at most, as those that a filter drops fill only the arena */
enum { DEEPEST_NESTING = 128 };

/* One copy of a block, while it is placed. */
typedef struct insertion {
    const struct insertion *outer; /* NULL for a reference in the model */
    const cw_dxf_entity *reference;
    const cw_dxf_block *block;
    cw_dxf_placement placement;
} insertion;

void cw_dxf_features_free(cw_dxf_features *features) {
    cw_chunk_free(&features->chunk);
    cw_free(features->hidden_layers.slots);
    cw_free(features->attributes.items);
}

static cw_warnings *warnings_of(const cw_dxf_features *in) {
    return cw_store_warnings(in->chunk.import->store);
}

static void warn(cw_dxf_features *in, const char *message, bool applies) {
    cw_warn_count(warnings_of(in), message, applies);
}

bool cw_dxf_hide_layer(cw_dxf_features *features, cw_span name) {
    cw_table *layers = &features->hidden_layers;
    uint64_t key = cw_dxf_name_key(name);
    CW_TRY(cw_table_reserve(layers, layers->count + 1));
    cw_pair *slot = cw_table_probe(layers, key, NULL);
    if (slot->value == CW_VACANT)
        cw_table_fill(layers, slot, key, true);
    return true;
}

static bool is_hidden(const cw_dxf_features *in, cw_span layer) {
    const cw_table *layers = &in->hidden_layers;
    return layers->count > 0 && cw_table_probe(layers, cw_dxf_name_key(layer), NULL)->value != CW_VACANT;
}

static void inherit(cw_dxf_entity *entity, const cw_dxf_entity *reference) {
    entity->handle = reference->handle;
    entity->is_invisible |= reference->is_invisible;
    bool has_own_layer = entity->layer.size > 0 && !cw_span_is(entity->layer, "0");
    if (!has_own_layer && reference->layer.size > 0)
        entity->layer = reference->layer;
    if (cw_span_is_any_case(entity->linetype, "ByBlock"))
        entity->linetype = reference->linetype;
    if (entity->colour == CW_DXF_BY_BLOCK) {
        entity->colour = reference->colour;
        entity->true_colour = reference->true_colour;
    }
}

static void put_text(cw_text *object, const char *key, cw_span text) {
    if (text.size == 0)
        return;
    cw_json_put_key(object, key);
    cw_json_put_string(object, text);
}

static void put_colour(cw_text *object, const cw_dxf_entity *entity) {
    if (entity->colour > CW_DXF_BY_BLOCK && entity->colour < CW_DXF_BY_LAYER) {
        cw_json_put_key(object, "Color");
        cw_put_integer(object, entity->colour);
    }
    if (entity->true_colour != CW_DXF_NO_TRUE_COLOUR) {
        cw_json_put_key(object, "TrueColor");
        cw_put_format(object, "\"#%06X\"", (unsigned)entity->true_colour);
    }
}

/* An entity's own extended data goes before that of the reference, which is lost where both have a name. */
static bool put_shared_members(cw_dxf_features *in, cw_span own, cw_span shared) {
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
                warnings_of(in),
                "# {attribute of a block reference gives|attributes of block references give} way to "
                "extended data of the same name",
                cw_json_inside(cw_json_key(member)));
        else
            cw_json_put_member(&in->attributes, member);
    }
    return true;
}

static bool take_attributes(cw_dxf_features *in, const cw_dxf_entity *entity, const insertion *within,
                            cw_feature *feature) {
    cw_text *object = &in->attributes;
    object->count = 0;
    cw_put_char(object, '{');
    put_text(object, "Layer", entity->layer);
    put_text(object, "Linetype", entity->linetype);
    put_text(object, "EntityHandle", entity->handle);
    put_colour(object, entity);
    cw_json_put_members(object, entity->members);
    while (within && within->outer)
        within = within->outer;
    if (within)
        CW_TRY(put_shared_members(in, entity->members, within->reference->members));
    cw_put_char(object, '}');
    return cw_arena_take(&in->chunk.arena, object, &feature->attributes);
}

static void reverse_rings(cw_geometry *geometry) {
    double *ring = geometry->points;
    for (size_t path = 0; path < geometry->paths.count; path++) {
        size_t size = geometry->paths.sizes[path];
        for (size_t i = 0; i < size / 2; i++) {
            double *one = ring + 3 * i;
            double *other = ring + 3 * (size - 1 - i);
            double kept[3];
            memcpy(kept, one, sizeof kept);
            memcpy(one, other, sizeof kept);
            memcpy(other, kept, sizeof kept);
        }
        ring += 3 * size;
    }
}

/* The faces of a mirrored body still face outwards. */
static void move_into_model(cw_geometry *geometry, const insertion *within) {
    bool is_mirrored = false;
    for (; within; within = within->outer) {
        cw_dxf_place(&within->placement, within->block->base, geometry->points, geometry->corner_count);
        is_mirrored ^= cw_dxf_placement_mirrors(&within->placement);
    }
    if (is_mirrored && !geometry->upward)
        reverse_rings(geometry);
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

static void report_details(cw_dxf_features *in, const cw_dxf_entity *entity) {
    warn(in, "the thickness of # {entity|entities} is left out, so only {its base is|their bases are} read",
         entity->has_thickness);
    warn(in, "# smoothed {mesh is|meshes are} read as {its|their} control faces", entity->is_smoothed);
    warn(in, "# {mesh has|meshes have} edges that belong to no face, which are left out",
         entity->has_loose_edges);
    warn(in, "# {spline has|splines have} only fit points, which are joined by straight edges",
         entity->has_only_fit_points);
    warn(in, "the outline of # {hatch does|hatches do} not close, and became edges", entity->is_open_hatch);
    cw_warnings *notes = cw_store_notes(in->chunk.import->store);
    cw_warn_count(notes, "# invisible {entity is|entities are} read like any other", entity->is_invisible);
    if (is_hidden(in, entity->layer))
        cw_warn_about(
            notes,
            "# {entity lies|entities lie} on layers that are frozen or off, and {is|are} read like any other",
            entity->layer);
}

static bool add_feature(cw_dxf_features *in, cw_dxf_entity *entity, const insertion *within) {
    cw_feature feature = {.place = ++in->entities, .geometry_count = 1, .geometries = &entity->geometry};
    move_into_model(&entity->geometry, within);
    entity->geometry.flat = is_flat(&entity->geometry);
    report_details(in, entity);
    CW_TRY(take_attributes(in, entity, within, &feature));
    if (!cw_chunk_add_family(&in->chunk, (cw_family){.count = 1, .features = &feature})) {
        cw_error_prefix("%s %llu", in->place_name, (unsigned long long)entity->place);
        CW_TRY(cw_import_skip(in->chunk.import, entity->place));
    }
    in->features++;
    if (cw_chunk_is_full(&in->chunk) || in->features % ENTITIES_IN_CHUNK == 0)
        CW_TRY(cw_chunk_store(&in->chunk, NULL));
    return true;
}

static void count_lost(cw_dxf_features *in, cw_dxf_role role, cw_span example) {
    in->entities++;
    cw_warn_about(warnings_of(in), cw_dxf_losses[role], example);
}

static bool add(cw_dxf_features *in, cw_dxf_entity *entity, const insertion *within);

static bool add_copy(cw_dxf_features *in, const insertion *copy, cw_arena *arena) {
    CW_TRY(cw_progress_advance(0));
    for (uint64_t position = copy->block->start; position < copy->block->end;) {
        cw_dxf_entity entity;
        cw_arena_clear(arena);
        CW_TRY(cw_dxf_blocks_read(in->blocks, &position, arena, &entity));
        inherit(&entity, copy->reference);
        CW_TRY(add(in, &entity, copy));
    }
    return true;
}

static bool can_nest(const cw_dxf_block *block, const insertion *within) {
    for (int depth = 1; within; within = within->outer, depth++)
        if (within->block == block || depth == DEEPEST_NESTING)
            return false;
    return true;
}

static bool add_reference(cw_dxf_features *in, const cw_dxf_entity *reference, const insertion *within) {
    insertion copy = {
        .outer = within, .reference = reference, .block = cw_dxf_blocks_find(in->blocks, reference->block)};
    if (within && reference->members.size > 0)
        count_lost(in, CW_DXF_LOST_ATTRIBUTES, CW_SPAN(""));
    if (!copy.block) {
        count_lost(in, CW_DXF_LOST_BLOCK, reference->name);
        return true;
    }
    if (!can_nest(copy.block, within)) {
        cw_warn_about(
            warnings_of(in),
            "# {reference|references} to a block inside itself, or nested too deeply, {is|are} left out",
            reference->name);
        return true;
    }
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    uint64_t features_before = in->features;
    for (int64_t row = 0; row < reference->placement.rows; row++)
        for (int64_t column = 0; column < reference->placement.columns; column++) {
            copy.placement = cw_dxf_placement_at(&reference->placement, column, row);
            CW_TRY(add_copy(in, &copy, &arena));
        }
    warn(in, cw_dxf_losses[CW_DXF_LOST_ATTRIBUTES],
         !within && reference->members.size > 0 && in->features == features_before);
    return true;
}

static bool add(cw_dxf_features *in, cw_dxf_entity *entity, const insertion *within) {
    CW_TRY(cw_progress_advance(0));
    if (entity->role == CW_DXF_GEOMETRY)
        return add_feature(in, entity, within);
    if (entity->role == CW_DXF_REFERENCE)
        return add_reference(in, entity, within);
    if (entity->role != CW_DXF_NOTHING)
        count_lost(in, entity->role, entity->name);
    return true;
}

bool cw_dxf_add_entity(cw_dxf_features *features, cw_dxf_entity *entity) {
    return add(features, entity, NULL);
}
