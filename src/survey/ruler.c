/* An area in degrees is scaled at its centroid, which is right to the first order of its height. For a
 * country that is within a fraction of a percent, and a long sliver does not suffer from its length. */
#include "survey/ruler.h"

/* Below what any survey can tell apart, and above the rounding of coordinates on the earth. */
#define TOUCH_METRES 2e-6

#define METRES_PER_DEGREE 111e3
#define EQUATOR_RADIUS 6378137.0

/* Nearer to the pole, a metre would be any number of degrees of longitude. */
#define HIGHEST_LATITUDE 89.0

bool cw_ruler_of(const cw_store *store, cw_ruler *ruler) {
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    CW_TRY(cw_metric_of_measures(store, &ruler->metric));
    ruler->metres_per_unit = frame.metres_per_unit > 0 ? frame.metres_per_unit : 1;
    ruler->metres_per_height = frame.metres_per_height > 0 ? frame.metres_per_height : 1;
    ruler->is_guess = !frame.geographic && !(frame.is_declared && frame.metres_per_unit > 0);

    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span spelling;
    CW_TRY(cw_store_crs(store, &arena, &spelling));
    ruler->is_mercator = cw_crs_describe(spelling).is_mercator;
    return true;
}

cw_xy cw_ruler_scale(const cw_ruler *ruler, cw_xy at) {
    if (ruler->is_mercator) {
        double cosine_of_latitude = 1 / cosh(at.y * ruler->metres_per_unit / EQUATOR_RADIUS);
        double scale = ruler->metres_per_unit * fmax(cosine_of_latitude, cos(HIGHEST_LATITUDE * M_PI / 180));
        return (cw_xy){scale, scale};
    }
    if (!ruler->metric.on_ground)
        return (cw_xy){ruler->metres_per_unit, ruler->metres_per_unit};
    double scale[3];
    double latitude = ruler->metric.latitude_first ? at.x : at.y;
    cw_ground_scale(&ruler->metric, fmin(fabs(latitude), HIGHEST_LATITUDE), scale);
    return (cw_xy){scale[0], scale[1]};
}

/* A degree of longitude is shortest towards the poles, and one of latitude at the equator. */
cw_xy cw_ruler_reach(const cw_ruler *ruler, const cw_drawing *drawing, double metres) {
    cw_xy least = cw_ruler_scale(ruler, (cw_xy){0, 0});
    const cw_xy corners[] = {drawing->least, drawing->greatest};
    for (size_t i = 0; i < CW_LENGTH(corners); i++) {
        cw_xy scale = cw_ruler_scale(ruler, corners[i]);
        least = (cw_xy){fmin(least.x, scale.x), fmin(least.y, scale.y)};
    }
    return (cw_xy){metres / least.x, metres / least.y};
}

double cw_ruler_touch(const cw_ruler *ruler) {
    return TOUCH_METRES / (ruler->metric.on_ground ? METRES_PER_DEGREE : ruler->metres_per_unit);
}

void cw_area_add(cw_area_sum *sum, cw_xy from, cw_xy to) {
    if (!sum->has_origin)
        *sum = (cw_area_sum){.has_origin = true, .origin = from};
    cw_xy a = cw_xy_minus(from, sum->origin);
    cw_xy b = cw_xy_minus(to, sum->origin);
    double twice_triangle = cw_xy_cross(a, b);
    sum->twice_area += twice_triangle;
    sum->moment = cw_xy_advance(sum->moment, (cw_xy){a.x + b.x, a.y + b.y}, twice_triangle);
}

double cw_ruler_area(const cw_ruler *ruler, const cw_area_sum *sum) {
    if (sum->twice_area == 0)
        return 0;
    cw_xy centroid = cw_xy_advance(sum->origin, sum->moment, 1 / (3 * sum->twice_area));
    cw_xy scale = cw_ruler_scale(ruler, centroid);
    return sum->twice_area / 2 * scale.x * scale.y;
}

double cw_ruler_ring_area(const cw_ruler *ruler, const cw_xy *corners, size_t count) {
    cw_area_sum sum = {0};
    for (size_t i = 0; i < count; i++)
        cw_area_add(&sum, corners[i], corners[i + 1 < count ? i + 1 : 0]);
    return cw_ruler_area(ruler, &sum);
}
