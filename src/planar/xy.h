/* Points of a plane, and the few measures that the kernel takes of them. */
#pragma once

#include <math.h>

#include "base/array.h"
#include "model/turn.h"

typedef struct {
    double x, y;
} cw_xy;

typedef CW_ARRAY(cw_xy) cw_xys;

static inline void cw_xys_free(cw_xys *points) { cw_free(points->items); }
#define CW_AUTO_XYS CW_SCOPED(cw_xys_free) cw_xys

/* The kernel counts in 32 bits. This is no point, vertex, edge or region. */
#define CW_NO_INDEX UINT32_MAX

static inline bool cw_xy_equal(cw_xy a, cw_xy b) { return a.x == b.x && a.y == b.y; }

/* The order of the sweep: by x, and then by y. So no edge is parallel to the sweep line. */
static inline bool cw_xy_before(cw_xy a, cw_xy b) { return a.x < b.x || (a.x == b.x && a.y < b.y); }

static inline int cw_xy_order(cw_xy a, cw_xy b) { return cw_xy_before(b, a) - cw_xy_before(a, b); }

/* Exact; see model/turn.h. */
static inline int cw_xy_turn(cw_xy a, cw_xy b, cw_xy c) {
    return cw_turn((double[]){a.x, a.y}, (double[]){b.x, b.y}, (double[]){c.x, c.y});
}

static inline cw_xy cw_xy_minus(cw_xy a, cw_xy b) { return (cw_xy){a.x - b.x, a.y - b.y}; }
static inline double cw_xy_dot(cw_xy a, cw_xy b) { return a.x * b.x + a.y * b.y; }
static inline double cw_xy_cross(cw_xy a, cw_xy b) { return a.x * b.y - a.y * b.x; }
static inline double cw_xy_length(cw_xy step) { return sqrt(cw_xy_dot(step, step)); }

static inline cw_xy cw_xy_advance(cw_xy from, cw_xy step, double times) {
    return (cw_xy){from.x + times * step.x, from.y + times * step.y};
}

/* The shares 0 and 1 give the ends exactly. */
static inline cw_xy cw_xy_between(cw_xy from, cw_xy to, double share) {
    return share == 1 ? to : cw_xy_advance(from, cw_xy_minus(to, from), share);
}

/* The step between two points as it is measured. `scale` says how long a step of 1 is on each axis, which
 * differs for degrees. */
static inline cw_xy cw_xy_step(cw_xy from, cw_xy to, cw_xy scale) {
    return (cw_xy){(to.x - from.x) * scale.x, (to.y - from.y) * scale.y};
}

#define CW_UNSCALED ((cw_xy){1, 1})

static inline double cw_xy_distance(cw_xy a, cw_xy b, cw_xy scale) {
    return cw_xy_length(cw_xy_step(a, b, scale));
}

/* Where on a segment the point nearest to `point` lies, from 0 to 1. */
static inline double cw_nearest_share(cw_xy from, cw_xy to, cw_xy point, cw_xy scale) {
    cw_xy along = cw_xy_step(from, to, scale);
    double square = cw_xy_dot(along, along);
    double share = square > 0 ? cw_xy_dot(along, cw_xy_step(from, point, scale)) / square : 0;
    return CW_CLAMP(share, 0, 1);
}

/* Exact on a segment that is parallel to an axis. */
static inline cw_xy cw_nearest_point(cw_xy from, cw_xy to, cw_xy point, cw_xy scale) {
    double share = cw_nearest_share(from, to, point, scale);
    bool is_inside = share > 0 && share < 1;
    if (is_inside && from.y == to.y)
        return (cw_xy){point.x, from.y};
    if (is_inside && from.x == to.x)
        return (cw_xy){from.x, point.y};
    return cw_xy_between(from, to, share);
}

/* The points from `start` on and before `end`, in the order of the sweep. */
typedef struct {
    cw_xy start, end;
} cw_stretch;

#define CW_WHOLE_PLANE ((cw_stretch){.start = {-INFINITY, -INFINITY}, .end = {INFINITY, INFINITY}})

static inline bool cw_stretch_holds(const cw_stretch *stretch, cw_xy point) {
    return !cw_xy_before(point, stretch->start) && cw_xy_before(point, stretch->end);
}
