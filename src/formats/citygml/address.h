/* An address in xAL 2.0 or 3.0, as the flat object that CityJSON has. */
#pragma once

#include "formats/citygml/member.h"

/* Appends the members of that object, except for its location. */
bool cw_gml_put_address(cw_gml_member *member, const cw_gml_node *address, cw_text *json);

/* Adds the same as one field, which is called "address". */
bool cw_gml_add_address_field(cw_gml_member *member, const cw_gml_node *address);
