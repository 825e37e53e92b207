/* The geometries of one city object, from its own properties and those of its semantic surfaces. */
#pragma once

#include "formats/citygml/instances.h"
#include "formats/citygml/shapes.h"

/* A property that holds geometry, such as lod2Solid. */
typedef struct {
    const cw_gml_node *node;
    char lod;
    int32_t surface;  /* that its polygons belong to, or -1 */
    bool is_boundary; /* it is a property of that surface, and so no geometry in its own right */

    /* Scratch. */
    size_t first_part, end_part;
    cw_geometry_form form;
} cw_gml_property;

/* A zeroed one is empty. */
typedef struct {
    CW_ARRAY(cw_gml_property) properties;
    CW_ARRAY(cw_gml_surface) surfaces;
    bool has_curves; /* as its kind says */

    CW_ARRAY(cw_geometry) geometries;
    cw_gml_parts parts, chosen; /* scratch */
} cw_gml_outline;

void cw_gml_outline_free(cw_gml_outline *outline);

/* Fills `geometries`, and adds an instance for each anchor among them. */
bool cw_gml_make_geometries(cw_gml_member *member, cw_gml_outline *outline, cw_gml_instances *instances);

/* Adds the location of an address to them, if the property has any point. */
bool cw_gml_add_location(cw_gml_member *member, cw_gml_outline *outline, const cw_gml_node *property);
