/* From the shapes of a plan to the geometry of GML 3.1.1. */
#pragma once

#include "formats/citygml/put_plan.h"

/* The ids of a face's polygon, which in a TIN is that of the whole, and of one of its rings. */
void cw_gml_put_face_id(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t face);
void cw_gml_put_ring_id(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t path);

/* A property of the layout with the shapes that it holds; nothing if there are none. */
void cw_gml_put_shapes(cw_xml_out *out, const cw_gml_plan *plan, cw_span property);

/* The properties of a semantic surface that hold its polygons. */
void cw_gml_put_surface_shapes(cw_xml_out *out, const char *module, const cw_gml_planned_surface *surface);

/* A MultiPoint of all corners. */
void cw_gml_put_points(cw_xml_out *out, const cw_geometry *geometry);
