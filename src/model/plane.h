/* A face seen in its own plane, and what its rings enclose there. Points are x, y, z in a row. */
#pragma once

#include "model/geometry.h"

/* Two of the three axes. Leaving out the third rounds nothing, so tests in a plane can be exact. */
typedef struct {
    unsigned u, v;
} cw_plane;

/* The view from above. */
#define CW_PLAN ((cw_plane){.u = 0, .v = 1})

/* A plane that shows the ring well, and in which it runs anticlockwise. */
cw_plane cw_plane_of(const double *ring, size_t size);

/* Positive if the ring runs anticlockwise in the plane. */
double cw_plane_area(cw_plane plane, const double *ring, size_t size);

static inline void cw_project(cw_plane plane, const double point[3], double shadow[2]) {
    shadow[0] = point[plane.u];
    shadow[1] = point[plane.v];
}

/* The place on a side just past its first corner. It is clear of a ring that only touches that corner. */
typedef struct {
    double from[2], to[2];
    size_t owner; /* the caller's */
    bool is_inside;
} cw_probe;

/* On the side that leaves `corner`. */
cw_probe cw_probe_on(cw_plane plane, const double *ring, size_t size, size_t corner, size_t owner);

void cw_probes_sort(cw_probe *probes, size_t count);

typedef struct {
    cw_probe *first, *end;
} cw_probe_range;

/* Sets `is_inside` for those of the sorted probes that lie level with the ring, and returns them; the others
 * are outside. Each side of the ring costs a search, and a test for each probe that is level with it. */
cw_probe_range cw_probes_test(cw_probe *probes, size_t count, cw_plane plane, const double *ring,
                              size_t size);
