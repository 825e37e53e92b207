/* How a store measures distance: in the unit of x and y, to which heights are converted, or in metres on the
 * ground for longitude and latitude. All measuring goes through a metric. */
#pragma once

#include "model/frame.h"
#include "model/geometry.h"

typedef struct {
    double epsilon; /* in the space where distances are measured */
    bool on_ground;
    bool latitude_first;
    bool in_plan;        /* heights do not count */
    double height_scale; /* how long a step of 1 in z is there; 0 in plan */
    const char *unit;    /* of the distances, as cw_frame_unit names it */
    double scale, limit; /* keep squares of extreme distances within a double's range */
} cw_metric;

/* Fails, with the remedy, unless the box holds only possible latitudes. */
bool cw_require_latitudes(const cw_box *extent, bool latitude_first);

/* `epsilon` is in the space where distances are measured. */
void cw_metric_set_epsilon(cw_metric *metric, double epsilon);

/* Does embedding leave points as they are? */
static inline bool cw_metric_is_plain(const cw_metric *metric) {
    return !metric->on_ground && metric->height_scale == 1;
}

/* Takes `count` points, `stride` doubles apart, to the space where distances are measured. */
void cw_metric_embed(const cw_metric *metric, double *points, size_t count, size_t stride);

/* Widens a box of coordinates until it holds all that lies within this distance of it. */
void cw_metric_widen(const cw_metric *metric, cw_box *box, double distance);

/* Sets how far a degree of each horizontal axis goes at this latitude. */
void cw_ground_scale(const cw_metric *metric, double latitude, double scale[3]);

/* How far a step of 1 on each axis goes at least, within `distance` of the line between two points. */
static inline void cw_metric_scale_near(const cw_metric *metric, const double from[3], const double to[3],
                                        double distance, double scale[3]) {
    const double least_metres_per_degree = 100e3;
    scale[0] = scale[1] = 1;
    scale[2] = metric->height_scale;
    if (metric->on_ground) {
        int axis = metric->latitude_first ? 0 : 1;
        double latitude = CW_MAX(fabs(from[axis]), fabs(to[axis])) + distance / least_metres_per_degree;
        cw_ground_scale(metric, latitude, scale);
    }
}

static inline double cw_scaled_square(const cw_metric *metric, const double a[3], const double b[3]) {
    double x = (a[0] - b[0]) * metric->scale, y = (a[1] - b[1]) * metric->scale,
           z = (a[2] - b[2]) * metric->scale;
    return x * x + y * y + z * z;
}

/* The test of the merge, for embedded points. */
static inline bool cw_within_epsilon(const cw_metric *metric, const double a[3], const double b[3]) {
    return cw_scaled_square(metric, a, b) <= metric->limit;
}
