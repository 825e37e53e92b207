/* Finds things in the tree of a member, and turns parts of it into bytes for other members that link to them.
 * A node takes 72 bytes besides its text, so a tree is about as large as the XML that it comes from. */
#include "formats/citygml/tree.h"

#include "base/hash.h"
#include "io/lines.h"

/* A larger table would make each small member after it slow to clear. */
enum { MOST_KEPT_SLOTS = 2048, MOST_KEPT_NAMES = 4096 };

cw_span cw_gml_attribute(const cw_gml_node *node, const char *local) {
    for (const char *name = node ? node->attributes : NULL; name && *name; name = cw_gml_next_attribute(name))
        if (strcmp(name, local) == 0)
            return cw_span_of(name + strlen(local) + 1);
    return (cw_span){0};
}

cw_gml_node *cw_gml_child(const cw_gml_node *node, const char *local) {
    CW_TRY(node);
    cw_span wanted = cw_span_of(local);
    CW_GML_EACH (child, node)
        if (cw_span_equal(child->name->local, wanted))
            return child;
    return NULL;
}

cw_span cw_gml_child_text(const cw_gml_node *node, const char *local) {
    const cw_gml_node *child = cw_gml_child(node, local);
    return child ? cw_trim(cw_gml_text(child)) : (cw_span){0};
}

/* GML allows the id alone, or xpointer(id('...')) with either kind of quotes. */
static cw_span id_in_fragment(cw_span fragment) {
    const cw_span opening = CW_SPAN("xpointer(id(");
    const size_t around = opening.size + strlen("''))");
    if (fragment.size <= around || memcmp(fragment.data, opening.data, opening.size) != 0)
        return fragment;
    return (cw_span){fragment.data + opening.size + 1, fragment.size - around};
}

cw_span cw_gml_id_in_link(cw_span link) {
    if (link.size == 0)
        return link;
    link = cw_trim(link);
    if (link.size > 0 && link.data[0] == '#')
        return id_in_fragment((cw_span){link.data + 1, link.size - 1});
    bool leads_away = memchr(link.data, '#', link.size) || memchr(link.data, '/', link.size);
    return leads_away ? (cw_span){0} : link;
}

static cw_gml_node *node_in(const cw_pair *slot) {
    return slot->value == CW_VACANT ? NULL
                                    : (cw_gml_node *)slot->value; /* NOLINT(performance-no-int-to-ptr) */
}

static cw_pair *find_slot(const cw_gml_tree *tree, cw_span id, uint64_t hash) {
    cw_pair *slot = cw_table_probe(&tree->ids, hash, NULL);
    while (node_in(slot) && !cw_span_equal(cw_gml_attribute(node_in(slot), "id"), id))
        slot = cw_table_probe(&tree->ids, hash, slot);
    return slot;
}

bool cw_gml_tree_register(cw_gml_tree *tree, cw_gml_node *node) {
    cw_span id = cw_gml_attribute(node, "id");
    if (id.size == 0)
        return true;
    uint64_t hash = cw_hash(id.data, id.size, 0);
    CW_TRY(cw_table_reserve(&tree->ids, tree->ids.count + 1));
    cw_pair *slot = find_slot(tree, id, hash);
    if (!node_in(slot))
        cw_table_fill(&tree->ids, slot, hash, (uintptr_t)node);
    return true;
}

cw_gml_node *cw_gml_tree_find(const cw_gml_tree *tree, cw_span id) {
    CW_TRY(tree->ids.count > 0 && id.size > 0);
    return node_in(find_slot(tree, id, cw_hash(id.data, id.size, 0)));
}

void cw_gml_tree_clear(cw_gml_tree *tree) {
    if (tree->ids.mask >= MOST_KEPT_SLOTS) {
        cw_free(tree->ids.slots);
        tree->ids = (cw_table){0};
    }
    if (tree->names.by_hash.count > MOST_KEPT_NAMES)
        cw_gml_names_free(&tree->names);
    cw_table_clear(&tree->ids);
    cw_arena_clear(&tree->arena);
    tree->root = NULL;
    tree->node_count = 0;
    tree->links.count = 0;
    tree->surface_data.count = 0;
}

void cw_gml_tree_free(cw_gml_tree *tree) {
    cw_gml_names_free(&tree->names);
    cw_arena_free(&tree->arena);
    cw_free(tree->ids.slots);
    cw_free(tree->links.items);
    cw_free(tree->surface_data.items);
}

/* Its name, attributes and text follow it, and then its children. */
typedef struct {
    uint32_t name_size, attributes_size, text_size, child_count;
    uint8_t space, dimension, envelope_dimension;
    uint8_t is_outer; /* it lies around the node that is meant, and has no other child */
} node_header;

static void put_node(const cw_gml_node *node, bool is_outer, cw_text *bytes) {
    node_header header = {.name_size = (uint32_t)node->name->local.size,
                          .text_size = node->text_size,
                          .child_count = is_outer,
                          .space = (uint8_t)node->name->space,
                          .dimension = node->setting->dimension,
                          .envelope_dimension = node->setting->envelope_dimension,
                          .is_outer = is_outer};
    if (node->attributes) {
        const char *end = node->attributes;
        while (*end)
            end = cw_gml_next_attribute(end);
        header.attributes_size = (uint32_t)(end + 1 - node->attributes);
    }
    for (const cw_gml_node *child = is_outer ? NULL : node->first; child; child = child->next)
        header.child_count++;
    cw_put_bytes(bytes, &header, sizeof header);
    cw_put_span(bytes, node->name->local);
    cw_put_bytes(bytes, node->attributes, header.attributes_size);
    cw_put_span(bytes, cw_gml_text(node));
    for (const cw_gml_node *child = is_outer ? NULL : node->first; child; child = child->next)
        put_node(child, false, bytes);
}

static void put_outer_nodes(const cw_gml_node *node, cw_text *bytes) {
    if (!node || node->name->space != CW_SPACE_GML)
        return;
    put_outer_nodes(node->parent, bytes);
    if (cw_gml_attribute(node, "id").size)
        put_node(node, true, bytes);
}

void cw_gml_node_encode(const cw_gml_node *node, cw_text *bytes) {
    put_outer_nodes(node->parent, bytes);
    put_node(node, false, bytes);
}

static const char *take(const char **bytes, size_t size) {
    *bytes += size;
    return *bytes - size;
}

/* Gives the first node that is not an outer one. */
static cw_gml_node *take_node(cw_gml_tree *tree, const char **bytes, cw_gml_node *parent) {
    node_header header;
    memcpy(&header, take(bytes, sizeof header), sizeof header);
    cw_gml_node *node = cw_arena_array(&tree->arena, cw_gml_node, 1);
    cw_gml_setting *setting = cw_arena_array(&tree->arena, cw_gml_setting, 1);
    cw_span local = {take(bytes, header.name_size), header.name_size};
    const cw_gml_name *name = cw_gml_name_of(&tree->names, header.space, local);
    CW_TRY(node && setting && name);
    *setting =
        (cw_gml_setting){.dimension = header.dimension, .envelope_dimension = header.envelope_dimension};
    *node = (cw_gml_node){.name = name, .parent = parent, .setting = setting, .text_size = header.text_size};
    node->attributes = header.attributes_size ? take(bytes, header.attributes_size) : NULL;
    node->text = take(bytes, header.text_size);
    tree->node_count++;
    if (header.is_outer)
        return take_node(tree, bytes, node);

    CW_TRY(cw_gml_tree_register(tree, node));
    cw_gml_node **end = &node->first;
    for (uint32_t i = 0; i < header.child_count; i++) {
        *end = take_node(tree, bytes, node);
        CW_TRY(*end);
        end = &(*end)->next;
    }
    return node;
}

cw_gml_node *cw_gml_node_decode(cw_gml_tree *tree, cw_span bytes) {
    return take_node(tree, &bytes.data, NULL);
}
