/* From attributes in JSON to the elements of CityGML 2.0. It reverses what the reader does. */
#pragma once

#include "formats/citygml/put_text.h"

typedef struct {
    const cw_json *values; /* an object, or NULL */
    const char *module;    /* the prefix of `own_names` */
    const char *own_names; /* the attributes that the element has beyond those of all city objects */
    const char *skipped;   /* members that are no attributes */
} cw_gml_attributes;

/* Those of all city objects, and as generic ones all that have no element or do not fit theirs. */
void cw_gml_put_common_attributes(cw_xml_out *out, const cw_gml_attributes *attributes);

/* Those of the module, which come later in an object. */
void cw_gml_put_own_attributes(cw_xml_out *out, const cw_gml_attributes *attributes);
