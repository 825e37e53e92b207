/* The materials and textures of a geometry. */
#pragma once

#include "formats/citygml/parts.h"

/* Adds a trait for each theme. There is a part for each face, and a ring for each path. */
bool cw_gml_paint_faces(cw_gml_member *member, const cw_gml_part *parts, const cw_gml_node *const *rings,
                        cw_geometry *geometry);
