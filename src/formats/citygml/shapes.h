/* From parts to a geometry with coordinates, materials and textures. */
#pragma once

#include "formats/citygml/parts.h"

/* A semantic surface of an object. Each stands after its parent, and before the parent's next sibling. */
typedef struct {
    cw_span members; /* of its JSON object, without braces and without its relatives */
    const cw_gml_node *node;
    int32_t parent; /* or -1 */
    int32_t entry;  /* scratch */
    bool is_used;   /* by some geometry */
} cw_gml_surface;

typedef struct {
    cw_gml_part *parts; /* all of one kind; those without coordinates are removed */
    size_t count;
    cw_geometry_form form;
    char lod;      /* a digit, or 0 */
    bool is_local; /* the coordinates are those of a template */
    cw_gml_surface *surfaces;
    size_t surface_count;
} cw_gml_shape;

/* The geometry lies in the member's `results`. It has no corners if none of the parts has any. */
bool cw_gml_make_geometry(cw_gml_member *member, cw_gml_shape shape, cw_geometry *geometry);
