/* From the element of a city object to a family: a feature for it, and one for each object within it. */
#pragma once

#include "formats/citygml/geometries.h"

/* A child of a feature, by the places of both in their family. */
typedef struct {
    size_t parent;
    cw_gml_node *node; /* NULL if it lies in another member */
    cw_span id, role;
} cw_gml_kin;

/* Scratch that one thread keeps from family to family. A zeroed one is empty. */
typedef struct {
    cw_gml_outline outline;
    CW_ARRAY(cw_gml_node *) objects, addresses;
    CW_ARRAY(cw_feature) features;
    CW_ARRAY(cw_gml_kin) kin;
    cw_text json;
} cw_gml_household;

void cw_gml_household_free(cw_gml_household *household);

/* Whether an element that a property holds is a city object or a surface, also of an extension. */
bool cw_gml_is_city_object(const cw_gml_node *node);

/* The family lies in the member's `results`. It adds an instance for each of its anchors. */
bool cw_gml_read_family(cw_gml_member *member, cw_gml_household *household, cw_gml_node *object,
                        cw_gml_instances *instances, cw_family *family);
