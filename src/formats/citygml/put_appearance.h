/* From materials and textures to the appearances of an object. */
#pragma once

#include "formats/citygml/put_plan.h"

/* An appearance for each theme. The paths of images become relative to `location`. */
bool cw_gml_put_appearances(cw_xml_out *out, const cw_gml_plan *plan, const char *location);
