/* What the schemas of CityGML 2.0 let each element hold, and in which order. */
#pragma once

#include "formats/citygml/kinds.h"
#include "json/tree.h"

/* The names in its lists are separated by spaces. */
typedef struct {
    const char *elements;
    const char *attributes; /* of its module, beyond those that all city objects have */
    const char *properties; /* that hold geometry, surfaces, objects and addresses, in their order */
} cw_gml_layout;

/* NULL unless the writer can make this element. */
const cw_gml_layout *cw_gml_layout_of(const cw_gml_kind *kind);

/* The name as it stands in the list, or an empty span. */
cw_span cw_gml_find_name(const char *list, cw_span name);

/* Is the value a string that is one of the names? */
bool cw_gml_is_among(const cw_json *value, const char *list);

/* Takes the next name from a list; it is empty at the end. */
cw_span cw_gml_take_name(const char **list);

/* The property by which an object of one kind holds one of another, or an empty span. Within a room, that
 * changes the kind of an installation. */
cw_span cw_gml_property_for(const cw_gml_kind *holder, const cw_gml_kind **held);
