/* One member of a city model, which is a child of the root element, as a tree in memory. */
#pragma once

#include "formats/citygml/names.h"

/* What an element has from itself or from those around it, to tell what its coordinates mean. */
typedef struct {
    const char *system;         /* an srsName, or NULL */
    uint8_t dimension;          /* an srsDimension, or 0 */
    uint8_t envelope_dimension; /* that of an envelope, which is only a hint */
} cw_gml_setting;

typedef struct cw_gml_node {
    const cw_gml_name *name;
    struct cw_gml_node *parent, *first, *next;
    const char
        *attributes; /* local names and values in turn, each with a NUL, up to an empty name; or NULL */
    const cw_gml_setting *setting;
    const char *text; /* of an element without children */
    uint32_t text_size;
    uint32_t line; /* counted from that of the member */

    /* For whoever makes features of the tree. The others count only while `stamp` is that reader's. */
    uint32_t stamp;
    signed index : 24;
    unsigned lods : 6;
    unsigned sides : 2;
} cw_gml_node;

#define CW_GML_EACH(child, node) for (cw_gml_node * (child) = (node)->first; (child); (child) = (child)->next)

static inline cw_gml_word cw_gml_word_of(const cw_gml_node *node) { return node->name->word; }
static inline cw_span cw_gml_text(const cw_gml_node *node) { return (cw_span){node->text, node->text_size}; }

static inline bool cw_gml_is(const cw_gml_node *node, const char *local) {
    return cw_span_is(node->name->local, local);
}

/* These take NULL for a node, and give NULL or an empty span for what is not there. Texts are trimmed. */
cw_span cw_gml_attribute(const cw_gml_node *node, const char *local);
cw_gml_node *cw_gml_child(const cw_gml_node *node, const char *local);
cw_span cw_gml_child_text(const cw_gml_node *node, const char *local);

/* The attribute after this one in a node's list. */
static inline const char *cw_gml_next_attribute(const char *name) {
    const char *value = name + strlen(name) + 1;
    return value + strlen(value) + 1;
}

/* The id that a link leads to; empty if it leads to another document. */
cw_span cw_gml_id_in_link(cw_span link);

/* A zeroed tree is empty. */
typedef struct {
    cw_gml_names names; /* outlast the member */
    cw_arena arena;     /* whoever reads the member may use it too */
    cw_gml_node *root;
    uint64_t line, number;         /* of the member in its file, from 1 */
    size_t node_count;             /* with those that were brought in from other members */
    cw_table ids;                  /* to the first node that has each */
    CW_ARRAY(cw_gml_node *) links; /* the nodes with an xlink:href */
    CW_ARRAY(cw_gml_node *) surface_data;
} cw_gml_tree;

/* Makes the node known by its id, unless it has none or an earlier node has the same. */
bool cw_gml_tree_register(cw_gml_tree *tree, cw_gml_node *node);
cw_gml_node *cw_gml_tree_find(const cw_gml_tree *tree, cw_span id);

/* Makes room for the next member. */
void cw_gml_tree_clear(cw_gml_tree *tree);
void cw_gml_tree_free(cw_gml_tree *tree);

/* A node with all below it as bytes, and back. The nodes around it that have ids come along, since an
 * appearance may name them. */
void cw_gml_node_encode(const cw_gml_node *node, cw_text *bytes);
cw_gml_node *cw_gml_node_decode(cw_gml_tree *tree, cw_span bytes); /* it borrows from them */
