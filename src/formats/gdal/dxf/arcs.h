/* Arcs as straight pieces of at most 4°, added to the open path of a shape. */
#pragma once

#include "formats/gdal/dxf/shape.h"

/* From the last point of the path to `to`, which is kept exactly. `bulge` is the tangent of a quarter of the
 * arc's angle, and positive if it runs anticlockwise. On an empty path it adds only `to`. */
bool cw_dxf_add_bulge(cw_dxf_shape *shape, double bulge, const double to[3]);

/* Of a level ellipse. Angles are in degrees, anticlockwise. */
typedef struct {
    double centre[3];
    double radii[2];
    double rotation; /* of the first radius */
    double from, to; /* its parameter, which is the angle on the circle before that is squeezed */
} cw_dxf_arc;

/* With both ends. The arc runs in the given sense, for one turn at most. */
bool cw_dxf_add_arc(cw_dxf_shape *shape, cw_dxf_arc arc, bool is_clockwise);
