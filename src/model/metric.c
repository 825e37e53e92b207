#include "model/metric.h"

#include <math.h>

#define EQUATOR_RADIUS 6378137.0 /* WGS 84 */
#define SQUARED_ECCENTRICITY 6.69437999014e-3
#define RADIANS_PER_DEGREE (M_PI / 180)

bool cw_metric_of(const cw_store *store, cw_metric *metric) {
    const cw_manifest *manifest = &store->manifest;
    *metric = (cw_metric){.epsilon = manifest->epsilon, .scale = 1};
    if (manifest->epsilon_in_metres) {
        metric->on_ground = manifest->geographic;
        if (!metric->on_ground && !(manifest->metres_per_unit > 0))
            return cw_fail(
                "epsilon has a unit, but the unit of the coordinates is not known; give epsilon as a bare "
                "number in the units of the coordinates");
        if (!metric->on_ground)
            metric->epsilon /= manifest->metres_per_unit;
    }
    /* Powers of two change no rounding. With ε = 0 the scale lifts even the least difference above zero. */
    if (metric->epsilon < 0x1p-400)
        metric->scale = 0x1p600;
    else if (metric->epsilon > 0x1p400)
        metric->scale = 0x1p-600;
    metric->limit = (metric->epsilon * metric->scale) * (metric->epsilon * metric->scale);
    return true;
}

void cw_metric_embed(const cw_metric *metric, double *points, size_t count, size_t stride) {
    for (double *point = points; metric->on_ground && point < points + count * stride; point += stride) {
        double longitude = point[0] * RADIANS_PER_DEGREE, latitude = point[1] * RADIANS_PER_DEGREE;
        double sine = sin(latitude), radius = EQUATOR_RADIUS / sqrt(1 - SQUARED_ECCENTRICITY * sine * sine);
        /* The height rises with the longitude, by 4ε in a full turn. So 180° east and 180° west, which have
         * no mean, stay apart, while other distances hardly change. */
        double height = point[2] + point[0] / 90 * CW_MAX(metric->epsilon, 1e-6);
        point[0] = (radius + height) * cos(latitude) * cos(longitude);
        point[1] = (radius + height) * cos(latitude) * sin(longitude);
        point[2] = (radius * (1 - SQUARED_ECCENTRICITY) + height) * sine;
    }
}

void cw_ground_scale(double latitude, double scale[3]) {
    double angle = CW_MIN(fabs(latitude), 90) * RADIANS_PER_DEGREE;
    double flattening = 1 - SQUARED_ECCENTRICITY * sin(angle) * sin(angle);
    double across = EQUATOR_RADIUS / sqrt(flattening) * RADIANS_PER_DEGREE;
    scale[0] = across * cos(angle);
    scale[1] = across * (1 - SQUARED_ECCENTRICITY) / flattening;
}
