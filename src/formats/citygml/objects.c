/* Sorts the properties of each object into attributes, geometry, semantic surfaces, addresses and children.
 * What a property holds decides that, and not its name, so the same code serves all versions, modules and
 * extensions. Children wait in a queue, so one object at a time uses the scratch lists. */
#include "formats/citygml/objects.h"

#include <inttypes.h>

#include "formats/citygml/address.h"
#include "formats/citygml/links.h"
#include "formats/citygml/values.h"
#include "io/lines.h"
#include "json/write.h"

enum { MOST_OBJECTS = 1 << 23 }; /* for the mark of a node */

typedef struct {
    cw_gml_member *member;
    cw_gml_household *household;
    uint32_t stamp; /* of the nodes of the family's objects */
    size_t feature; /* at hand */
    char lod;       /* of a relief, whose properties do not name it */

    /* The element whose properties are read: the object, a surface or a space. */
    int32_t surface;
    bool keeps_fields;
    unsigned depth;
} object_walk;

void cw_gml_household_free(cw_gml_household *household) {
    cw_gml_outline_free(&household->outline);
    cw_free(household->objects.items);
    cw_free(household->addresses.items);
    cw_free(household->features.items);
    cw_free(household->kin.items);
    cw_free(household->json.items);
    *household = (cw_gml_household){0};
}

static bool has_role(const cw_gml_node *node, cw_gml_role role) {
    return node && node->name->kind && node->name->kind->role == role;
}

/* An extension's element counts if it stands where the standard has objects, and has what they have. */
bool cw_gml_is_city_object(const cw_gml_node *node) {
    if (node->name->kind)
        return true;
    if (!node->parent || node->parent->name->space == CW_SPACE_OTHER ||
        cw_gml_is_geometry(cw_gml_word_of(node)))
        return false;
    if (cw_word_is(node->parent->name->local, "cityObjectMember featureMember featureMembers groupMember"))
        return node->name->space == CW_SPACE_OTHER;
    if (node->name->space != CW_SPACE_OTHER ||
        strncmp(node->parent->name->local.data, "adeOf", strlen("adeOf")) == 0)
        return false;
    CW_GML_EACH (child, node)
        if (cw_gml_word_of(child) == CW_WORD_GEOMETRY || cw_gml_word_of(child) == CW_WORD_BOUNDARY)
            return true;
    return false;
}

static bool type_of(cw_gml_member *member, const cw_gml_node *node, cw_span *type) {
    if (node->name->kind) {
        *type = cw_span_of(node->name->kind->type);
        return true;
    }
    member->text.count = 0;
    cw_put_char(&member->text, '+');
    cw_put_span(&member->text, node->name->local);
    return cw_arena_take(member->results, &member->text, type);
}

/* Relatives know each other by their ids. */
static bool require_id(const object_walk *walk, size_t index) {
    cw_gml_member *member = walk->member;
    cw_feature *feature = &walk->household->features.items[index];
    if (feature->id.data)
        return true;
    member->text.count = 0;
    cw_put_format(&member->text, "member-%" PRIu64 "-%" PRIu32 "-%zu", member->tree.number, walk->stamp,
                  index + 1);
    return cw_arena_take(member->results, &member->text, &feature->id);
}

static bool queue_object(const object_walk *walk, cw_gml_node *node) {
    cw_gml_member *member = walk->member;
    cw_gml_household *household = walk->household;
    if (household->features.count == MOST_OBJECTS)
        return cw_fail("it has over %d objects in it; make them members of their own", MOST_OBJECTS);
    cw_feature feature = {.type = CW_SPAN("GenericCityObject"), .place = member->tree.line + node->line};
    CW_TRY(has_role(node, CW_GML_SURFACE) || type_of(member, node, &feature.type));
    CW_TRY(cw_gml_plain_id(member, cw_gml_attribute(node, "id"), &feature.id));
    node->stamp = walk->stamp;
    node->index = (int32_t)household->features.count & (MOST_OBJECTS - 1);
    return cw_push(&household->objects, node) && cw_push(&household->features, feature);
}

static bool add_child(const object_walk *walk, cw_gml_node *node, cw_span role) {
    cw_gml_household *household = walk->household;
    CW_TRY(node->stamp == walk->stamp || queue_object(walk, node));
    CW_TRY(require_id(walk, (size_t)node->index));
    return cw_push(&household->kin, (cw_gml_kin){.parent = walk->feature,
                                                 .node = node,
                                                 .id = household->features.items[node->index].id,
                                                 .role = role});
}

static bool add_linked_child(const object_walk *walk, cw_span id, cw_span role) {
    cw_gml_kin kin = {
        .parent = walk->feature, .node = cw_gml_tree_find(&walk->member->tree, id), .role = role};
    return cw_gml_plain_id(walk->member, id, &kin.id) && cw_push(&walk->household->kin, kin);
}

static bool read_group_member(const object_walk *walk, const cw_gml_node *property) {
    cw_span role = cw_gml_attribute(property, "role");
    const cw_gml_node *inner =
        cw_gml_child(property->first, "groupMember"); /* in a Role, from version 3.0 on */
    if (inner && !property->first->name->kind) {
        role = cw_gml_child_text(property->first, "role");
        property = inner;
    }
    if (property->first)
        return add_child(walk, property->first, role);
    cw_span id = cw_gml_id_in_link(cw_gml_attribute(property, "href"));
    return id.size ? add_linked_child(walk, id, role) : cw_gml_pass_over(walk->member, property);
}

static bool read_properties(object_walk walk, const cw_gml_node *holder);

static bool start_surface(object_walk *walk, const cw_gml_node *node) {
    cw_gml_outline *outline = &walk->household->outline;
    CW_TRY(cw_push(&outline->surfaces, (cw_gml_surface){.node = node, .parent = walk->surface}));
    walk->surface = (int32_t)outline->surfaces.count - 1;
    return true;
}

/* Its attributes stand beside the members that CityJSON defines, and must not take their names. */
static void avoid_reserved_keys(cw_gml_member *member, size_t first) {
    static const char *const renamed[] = {"_type", "_id", "_parent", "_children"};
    for (size_t i = first; i < member->fields.count; i++)
        for (size_t k = 0; k < CW_LENGTH(renamed); k++)
            if (cw_span_is(member->fields.items[i].key, renamed[k] + 1))
                member->fields.items[i].key = cw_span_of(renamed[k]);
}

static bool read_surface(object_walk walk, const cw_gml_node *node) {
    cw_gml_member *member = walk.member;
    size_t first = member->fields.count;
    walk.keeps_fields = true;
    CW_TRY(start_surface(&walk, node) && read_properties(walk, node));
    avoid_reserved_keys(member, first);

    cw_text *json = &walk.household->json;
    cw_span type, id;
    CW_TRY(type_of(member, node, &type) && cw_gml_plain_id(member, cw_gml_attribute(node, "id"), &id));
    json->count = 0;
    cw_json_put_key(json, "type");
    cw_json_put_string(json, type);
    if (id.data) {
        cw_json_put_key(json, "id");
        cw_json_put_string(json, id);
    }
    CW_TRY(cw_gml_put_fields(member, first, json));
    return cw_arena_take(&member->tree.arena, json,
                         &walk.household->outline.surfaces.items[walk.surface].members);
}

/* CityJSON has no place for the curve at which an object meets the terrain. It tells a roof edge from a
 * footprint by a semantic surface. */
static bool add_geometry(object_walk walk, const cw_gml_node *property) {
    cw_gml_outline *outline = &walk.household->outline;
    if (strstr(property->name->local.data, "TerrainIntersection"))
        return cw_gml_pass_over(walk.member, property);
    cw_gml_property added = {.node = property, .lod = property->name->lod, .is_boundary = walk.surface >= 0};
    if (!added.lod)
        added.lod = walk.lod;
    if (cw_gml_is(property, "lod0RoofEdge")) {
        CW_TRY(start_surface(&walk, property));
        outline->surfaces.items[walk.surface].members = CW_SPAN("\"type\":\"RoofSurface\"");
    }
    added.surface = walk.surface;
    return cw_push(&outline->properties, added);
}

static bool read_nested(object_walk walk, const cw_gml_node *property, cw_gml_node *node) {
    bool is_boundary = cw_gml_word_of(property) == CW_WORD_BOUNDARY;
    if (has_role(node, CW_GML_SURFACE) || (is_boundary && !node->name->kind))
        return read_surface(walk, node);
    if (!has_role(node, CW_GML_SPACE))
        return add_child(&walk, node, (cw_span){0});
    walk.keeps_fields = false;
    return read_properties(walk, node);
}

static bool read_other_property(object_walk walk, const cw_gml_node *property) {
    cw_gml_member *member = walk.member;
    if (property->first && cw_gml_is_city_object(property->first)) {
        CW_GML_EACH (node, property)
            CW_TRY(read_nested(walk, property, node));
        return true;
    }
    cw_span id = cw_gml_id_in_link(cw_gml_attribute(property, "href"));
    if (!property->first && cw_gml_holds_child(property)) {
        cw_gml_node *child;
        CW_TRY(cw_gml_content(member, property, &child));
        return !child || add_linked_child(&walk, id, (cw_span){0});
    }
    if (cw_gml_word_of(property) != CW_WORD_RELATION && property->name->space == CW_SPACE_CITYGML &&
        has_role(cw_gml_tree_find(&member->tree, id), CW_GML_OBJECT))
        return add_linked_child(&walk, id, (cw_span){0});
    return walk.keeps_fields ? cw_gml_add_field(member, property) : cw_gml_pass_over(member, property);
}

/* That of a door is one of its attributes, and those cannot hold a location. */
static bool add_address(const object_walk *walk, cw_gml_node *address) {
    cw_gml_member *member = walk->member;
    if (walk->surface < 0)
        return cw_push(&walk->household->addresses, address);
    const cw_gml_node *location = cw_gml_child(address, "multiPoint");
    CW_TRY(!location || cw_gml_pass_over(member, location));
    return cw_gml_add_address_field(member, address);
}

static bool read_property(object_walk walk, const cw_gml_node *property) {
    cw_gml_node *content;
    switch (cw_gml_word_of(property)) {
    case CW_WORD_BOUNDS:
    case CW_WORD_APPEARANCE:
    case CW_WORD_LOD:
        return true;
    case CW_WORD_GEOMETRY:
        if (property->first ? cw_gml_is_geometry(cw_gml_word_of(property->first))
                            : cw_trim(cw_gml_text(property)).size == 0)
            return add_geometry(walk, property);
        return read_other_property(walk, property); /* such as lod1HeightType */
    case CW_WORD_BOUNDARY:
        CW_TRY(cw_gml_content(walk.member, property, &content));
        return !content || read_nested(walk, property, content);
    case CW_WORD_ADDRESS:
        CW_TRY(cw_gml_content(walk.member, property, &content));
        return !content || add_address(&walk, content);
    case CW_WORD_GROUP_MEMBER:
        return read_group_member(&walk, property);
    default:
        return read_other_property(walk, property);
    }
}

static bool read_properties(object_walk walk, const cw_gml_node *holder) {
    CW_TRY(cw_gml_step(walk.member, holder, walk.depth++));
    CW_GML_EACH (property, holder)
        CW_TRY(cw_gml_step(walk.member, property, walk.depth) && read_property(walk, property));
    return true;
}

/* The components of a relief take its place, and those of its attributes that they lack. */
static bool inherit_from_relief(cw_gml_member *member, const cw_gml_node *object) {
    const cw_gml_node *relief = object->parent ? object->parent->parent : NULL;
    if (!has_role(relief, CW_GML_RELIEF))
        return true;
    CW_GML_EACH (property, relief) {
        cw_gml_word word = cw_gml_word_of(property);
        if (property->name == object->parent->name || word == CW_WORD_LOD)
            continue;
        bool is_generic = word == CW_WORD_GENERIC || cw_gml_is(property, "genericAttribute");
        if (is_generic || !cw_gml_child(object, property->name->local.data))
            CW_TRY(cw_gml_add_field(member, property));
    }
    return true;
}

static bool put_addresses(cw_gml_member *member, cw_gml_household *household) {
    cw_text *json = &household->json;
    cw_gml_outline *outline = &household->outline;
    cw_json_put_key(json, "address");
    cw_put_char(json, '[');
    for (size_t i = 0; i < household->addresses.count; i++) {
        const cw_gml_node *address = household->addresses.items[i];
        const cw_gml_node *location = cw_gml_child(address, "multiPoint");
        size_t geometries = outline->geometries.count;
        cw_json_put_comma(json);
        cw_put_char(json, '{');
        CW_TRY(cw_gml_put_address(member, address, json));
        CW_TRY(!location || cw_gml_add_location(member, outline, location));
        if (outline->geometries.count > geometries) {
            cw_json_put_key(json, "location");
            cw_put(json, "null");
        }
        cw_put_char(json, '}');
    }
    cw_put_char(json, ']');
    return true;
}

static bool list_children(const object_walk *walk, size_t first_kin) {
    cw_gml_household *household = walk->household;
    const cw_gml_kin *kin = household->kin.items;
    cw_relatives children = {.count = household->kin.count - first_kin};
    if (children.count == 0)
        return true;
    children.ids = cw_arena_array(walk->member->results, cw_span, children.count);
    CW_TRY(children.ids && require_id(walk, walk->feature));
    household->features.items[walk->feature].children = children;
    bool has_roles = false;
    for (size_t i = 0; i < children.count; i++) {
        children.ids[i] = kin[first_kin + i].id;
        has_roles |= kin[first_kin + i].role.size > 0;
    }
    if (!has_roles)
        return true;

    cw_text *json = &household->json;
    cw_json_put_key(json, "children_roles");
    cw_put_char(json, '[');
    for (size_t i = first_kin; i < household->kin.count; i++) {
        cw_json_put_comma(json);
        if (kin[i].role.size)
            cw_json_put_string(json, kin[i].role);
        else
            cw_put(json, "null");
    }
    cw_put_char(json, ']');
    return true;
}

static char lod_of_relief(const cw_gml_node *object) {
    cw_span lod = cw_gml_child_text(object, "lod");
    if (lod.size != 1 || lod.data[0] < '0' || lod.data[0] > '4')
        return 0;
    return lod.data[0];
}

static bool read_object(object_walk walk, cw_gml_instances *instances) {
    cw_gml_member *member = walk.member;
    cw_gml_household *household = walk.household;
    cw_gml_outline *outline = &household->outline;
    const cw_gml_node *node = household->objects.items[walk.feature];
    size_t first_kin = household->kin.count;
    bool is_surface = has_role(node, CW_GML_SURFACE);
    outline->properties.count = 0;
    outline->surfaces.count = 0;
    outline->has_curves = !node->name->kind || node->name->kind->has_curves || is_surface;
    household->addresses.count = 0;
    member->fields.count = 0;
    walk.lod = lod_of_relief(node);
    CW_TRY(is_surface ? read_surface(walk, node) : read_properties(walk, node));
    CW_TRY(inherit_from_relief(member, node));

    cw_text *json = &household->json;
    cw_feature *feature = &household->features.items[walk.feature];
    json->count = 0;
    if (member->fields.count > 0) {
        cw_put_char(json, '{');
        CW_TRY(cw_gml_put_fields(member, 0, json));
        cw_put_char(json, '}');
        CW_TRY(cw_arena_take(member->results, json, &feature->attributes));
    }
    CW_TRY(cw_gml_make_geometries(member, outline, instances));
    CW_TRY(household->addresses.count == 0 || put_addresses(member, household));
    CW_TRY(list_children(&walk, first_kin));
    CW_TRY(json->count == 0 || cw_arena_take(member->results, json, &feature->members));
    feature->geometry_count = outline->geometries.count;
    feature->geometries = cw_arena_copy(member->results, outline->geometries.items,
                                        feature->geometry_count * sizeof(cw_geometry));
    return feature->geometries != NULL;
}

static cw_feature *feature_of(const object_walk *walk, const cw_gml_kin *kin) {
    bool is_in_family = kin->node && kin->node->stamp == walk->stamp;
    return is_in_family ? &walk->household->features.items[kin->node->index] : NULL;
}

/* The groups of other members come first. It leaves room for the `count` parents in the family. */
static bool start_parents(cw_gml_member *member, const cw_gml_node *node, cw_relatives *parents) {
    cw_shelved *groups;
    CW_TRY(cw_shelf_find(member->shelf, CW_SHELVED_GROUP, cw_gml_attribute(node, "id"), &member->tree.arena,
                         &groups));
    size_t count = parents->count;
    for (const cw_shelved *group = groups; group; group = group->next)
        count++;
    *parents = (cw_relatives){.ids = cw_arena_array(member->results, cw_span, count)};
    CW_TRY(parents->ids);
    for (const cw_shelved *group = groups; group; group = group->next)
        CW_TRY(cw_gml_plain_id(member, group->parts[0], &parents->ids[parents->count++]));
    return true;
}

static bool list_parents(const object_walk *walk) {
    cw_gml_household *household = walk->household;
    cw_feature *features = household->features.items;
    for (size_t i = 0; i < household->kin.count; i++) {
        cw_feature *child = feature_of(walk, &household->kin.items[i]);
        if (child)
            child->parents.count++;
    }
    for (size_t i = 0; i < household->features.count; i++)
        CW_TRY(start_parents(walk->member, household->objects.items[i], &features[i].parents));
    for (size_t i = 0; i < household->kin.count; i++) {
        cw_feature *child = feature_of(walk, &household->kin.items[i]);
        if (child)
            child->parents.ids[child->parents.count++] = features[household->kin.items[i].parent].id;
    }
    return true;
}

bool cw_gml_read_family(cw_gml_member *member, cw_gml_household *household, cw_gml_node *object,
                        cw_gml_instances *instances, cw_family *family) {
    object_walk walk = {.member = member,
                        .household = household,
                        .stamp = ++member->stamp,
                        .surface = -1,
                        .keeps_fields = true};
    household->objects.count = 0;
    household->features.count = 0;
    household->kin.count = 0;
    CW_TRY(queue_object(&walk, object));
    for (; walk.feature < household->features.count; walk.feature++)
        CW_TRY(read_object(walk, instances));
    CW_TRY(list_parents(&walk));
    family->count = household->features.count;
    family->features =
        cw_arena_copy(member->results, household->features.items, family->count * sizeof(cw_feature));
    return family->features != NULL;
}
