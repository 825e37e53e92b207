/* An object stands within its parent, and a member within its group, so that no link leaves a member of the
 * model. What has several parents keeps one. Ids are found in a hash table, so the cost is linear. */
#include "formats/citygml/put_family.h"

#include "formats/cityjson/numbering.h"
#include "model/family.h"

enum { DEEPEST_NESTING = 16 }; /* which also breaks a circle of parents */

static bool is_tin(const cw_feature *feature) {
    const cw_geometry *geometry = feature->geometries;
    return feature->geometry_count == 1 && geometry->role == CW_OWN && geometry->kind == CW_SURFACES &&
           geometry->faces.count > 0 && geometry->corner_count == 3 * geometry->faces.count;
}

static const cw_gml_kind *kind_of(const cw_feature *feature, cw_warnings *warnings) {
    const cw_gml_kind *kind = feature->type.size ? cw_gml_kind_of_type(feature->type) : NULL;
    if (kind && cw_gml_layout_of(kind) && kind->role == CW_GML_OBJECT &&
        (!cw_span_is(feature->type, "TINRelief") || is_tin(feature)))
        return kind;
    if (feature->type.size)
        cw_warn_about(warnings,
                      "objects of these types became generic ones, for want of an element in CityGML 2.0",
                      feature->type);
    return cw_gml_kind_of_element(CW_SPAN("GenericCityObject"));
}

typedef struct {
    cw_gml_object_node *nodes;
    size_t count;
    cw_numbering by_id;
} node_index;

static void free_index(node_index *index) { cw_numbering_free(&index->by_id); }

/* `*node` is NULL if the family has none of this id. */
static bool find_node(node_index *index, cw_span id, cw_gml_object_node **node) {
    uint64_t number = index->count;
    CW_TRY(cw_numbering_find(&index->by_id, cw_numbering_key(id), &number));
    *node = number < index->count ? &index->nodes[number] : NULL;
    return true;
}

static bool is_in_group(const cw_gml_object_node *node) { return cw_span_is(node->property, "groupMember"); }

/* A whole goes before a group. */
static bool choose_holder(node_index *index, cw_gml_object_node *node) {
    const cw_relatives *parents = &node->feature->parents;
    for (size_t i = 0; i < parents->count && (!node->holder || is_in_group(node)); i++) {
        cw_gml_object_node *parent;
        CW_TRY(find_node(index, parents->ids[i], &parent));
        cw_span property = parent ? cw_gml_property_for(parent->kind, &node->kind) : (cw_span){0};
        if (property.size && !(node->holder && cw_span_is(property, "groupMember"))) {
            node->holder = parent;
            node->property = property;
        }
    }
    return true;
}

static bool is_too_deep(const cw_gml_object_node *node) {
    size_t depth = 0;
    for (; node && depth <= DEEPEST_NESTING; node = node->holder)
        depth++;
    return depth > DEEPEST_NESTING;
}

static bool give_roles(cw_xml_out *out, node_index *index, const cw_gml_object_node *group) {
    const cw_json *members = cw_json_parse_members(&out->tree, group->feature->members);
    CW_TRY(members);
    const cw_json *roles = cw_json_get(members, "children_roles");
    const cw_relatives *children = &group->feature->children;
    if (!cw_json_is_array(roles) || roles->count != children->count)
        return true;
    const cw_span *id = children->ids;
    CW_JSON_EACH (role, roles) {
        cw_gml_object_node *child;
        CW_TRY(find_node(index, *id++, &child));
        if (!child || child->holder != group || !cw_json_is_string(role))
            continue;
        child->role = cw_xml_content(out, role);
        CW_TRY(cw_arena_keep(&out->arena, &child->role));
    }
    return true;
}

/* Such as the members that a group of the input only links to. */
static bool warn_of_absent_children(cw_xml_out *out, node_index *index, const cw_feature *feature) {
    for (size_t i = 0; i < feature->children.count; i++) {
        cw_gml_object_node *child;
        CW_TRY(find_node(index, feature->children.ids[i], &child));
        cw_warn(
            out->warnings,
            "left out # {link to a member that stands|links to members that stand} outside {its|their} group",
            child == NULL, feature->number, feature->id);
    }
    return true;
}

static bool link_nodes(cw_xml_out *out, cw_gml_object_node *nodes, size_t count) {
    CW_SCOPED(free_index) node_index index = {.nodes = nodes, .count = count};
    for (uint64_t i = 0; i < count; i++)
        CW_TRY(cw_numbering_find(&index.by_id, cw_numbering_key(nodes[i].feature->id), &(uint64_t){i}));
    for (size_t i = 0; i < count; i++) {
        CW_TRY(choose_holder(&index, &nodes[i]));
        CW_TRY(warn_of_absent_children(out, &index, nodes[i].feature));
    }
    for (size_t i = count; i-- > 0;) {
        cw_gml_object_node *node = &nodes[i];
        if (is_too_deep(node))
            node->holder = NULL;
        if (node->holder) {
            node->next = node->holder->first_held;
            node->holder->first_held = node;
        }
    }
    for (size_t i = 0; i < count; i++)
        if (nodes[i].first_held && nodes[i].feature->members.size)
            CW_TRY(give_roles(out, &index, &nodes[i]));
    return true;
}

cw_gml_object_node *cw_gml_nest_family(cw_xml_out *out, cw_family family) {
    cw_gml_object_node *nodes = cw_arena_array(&out->arena, cw_gml_object_node, family.count);
    CW_TRY(nodes);
    for (size_t i = 0; i < family.count; i++)
        nodes[i] = (cw_gml_object_node){.feature = &family.features[i],
                                        .kind = kind_of(&family.features[i], out->warnings)};
    if (family.count > 1 || (family.count == 1 && family.features->children.count > 0)) {
        CW_TRY(cw_family_link_groups(family, &out->arena));
        CW_TRY(link_nodes(out, nodes, family.count));
    }
    for (size_t i = 0; i < family.count; i++) {
        const cw_feature *feature = nodes[i].feature;
        cw_warn(
            out->warnings,
            "# {object loses a parent|objects lose parents} or group, since an object is written within at "
            "most one, of its own family and of a type that can hold it",
            feature->parents.count > (nodes[i].holder ? 1U : 0U), feature->number, feature->id);
    }
    return nodes;
}
