/* From an address as CityJSON has it to xAL. */
#pragma once

#include "formats/citygml/put_text.h"

/* The xalAddress of an address, without its location. */
void cw_gml_put_xal(cw_xml_out *out, const cw_json *address);
