/* Follows links. One within a member is a look-up in its tree. For the others, a first pass over the file
 * notes which ids are wished for, a second puts those nodes on the shelf, and the last pass grafts them into
 * the tree that needs them. Nothing outside the file is ever opened. */
#include "formats/citygml/links.h"

#include <stdlib.h>

#include "base/unicode.h"
#include "io/lines.h"

/* Links may make a member this many times as large as it is written. */
enum { MOST_STEPS_PER_NODE = 64 };

static cw_span linked_id(const cw_gml_node *node) {
    return cw_gml_id_in_link(cw_gml_attribute(node, "href"));
}

bool cw_gml_follow(cw_gml_member *member, cw_span id, cw_gml_node **found) {
    *found = cw_gml_tree_find(&member->tree, id);
    if (*found)
        return true;
    cw_shelved *record;
    CW_TRY(cw_shelf_find(member->shelf, CW_SHELVED_NODE, id, &member->tree.arena, &record));
    if (!record)
        return true;
    *found = cw_gml_node_decode(&member->tree, record->parts[0]);
    return *found != NULL;
}

bool cw_gml_content(cw_gml_member *member, const cw_gml_node *property, cw_gml_node **content) {
    *content = property->first;
    cw_span link = *content ? (cw_span){0} : cw_gml_attribute(property, "href");
    if (!link.data)
        return true;
    CW_TRY(cw_gml_follow(member, cw_gml_id_in_link(link), content));
    if (!*content)
        cw_gml_tell(
            member, cw_store_warnings(member->import->store),
            "# {link leads|links lead} to nothing in the same file, so what {it stands|they stand} for "
            "is missing",
            property);
    return true;
}

bool cw_gml_step(cw_gml_member *member, const cw_gml_node *node, unsigned depth) {
    if (depth > CW_GML_MOST_NESTING)
        return cw_gml_fail(member, node,
                           "geometries or surfaces lie over %d deep in each other; see whether a link leads "
                           "to an element around it",
                           CW_GML_MOST_NESTING);
    if (++member->steps > MOST_STEPS_PER_NODE * member->tree.node_count)
        return cw_gml_fail(member, node,
                           "its links make it over %d times as large as it is written; remove those that "
                           "repeat",
                           MOST_STEPS_PER_NODE);
    return true;
}

static bool is_followed(const cw_gml_node *link) {
    cw_gml_word word = cw_gml_word_of(link);
    bool is_part = word >= CW_WORD_PARTS && word <= CW_WORD_TEMPLATE;
    return !link->first &&
           (is_part || word == CW_WORD_GEOMETRY || word == CW_WORD_BOUNDARY || word == CW_WORD_ADDRESS);
}

bool cw_gml_holds_child(const cw_gml_node *property) {
    return property->name->space == CW_SPACE_CITYGML &&
           cw_word_is(
               property->name->local,
               "consistsOfBuildingPart consistsOfBridgePart consistsOfTunnelPart buildingPart bridgePart "
               "tunnelPart outerBuildingInstallation outerBridgeInstallation outerTunnelInstallation "
               "interiorBuildingInstallation interiorBridgeInstallation interiorTunnelInstallation "
               "roomInstallation bridgeRoomInstallation hollowSpaceInstallation buildingInstallation "
               "bridgeInstallation tunnelInstallation outerBridgeConstruction buildingConstructiveElement "
               "bridgeConstructiveElement tunnelConstructiveElement interiorRoom interiorBridgeRoom "
               "interiorHollowSpace buildingRoom bridgeRoom hollowSpace interiorFurniture "
               "buildingFurniture bridgeFurniture tunnelFurniture buildingSubdivision buildingUnit storey");
}

static bool shelve_group(cw_gml_member *member, const cw_gml_node *link, cw_span id) {
    const cw_gml_node *group = link;
    while (group && !group->name->kind)
        group = group->parent;
    cw_shelved record = {.parts = {cw_gml_attribute(group, "id")}};
    return record.parts[0].size == 0 ||
           cw_shelf_put(member->shelf, CW_SHELVED_GROUP, id, member->tree.number, &record);
}

bool cw_gml_survey_links(cw_gml_member *member) {
    for (size_t i = 0; i < member->tree.links.count; i++) {
        const cw_gml_node *link = member->tree.links.items[i];
        cw_span id = linked_id(link);
        if (id.size == 0 || cw_gml_tree_find(&member->tree, id))
            continue;
        if (cw_gml_word_of(link) == CW_WORD_GROUP_MEMBER || cw_gml_holds_child(link))
            CW_TRY(shelve_group(member, link, id));
        if (is_followed(link) || cw_gml_holds_child(link))
            CW_TRY(cw_shelf_wish_for(member->shelf, id));
    }
    return true;
}

typedef CW_ARRAY(cw_gml_node *) node_list;

static bool choose(cw_gml_member *member, cw_gml_node *node, node_list *chosen) {
    if (!node || node->stamp == member->stamp)
        return true;
    node->stamp = member->stamp;
    return cw_push(chosen, node);
}

static bool choose_wished(cw_gml_member *member, cw_gml_node *node, node_list *chosen) {
    cw_span id = cw_gml_attribute(node, "id");
    if (id.size && cw_shelf_is_wished_for(member->shelf, id))
        CW_TRY(choose(member, cw_gml_tree_find(&member->tree, id), chosen));
    CW_GML_EACH (child, node)
        CW_TRY(choose_wished(member, child, chosen));
    return true;
}

/* What a chosen node links to in its own member has to come along. */
static bool choose_linked(cw_gml_member *member, const cw_gml_node *node, node_list *chosen) {
    if (node->attributes && is_followed(node))
        CW_TRY(choose(member, cw_gml_tree_find(&member->tree, linked_id(node)), chosen));
    CW_GML_EACH (child, node)
        CW_TRY(choose_linked(member, child, chosen));
    return true;
}

bool cw_gml_shelve_nodes(cw_gml_member *member, bool *has_any) {
    CW_SCOPED(cw_release_unchecked) node_list chosen = {0};
    CW_AUTO cw_text bytes = {0};
    member->stamp++;
    CW_TRY(choose_wished(member, member->tree.root, &chosen));
    for (size_t i = 0; i < chosen.count; i++) {
        const cw_gml_node *node = chosen.items[i];
        CW_TRY(choose_linked(member, node, &chosen));
        bytes.count = 0;
        cw_gml_node_encode(node, &bytes);
        CW_TRY(!bytes.failed);
        CW_TRY(cw_shelf_put(member->shelf, CW_SHELVED_NODE, cw_gml_attribute(node, "id"), member->tree.number,
                            &(cw_shelved){.parts = {cw_text_span(&bytes)}}));
    }
    *has_any = chosen.count > 0;
    return true;
}

/* The size of the escape of ISO 9075 that the text starts with, or 0. */
static size_t read_escape(cw_span text, uint32_t *code) {
    enum { OPENING = 2, SHORT = 4, LONG = 8, HEXADECIMAL = 16 };
    if (text.size <= OPENING + SHORT || memcmp(text.data, "_x", OPENING) != 0)
        return 0;
    char digits[LONG + 2] = {0};
    memcpy(digits, text.data + OPENING, CW_MIN(text.size - OPENING, LONG + 1));
    size_t count = strspn(digits, "0123456789ABCDEFabcdef");
    if ((count != SHORT && count != LONG) || digits[count] != '_')
        return 0;
    *code = (uint32_t)strtoul(digits, NULL, HEXADECIMAL);
    return cw_is_character(*code) ? OPENING + count + 1 : 0;
}

bool cw_gml_plain_id(cw_gml_member *member, cw_span id, cw_span *plain) {
    *plain = (cw_span){0};
    if (id.size == 0)
        return true;
    char *out = cw_arena_allocate(member->results, id.size); /* no character is longer than its escape */
    CW_TRY(out);
    plain->data = out;
    for (size_t at = 0; at < id.size;) {
        uint32_t code;
        size_t size = id.data[at] == '_' ? read_escape((cw_span){id.data + at, id.size - at}, &code) : 0;
        if (size)
            out += cw_utf8_encode(code, out);
        else
            *out++ = id.data[at];
        at += CW_MAX(size, 1);
    }
    plain->size = (size_t)(out - plain->data);
    return true;
}
