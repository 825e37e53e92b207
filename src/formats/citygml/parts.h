/* The polygons, lines and points that a geometry of GML consists of, with all links followed. */
#pragma once

#include "formats/citygml/member.h"

/* The geometries with ids through which a part was reached, from the innermost on. */
typedef struct cw_gml_route {
    const cw_gml_node *node;
    const struct cw_gml_route *outer;
} cw_gml_route;

/* One use of a node. */
typedef struct {
    cw_gml_node *node;
    const cw_gml_route *route;
    uint8_t kind; /* a cw_geometry_kind: CW_SOLIDS for a polygon of a solid */
    bool is_reversed, starts_shell, starts_solid;
    int32_t surface; /* for the caller; -1 at first */
} cw_gml_part;

typedef CW_ARRAY(cw_gml_part) cw_gml_parts;

/* Appends them. `form` is that of the outermost geometry. */
bool cw_gml_list_parts(cw_gml_member *member, cw_gml_node *geometry, cw_gml_parts *parts,
                       cw_geometry_form *form);
