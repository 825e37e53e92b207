/* Samples arcs in even steps. Circles, arcs and ellipses get the points that GDAL gives them, so a drawing
 * meets what other programs have converted from it. */
#include "formats/gdal/dxf/arcs.h"

#include "formats/gdal/dxf/groups.h"

#define LONGEST_STEP 4.0      /* all in degrees */
#define ROUNDING_OF_TURN 1e-4 /* 2π is often written with six decimals */
#define ROUNDING_OF_BULGE 1e-7

static int steps_for(double sweep) { return (int)fmax(ceil(sweep / LONGEST_STEP), 1); }

/* Measured from the start, since the centre of a flat arc lies too far away to be exact. */
static void point_of_bulge(const double from[3], const double to[3], double half_angle, double share,
                           double point[3]) {
    double chord[2] = {to[0] - from[0], to[1] - from[1]};
    double part = half_angle * share;
    double length = sin(part) / sin(half_angle);
    double along = length * cos(part - half_angle);
    double across = length * sin(part - half_angle);
    point[0] = from[0] + (along * chord[0] - across * chord[1]);
    point[1] = from[1] + (along * chord[1] + across * chord[0]);
    point[2] = from[2];
}

/* Neighbours run along a common arc in opposite directions. Both measure it anticlockwise, and so get the
 * same points. */
bool cw_dxf_add_bulge(cw_dxf_shape *shape, double bulge, const double to[3]) {
    if (bulge == 0 || cw_dxf_path_size(shape) == 0)
        return cw_dxf_add_point(shape, to);
    double from[3], end[3];
    memcpy(from, cw_dxf_last_point(shape), sizeof from);
    memcpy(end, to, sizeof end);
    double half_angle = 2 * atan(fabs(bulge));
    bool has_length = from[0] != end[0] || from[1] != end[1];
    int steps = has_length ? steps_for(cw_dxf_degrees(2 * half_angle) - ROUNDING_OF_BULGE) : 1;
    for (int step = 1; step < steps; step++) {
        double point[3];
        if (bulge > 0)
            point_of_bulge(from, end, half_angle, (double)step / steps, point);
        else
            point_of_bulge(end, from, half_angle, (double)(steps - step) / steps, point);
        CW_TRY(cw_dxf_add_point(shape, point));
    }
    return cw_dxf_add_point(shape, end);
}

bool cw_dxf_add_arc(cw_dxf_shape *shape, cw_dxf_arc arc, bool is_clockwise) {
    double turn = is_clockwise ? -CW_DXF_TURN : CW_DXF_TURN;
    bool is_whole = fabs(fabs(arc.to - arc.from) - CW_DXF_TURN) < ROUNDING_OF_TURN;
    if (!is_whole)
        arc.to -= turn * floor((arc.to - arc.from) / turn);
    double sweep = is_whole ? turn : arc.to - arc.from;
    if (!(fabs(sweep) <= CW_DXF_TURN))
        return cw_fail("an angle is too large");
    int steps = steps_for(fabs(sweep));
    double cosine = cos(cw_dxf_radians(arc.rotation));
    double sine = sin(cw_dxf_radians(arc.rotation));
    for (int step = 0; step <= steps; step++) {
        int taken = is_whole ? step % steps : step;
        double parameter = cw_dxf_radians(arc.from + taken * (sweep / steps));
        double along = cos(parameter) * arc.radii[0];
        double across = sin(parameter) * arc.radii[1];
        double point[3] = {arc.centre[0] + along * cosine - across * sine,
                           arc.centre[1] + along * sine + across * cosine, arc.centre[2]};
        CW_TRY(cw_dxf_add_point(shape, point));
    }
    return true;
}
