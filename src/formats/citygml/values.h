/* The attributes of objects and surfaces as JSON. They are collected in the member's `fields`, as on a stack.
 */
#pragma once

#include "formats/citygml/member.h"

/* Adds the field of a property: one of the standard, a generic one, or one of an extension. */
bool cw_gml_add_field(cw_gml_member *member, const cw_gml_node *property);

bool cw_gml_add_text_field(cw_gml_member *member, cw_span key, cw_span text);

/* Makes one field of those from `first` on. */
bool cw_gml_nest_fields(cw_gml_member *member, size_t first, cw_span key);

/* Appends the fields from `first` on as members of an object, and takes them off the stack. */
bool cw_gml_put_fields(cw_gml_member *member, size_t first, cw_text *json);

/* Appends a number of XML Schema as JSON. False, without an error, for text that is none. */
bool cw_gml_put_number(cw_text *json, cw_span text);
