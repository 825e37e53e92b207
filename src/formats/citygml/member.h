/* What one thread has at hand while it turns the tree of a member into features. */
#pragma once

#include "formats/citygml/shelf.h"
#include "formats/citygml/tally.h"
#include "formats/citygml/tree.h"
#include "input/import.h"

/* A material or a texture, as it applies to the surface or ring with one id. */
typedef enum { CW_PAINT_MATERIAL, CW_PAINT_RING, CW_PAINT_PROJECTION } cw_gml_paint_kind;

typedef struct cw_gml_paint {
    cw_gml_paint_kind kind;
    cw_span id, theme;
    cw_span entry;   /* as CityJSON has it */
    cw_span numbers; /* as written: the texture coordinates of a ring, or a matrix that gives them */
    struct cw_gml_paint *next; /* for the same id */
} cw_gml_paint;

/* A member of a JSON object that is being made. Those with equal keys become one array. */
typedef struct {
    cw_span key, value;
    const cw_gml_node *element; /* whose XML attributes qualify the value, or NULL */
} cw_gml_field;

/* Start with the first four. */
typedef struct {
    cw_import *import;
    const char *location; /* of the file */
    cw_shelf *shelf;
    cw_arena *results; /* for features, which outlast the tree */

    cw_gml_tree tree;
    uint32_t stamp;           /* the last that nodes were given */
    uint64_t steps;           /* along links, within this member */
    const cw_gml_node *fault; /* where the last error arose, or NULL */
    cw_gml_tally passed_over, systems;
    const char *last_system; /* that has been counted for this member */

    CW_ARRAY(cw_gml_paint *) paints;
    cw_table paints_by_id;

    /* Scratch. */
    CW_ARRAY(cw_gml_field) fields;
    cw_reals numbers;
    cw_text text;
} cw_gml_member;

void cw_gml_member_free(cw_gml_member *member);

/* Counts the element as one that is not read. */
bool cw_gml_pass_over(cw_gml_member *member, const cw_gml_node *node);

/* Adds to a warning or a note about this node, with its file and line as the example. */
void cw_gml_tell(const cw_gml_member *member, cw_warnings *where, const char *message,
                 const cw_gml_node *node);

/* Fails with an error about this node. */
#define cw_gml_fail(member, node, ...) ((member)->fault = (node), cw_fail(__VA_ARGS__))
