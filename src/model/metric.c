/* Distances in a store's frame. On the ground they are straight lines between points on the WGS 84 ellipsoid.
 */
#include "model/metric.h"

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

static bool include_points(void *extent, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    cw_box_include(extent, (const double *)rows, count);
    return true;
}

/* The weld has the box of what is merged, so only the rest is read. */
static bool find_extent(const cw_store *store, cw_box *extent) {
    *extent = CW_EMPTY_BOX;
    if (cw_rows(cw_positions(cw_result(store))) > 0) {
        cw_box_include(extent, cw_store_weld(store)->bounds.least, 1);
        cw_box_include(extent, cw_store_weld(store)->bounds.greatest, 1);
    }
    return cw_view_scan(&cw_store_input(store)->points.view, cw_store_space(store),
                        cw_rows(&cw_store_weld(store)->cells[0].map), cw_rows(&cw_store_input(store)->points),
                        include_points, extent);
}

static const char *unit_of(const cw_store *store, const cw_frame *frame, bool in_metres) {
    bool counts_as_metres =
        frame->geographic ? in_metres : !frame->is_declared && cw_store_settings(store)->epsilon_in_metres;
    return counts_as_metres ? "m" : cw_frame_unit(frame);
}

bool cw_unit_of_distances(const cw_store *store, const char **unit) {
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    *unit = unit_of(store, &frame, cw_store_settings(store)->epsilon_in_metres);
    return true;
}

static bool start_metric(const cw_store *store, bool in_metres, cw_metric *metric) {
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    *metric = (cw_metric){.height_scale = 1, .unit = unit_of(store, &frame, in_metres), .scale = 1};
    if (frame.metres_per_unit > 0)
        metric->height_scale = frame.metres_per_height / frame.metres_per_unit;
    if (!frame.geographic || !in_metres)
        return true;
    metric->on_ground = true;
    metric->latitude_first = frame.north_first;
    metric->height_scale = frame.metres_per_height;
    cw_box extent;
    CW_TRY(find_extent(store, &extent));
    return cw_require_latitudes(&extent, frame.north_first);
}

bool cw_metric_of_measures(const cw_store *store, cw_metric *metric) {
    return start_metric(store, true, metric);
}

bool cw_metric_of(const cw_store *store, cw_metric *metric) {
    const cw_settings *settings = cw_store_settings(store);
    CW_TRY(start_metric(store, settings->epsilon_in_metres, metric));
    metric->epsilon = settings->epsilon;
    if (settings->epsilon_in_metres && !metric->on_ground) {
        if (!(cw_store_units(store)->metres_per_unit > 0))
            return cw_fail(
                "epsilon has a unit, but the unit of the coordinates is not known; give epsilon as a bare "
                "number in the units of the coordinates");
        metric->epsilon /= cw_store_units(store)->metres_per_unit;
    }
    /* Powers of two change no rounding. With ε = 0 the scale lifts even the least difference above zero. */
    if (metric->epsilon < 0x1p-400)
        metric->scale = 0x1p600;
    else if (metric->epsilon > 0x1p400)
        metric->scale = 0x1p-600;
    metric->limit = (metric->epsilon * metric->scale) * (metric->epsilon * metric->scale);
    return true;
}

typedef struct {
    uint64_t merged; /* input vertices */
    bool ends_in_old_source;
} merged_part;

static bool find_last_merged(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    merged_part *part = context;
    if (source->count[0] > 0 && source->first[0] < part->merged)
        part->ends_in_old_source = source->axis_order == CW_ORDER_UNSETTLED;
    return true;
}

bool cw_metric_has_changed(const cw_store *store, bool *has_changed) {
    merged_part part = {.merged = cw_rows(&cw_store_weld(store)->cells[0].map)};
    *has_changed = false;
    if (part.merged == 0)
        return true;
    cw_metric metric;
    CW_TRY(cw_metric_of(store, &metric));
    if (!metric.latitude_first && metric.height_scale == 1)
        return true;
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), find_last_merged, &part));
    *has_changed = part.ends_in_old_source;
    return true;
}

static void embed_on_ground(const cw_metric *metric, double point[3]) {
    double east = point[metric->latitude_first ? 1 : 0], north = point[metric->latitude_first ? 0 : 1];
    double longitude = east * RADIANS_PER_DEGREE, latitude = north * RADIANS_PER_DEGREE;
    double sine = sin(latitude), radius = EQUATOR_RADIUS / sqrt(1 - SQUARED_ECCENTRICITY * sine * sine);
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
        point[2] *= metric->height_scale;
        if (metric->on_ground)
            embed_on_ground(metric, point);
    }
}

void cw_metric_widen(const cw_metric *metric, cw_box *box, double distance) {
    const double generously = 1.1; /* a degree is not equally long all over the margin */
    double scale[3];
    cw_metric_scale_near(metric, box->least, box->greatest, distance, scale);
    for (int axis = 0; axis < 3; axis++) {
        double margin = generously * distance / scale[axis];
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
