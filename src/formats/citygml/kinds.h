/* The kinds of city objects, semantic surfaces and standard attributes: their elements in CityGML, and their
 * names in CityJSON 2.0, which features have in memory. The reader and the writer both go by these rows. */
#pragma once

#include "base/text.h"

typedef enum {
    CW_GML_OBJECT,  /* a feature */
    CW_GML_SURFACE, /* a semantic surface of the object around it */
    CW_GML_SPACE,   /* CityJSON has no such object; its geometry and surfaces go to the one around it */
    CW_GML_RELIEF,  /* only holds objects, which take its place */
} cw_gml_role;

typedef struct { /* NOLINT(*Padding): in the order in which a row is read */
    const char *element;
    const char *type; /* in CityJSON; that of a space is for one that no object holds */
    cw_gml_role role;
    /* The rest is for CityGML 2.0, and NULL if that lacks the element. A module is named by its usual prefix.
     * That of a surface is NULL too if it has the module of its object. */
    const char *module;
    const char *property; /* by which its parent holds it; NULL for a member of the model */
    bool has_curves;      /* CityJSON lets it have lines and points */
} cw_gml_kind;

/* Both give NULL for a name that has no row. Of several elements with one type, the plainest is found. */
const cw_gml_kind *cw_gml_kind_of_element(cw_span element);
const cw_gml_kind *cw_gml_kind_of_type(cw_span type);

typedef enum {
    CW_GML_TEXT, /* also a code or a date */
    CW_GML_NUMBER,
    CW_GML_LENGTH,  /* a number whose unit is left unsaid if it is the metre */
    CW_GML_LENGTHS, /* a list of those */
    CW_GML_TRUTH,
} cw_gml_value_kind;

/* For an attribute that a module of the standard defines. It has the name of its element. */
cw_gml_value_kind cw_gml_value_kind_of(cw_span element);

/* The XML attributes of such an element stand beside its value, as in "usage_codeSpace" and "height_uom". */
#define CW_GML_QUALIFIER_MARK '_'
