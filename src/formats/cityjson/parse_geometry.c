#include "formats/cityjson/parse.h"
#include "model/transform.h"
#include "json/write.h"

const cw_span cw_city_type_names[] = {CW_NAME("MultiSurface"),
                                      CW_NAME("Solid"),
                                      CW_NAME("CompositeSurface"),
                                      CW_NAME("MultiSolid"),
                                      CW_NAME("CompositeSolid"),
                                      CW_NAME("MultiLineString"),
                                      CW_NAME("MultiPoint"),
                                      CW_NAME("GeometryInstance"),
                                      {0}};

const cw_city_shape cw_city_shapes[] = {
    {CW_SURFACES, CW_MULTI},   {CW_SOLIDS, CW_SINGLE}, {CW_SURFACES, CW_COMPOSITE}, {CW_SOLIDS, CW_MULTI},
    {CW_SOLIDS, CW_COMPOSITE}, {CW_LINES, CW_MULTI},   {CW_POINTS, CW_MULTI},       {CW_POINTS, CW_SINGLE}};

enum { TYPE, LOD, BOUNDARIES, SEMANTICS, MATERIAL, TEXTURE, TEMPLATE, MATRIX, MEMBERS };

/* How many arrays lie around an index: one is a path, two a face, three a shell, four a solid. */
static unsigned depth_of(const cw_geometry *geometry) {
    return geometry->kind == CW_SOLIDS ? 4U + (geometry->form != CW_SINGLE) : geometry->kind + 1U;
}

static bool read_part(const cw_json *part, unsigned depth, cw_geometry *geometry) {
    static const char *const names[] = {
        NULL, "an array of vertex indices", "a surface, which is an array of rings",
        "a shell, which is an array of surfaces", "a solid, which is an array of shells"};
    cw_level *levels[] = {&geometry->paths, &geometry->paths, &geometry->faces, &geometry->shells,
                          &geometry->solids};
    if (depth > 0 && (!cw_json_is_array(part) || part->count == 0))
        return cw_json_fail(part, names[depth]);
    levels[depth]->sizes[levels[depth]->count++] = depth ? part->count : 1;
    if (depth == 0)
        return cw_json_index(part, &geometry->corners[geometry->corner_count++]);
    CW_JSON_EACH (inner, part)
        CW_TRY(depth == 1 ? cw_json_index(inner, &geometry->corners[geometry->corner_count++])
                          : read_part(inner, depth - 1, geometry));
    return true;
}

static bool read_boundaries(const cw_json *boundaries, cw_arena *arena, cw_geometry *geometry) {
    if (!cw_json_is_array(boundaries))
        return cw_json_fail(boundaries, "an array as \"boundaries\"");
    size_t most = boundaries->extent;
    size_t most_groups = most / 2 + 1;
    geometry->corners = cw_arena_array(arena, uint64_t, most);
    CW_TRY(geometry->corners);
    geometry->paths.sizes = cw_arena_array(arena, uint32_t, most + 3 * most_groups);
    CW_TRY(geometry->paths.sizes);
    geometry->faces.sizes = geometry->paths.sizes + most;
    geometry->shells.sizes = geometry->faces.sizes + most_groups;
    geometry->solids.sizes = geometry->shells.sizes + most_groups;
    if (geometry->kind == CW_SOLIDS && geometry->form == CW_SINGLE)
        return boundaries->count == 0 || read_part(boundaries, depth_of(geometry), geometry);
    CW_JSON_EACH (part, boundaries)
        CW_TRY(read_part(part, depth_of(geometry) - 1, geometry));
    return true;
}

/* Walks the "values" of a trait beside the boundaries that they mirror. */
typedef struct {
    const cw_trait *trait;
    int32_t *choice;
    double *value;
} trait_cursor;

static bool holds_only_null(const cw_json *values) {
    for (const cw_json *node = values; node < values + values->extent; node++)
        CW_TRY(node->type == CW_JSON_NULL || node->type == CW_JSON_ARRAY);
    return true;
}

static bool read_choice(const cw_json *value, trait_cursor *cursor) {
    uint64_t index = 0;
    bool is_given = value && !holds_only_null(value);
    CW_TRY(!is_given || cw_json_index(value, &index));
    if (is_given && cursor->trait->kind == CW_SEMANTICS && index >= cursor->trait->entry_count)
        return cw_json_fail(value, "the index of one of the semantic \"surfaces\"");
    *cursor->choice++ = is_given ? (int32_t)CW_MIN(index, INT32_MAX) : -1;
    return true;
}

static bool read_ring_texture(const cw_json *ring, const cw_json *values, trait_cursor *cursor) {
    const cw_json *texture = cw_json_is_array(values) ? cw_json_first(values) : values;
    bool is_given = values && texture && !holds_only_null(texture);
    if (is_given && (values->count != ring->count + 1 || values->extent != values->count + 1))
        return cw_json_fail(values,
                            "a texture and an index of texture coordinates for each vertex of the ring");
    CW_TRY(read_choice(texture, cursor));
    for (size_t i = 0; i < ring->count; i++, cursor->value += 2) {
        uint64_t index = 0;
        bool has_index = is_given && cw_json_is_given(texture + 1 + i);
        CW_TRY(!has_index || cw_json_index(texture + 1 + i, &index));
        cursor->value[0] = has_index ? (double)index : NAN;
    }
    return true;
}

/* A null, however it is wrapped, stands for nothing on all that lies below it. */
static bool read_values(const cw_json *parts, const cw_json *values, unsigned depth, trait_cursor *cursor) {
    if (depth == 0)
        return cursor->value ? read_ring_texture(parts, values, cursor) : read_choice(values, cursor);
    if (values && (!cw_json_is_array(values) || values->count != parts->count)) {
        if (!holds_only_null(values))
            return cw_json_fail(values, "\"values\" that are nested as the \"boundaries\" are");
        values = NULL;
    }
    const cw_json *value = cw_json_first(values);
    CW_JSON_EACH (part, parts) {
        CW_TRY(read_values(part, value, depth - 1, cursor));
        value = value ? cw_json_next(values, value) : NULL;
    }
    return true;
}

static bool read_trait(const cw_json *boundaries, const cw_json *holder, cw_arena *arena,
                       cw_geometry *geometry) {
    cw_trait *trait = &geometry->traits[geometry->trait_count++];
    size_t count = cw_choice_count(geometry, trait);
    unsigned below = trait->kind == CW_TEXTURE ? 1 : CW_MIN(geometry->kind, 2U);
    if (!cw_json_is_object(holder))
        return cw_json_fail(holder, "an object with \"values\"");
    if (trait->kind == CW_TEXTURE && geometry->kind == CW_POINTS)
        return cw_fail("points cannot have a texture; remove it");
    trait->choices = cw_arena_array(arena, int32_t, count);
    CW_TRY(trait->choices);
    trait->width = trait->kind == CW_TEXTURE ? 2 : 0;
    CW_TRY(!trait->width || (trait->values = cw_arena_array(arena, double, 2 * geometry->corner_count)));
    trait_cursor cursor = {trait, trait->choices, trait->values};
    const cw_json *for_all = trait->kind == CW_MATERIAL ? cw_json_get(holder, "value") : NULL;
    for (size_t i = 0; for_all && i < count; i++)
        CW_TRY(read_choice(for_all, &cursor));
    return for_all ||
           read_values(boundaries, cw_json_get(holder, "values"), depth_of(geometry) - below, &cursor);
}

static bool read_semantics(cw_city_parser *parser, const cw_json **found, cw_arena *arena,
                           cw_geometry *geometry) {
    const cw_json *surfaces = cw_json_get(found[SEMANTICS], "surfaces");
    if (!cw_json_is_array(surfaces))
        return cw_json_fail(surfaces, "an array of \"surfaces\" in \"semantics\"");
    cw_trait *trait = &geometry->traits[geometry->trait_count];
    *trait = (cw_trait){CW_SEMANTICS, .entries = cw_arena_array(arena, cw_span, surfaces->count)};
    CW_TRY(trait->entries);
    CW_JSON_EACH (surface, surfaces)
        CW_TRY(cw_json_copy_compact(surface, arena, &trait->entries[trait->entry_count++]));
    cw_warn_count(parser->warnings,
                  "members of \"semantics\" other than its surfaces and values are left out, # time{|s}",
                  found[SEMANTICS]->count > 2);
    return read_trait(found[BOUNDARIES], found[SEMANTICS], arena, geometry);
}

static bool read_traits(cw_city_parser *parser, const cw_json **found, cw_arena *arena,
                        cw_geometry *geometry) {
    size_t most = 1;
    for (size_t member = SEMANTICS; member <= TEXTURE; member++) {
        if (cw_json_is_given(found[member]) && !cw_json_is_object(found[member]))
            return cw_json_fail(found[member], "an object as \"semantics\", \"material\" or \"texture\"");
        most += found[member] ? found[member]->count : 0;
    }
    geometry->traits = cw_arena_array(arena, cw_trait, most);
    CW_TRY(geometry->traits);
    CW_TRY(!cw_json_first(found[SEMANTICS]) || read_semantics(parser, found, arena, geometry));
    for (size_t member = MATERIAL; member <= TEXTURE; member++) {
        CW_JSON_EACH (theme, found[member]) {
            cw_trait *trait = &geometry->traits[geometry->trait_count];
            *trait = (cw_trait){member == MATERIAL ? CW_MATERIAL : CW_TEXTURE};
            CW_TRY(cw_json_string(cw_json_key(theme), arena, &trait->theme));
            CW_TRY(read_trait(found[BOUNDARIES], theme, arena, geometry));
        }
    }
    return true;
}

/* The import's transform moves the anchor. What else it does has to go into the instance's matrix. */
static bool put_matrix(cw_city_parser *parser, const cw_json *given) {
    const double *transform = parser->options ? parser->options->transform : NULL;
    double matrix[16];
    if (!cw_json_is_array(given) || given->count != 16 || given->extent != 17)
        return cw_json_fail(given, "16 numbers as \"transformationMatrix\"");
    for (size_t i = 0; i < 16; i++)
        CW_TRY(cw_json_real(given + 1 + i, &matrix[i]));
    if (!transform) {
        cw_json_put_member(&parser->members, given);
        return true;
    }
    if (!cw_transform_placement(transform, matrix))
        return cw_fail("the transform makes its \"transformationMatrix\" infinite");
    cw_json_put_key_of(&parser->members, given);
    cw_json_put_reals(&parser->members, matrix, 16);
    return true;
}

static bool read_instance(cw_city_parser *parser, const cw_json **found, cw_geometry *geometry) {
    uint64_t template;
    geometry->role = CW_ANCHOR;
    if (geometry->corner_count != 1)
        return cw_json_fail(found[BOUNDARIES], "one vertex as the \"boundaries\" of an instance");
    CW_TRY(cw_json_index(found[TEMPLATE], &template) || cw_fail_at("\"template\""));
    parser->templates_needed = CW_MAX(parser->templates_needed, template + 1);
    cw_json_put_key_of(&parser->members, found[TEMPLATE]);
    cw_put_integer(&parser->members, (int64_t)(parser->first_template + template));
    return put_matrix(parser, found[MATRIX]);
}

bool cw_city_parse_geometry(cw_city_parser *parser, const cw_json *value, cw_arena *arena,
                            cw_geometry *geometry) {
    static const cw_span names[] = {CW_NAME("type"),
                                    CW_NAME("lod"),
                                    CW_NAME("boundaries"),
                                    CW_NAME("semantics"),
                                    CW_NAME("material"),
                                    CW_NAME("texture"),
                                    CW_NAME("template"),
                                    CW_NAME("transformationMatrix"),
                                    {0}};
    const cw_json *found[MEMBERS];
    parser->members.count = 0;
    CW_TRY(cw_json_pick(value, names, found, &parser->members));
    int type = cw_json_find(found[TYPE], cw_city_type_names);
    if (type < 0)
        return cw_json_fail(found[TYPE], "the \"type\" of a CityJSON geometry, such as \"Solid\"");
    *geometry = (cw_geometry){cw_city_shapes[type].kind, cw_city_shapes[type].form};
    /* A composite surface is a mesh, whose faces agree on their direction. */
    geometry->upward = geometry->kind == CW_SURFACES && geometry->form != CW_COMPOSITE;
    if (cw_json_is_number(found[LOD])) /* as in version 1.0 */
        geometry->lod = found[LOD]->text;
    else if (cw_json_is_given(found[LOD]))
        CW_TRY(cw_json_string(found[LOD], arena, &geometry->lod) || cw_fail_at("\"lod\""));
    CW_TRY(read_boundaries(found[BOUNDARIES], arena, geometry));
    CW_TRY(read_traits(parser, found, arena, geometry));
    CW_TRY(type < CW_CITY_TYPES || read_instance(parser, found, geometry));
    CW_TRY(!parser->members.failed);
    return !parser->members.count || cw_arena_take(arena, &parser->members, &geometry->members);
}
