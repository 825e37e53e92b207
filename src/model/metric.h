/* How a store measures distance: in its coordinates, or on the ground for longitude and latitude. */
#pragma once

#include "store/store.h"

typedef struct {
    double epsilon; /* in the space where distances are measured */
    bool on_ground;
    double scale, limit; /* keep squares of extreme distances within a double's range */
} cw_metric;

/* Fails if ε has a unit and the unit of the coordinates is unknown. */
bool cw_metric_of(const cw_store *store, cw_metric *metric);

/* Takes `count` points, `stride` doubles apart, to the space where distances are measured. */
void cw_metric_embed(const cw_metric *metric, double *points, size_t count, size_t stride);

/* How far a step of 1 on each axis goes, near a point with this y. */
void cw_ground_scale(double latitude, double scale[3]);
static inline void cw_metric_scale_at(const cw_metric *metric, double y, double scale[3]) {
    scale[0] = scale[1] = scale[2] = 1;
    if (metric->on_ground)
        cw_ground_scale(y, scale);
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
