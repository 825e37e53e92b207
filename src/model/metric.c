/* Takes points to the space in which distances are measured. On the ground they are straight lines between
 * points on the WGS 84 ellipsoid: at the size of ε these equal the way along the surface, and one
 * Euclidean test then serves all frames. That costs two sines and cosines for each point, and nothing in a
 * plain frame. */
#include "model/metric.h"

#include <float.h>

#include "model/evidence.h"

#define EQUATOR_RADIUS 6378137.0 /* WGS 84 */
#define SQUARED_ECCENTRICITY 6.69437999014e-3
#define RADIANS_PER_DEGREE (M_PI / 180)

bool cw_require_latitudes(const cw_box *extent, bool latitude_first) {
    int axis = latitude_first ? 0 : 1;
    double least = extent->least[axis], greatest = extent->greatest[axis];
    if (least > greatest || (cw_is_latitude(least) && cw_is_latitude(greatest)))
        return true;
    return cw_fail(
        "the coordinates count as degrees, but %.10g is no latitude, so nothing can be measured on "
        "the ground; declare the system that they really are in, or exchange x and y, or merge "
        "with an epsilon that has no unit",
        cw_is_latitude(least) ? greatest : least);
}

void cw_metric_set_epsilon(cw_metric *metric, double epsilon) {
    metric->epsilon = epsilon;
    /* Powers of two change no rounding. With ε = 0 the scale lifts even the least difference above zero. */
    metric->scale = 1;
    if (epsilon < 0x1p-400)
        metric->scale = 0x1p600;
    else if (epsilon > 0x1p400)
        metric->scale = 0x1p-600;
    metric->limit = (epsilon * metric->scale) * (epsilon * metric->scale);
}

static void embed_on_ground(const cw_metric *metric, double point[3]) {
    double east = point[metric->latitude_first ? 1 : 0];
    double north = point[metric->latitude_first ? 0 : 1];
    double longitude = east * RADIANS_PER_DEGREE;
    double latitude = north * RADIANS_PER_DEGREE;
    double sine = sin(latitude);
    double radius = EQUATOR_RADIUS / sqrt(1 - SQUARED_ECCENTRICITY * sine * sine);
    /* The height rises with the longitude, by 4ε in a full turn. So 180° east and 180° west, which have
     * no mean, stay apart, while other distances hardly change. */
    double height = point[2] + east / 90 * CW_MAX(metric->epsilon, 1e-6);
    point[0] = (radius + height) * cos(latitude) * cos(longitude);
    point[1] = (radius + height) * cos(latitude) * sin(longitude);
    point[2] = (radius * (1 - SQUARED_ECCENTRICITY) + height) * sine;
}

void cw_metric_embed(const cw_metric *metric, double *points, size_t count, size_t stride) {
    if (cw_metric_is_plain(metric))
        return;
    for (double *point = points; point < points + count * stride; point += stride) {
        point[2] = metric->in_plan ? 0 : point[2] * metric->height_scale;
        if (metric->on_ground)
            embed_on_ground(metric, point);
    }
}

void cw_metric_widen(const cw_metric *metric, cw_box *box, double distance) {
    const double generously = 1.1; /* a degree is not equally long all over the margin */
    double scale[3];
    cw_metric_scale_near(metric, box->least, box->greatest, distance, scale);
    for (int axis = 0; axis < 3; axis++) {
        double margin = scale[axis] == 0 ? DBL_MAX : generously * distance / scale[axis];
        box->least[axis] -= margin;
        box->greatest[axis] += margin;
    }
}

void cw_ground_scale(const cw_metric *metric, double latitude, double scale[3]) {
    double angle = CW_MIN(fabs(latitude), 90) * RADIANS_PER_DEGREE;
    double flattening = 1 - SQUARED_ECCENTRICITY * sin(angle) * sin(angle);
    double across = EQUATOR_RADIUS / sqrt(flattening) * RADIANS_PER_DEGREE;
    scale[metric->latitude_first ? 1 : 0] = across * cos(angle);
    scale[metric->latitude_first ? 0 : 1] = across * (1 - SQUARED_ECCENTRICITY) / flattening;
}
