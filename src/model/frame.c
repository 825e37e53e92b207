/* Names the unit of a frame, and exchanges axes. A unit is known only by its length in metres, since that
 * is all that a table of systems and a WKT have in common. */
#include "model/frame.h"

#define ROUNDING 1e-9

const char *cw_frame_unit(const cw_frame *frame) {
    static const struct {
        const char *symbol;
        double metres;
    } units[] = {{"m", 1},     {"ft", 0.3048}, {"ftUS", 1200 / 3937.0}, {"mm", 0.001},
                 {"cm", 0.01}, {"km", 1000},   {"in", 0.0254},          {"yd", 0.9144}};
    if (frame->geographic)
        return "°";
    if (!frame->is_declared)
        return "";
    for (size_t index = 0; index < CW_LENGTH(units); index++)
        if (fabs(frame->metres_per_unit / units[index].metres - 1) < ROUNDING)
            return units[index].symbol;
    return "map units";
}

void cw_swap_axes(double *points, size_t count, size_t stride) {
    for (double *point = points; point < points + count * stride; point += stride) {
        double first = point[0];
        point[0] = point[1];
        point[1] = first;
    }
}

cw_box cw_box_easting_first(const cw_frame *frame, cw_box box) {
    if (frame->north_first) {
        cw_swap_axes(box.least, 1, 3);
        cw_swap_axes(box.greatest, 1, 3);
    }
    return box;
}
