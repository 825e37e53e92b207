/* Chooses the plane of a ring, and finds the probes inside it: those from which a ray along u crosses an odd
 * number of its sides. Probes are sorted by v, so that a side meets only the rays that can cross it. */
#include "model/plane.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/search.h"
#include "model/turn.h"

/* A ring whose shadow fills this share of the square around it is no wall, whatever unit its heights have. */
#define LEAST_SHARE_IN_PLAN 1e-3

static bool shows_in_plan(const double *ring, size_t size, const double normal[3]) {
    if (fabs(normal[2]) >= CW_MAX(fabs(normal[0]), fabs(normal[1])))
        return true;
    cw_box box = CW_EMPTY_BOX;
    cw_box_include(&box, ring, size);
    double width = CW_MAX(box.greatest[0] - box.least[0], box.greatest[1] - box.least[1]);
    return fabs(normal[2]) / 2 > LEAST_SHARE_IN_PLAN * width * width;
}

cw_plane cw_plane_of(const double *ring, size_t size) {
    double normal[3];
    cw_ring_normal(ring, size, normal);
    unsigned depth = fabs(normal[0]) > fabs(normal[1]) ? 0 : 1;
    if (shows_in_plan(ring, size, normal))
        depth = 2;
    unsigned next = (depth + 1) % 3;
    unsigned last = (depth + 2) % 3;
    return normal[depth] < 0 ? (cw_plane){.u = last, .v = next} : (cw_plane){.u = next, .v = last};
}

double cw_plane_area(cw_plane plane, const double *ring, size_t size) {
    double twice = 0;
    for (size_t i = 1; i + 1 < size; i++) {
        const double *from = ring + 3 * i;
        const double *to = from + 3;
        twice += (from[plane.u] - ring[plane.u]) * (to[plane.v] - ring[plane.v]) -
                 (from[plane.v] - ring[plane.v]) * (to[plane.u] - ring[plane.u]);
    }
    return twice / 2;
}

cw_probe cw_probe_on(cw_plane plane, const double *ring, size_t size, size_t corner, size_t owner) {
    cw_probe probe = {.owner = owner};
    cw_project(plane, ring + 3 * corner, probe.from);
    cw_project(plane, ring + 3 * ((corner + 1) % size), probe.to);
    return probe;
}

static bool is_below(const cw_probe *probe, double v) {
    return probe->from[1] < v || (probe->from[1] == v && probe->to[1] < v);
}

static int compare_levels(const void *first, const void *second) {
    const cw_probe *a = first;
    const cw_probe *b = second;
    if (a->from[1] != b->from[1])
        return a->from[1] < b->from[1] ? -1 : 1;
    return (a->to[1] > b->to[1]) - (a->to[1] < b->to[1]);
}

void cw_probes_sort(cw_probe *probes, size_t count) {
    if (count > 1)
        qsort(probes, count, sizeof *probes, compare_levels);
}

typedef struct {
    const cw_probe *probes;
    double v;
} level_search;

static bool is_probe_below(void *context, uint64_t index) {
    const level_search *search = context;
    return is_below(&search->probes[index], search->v);
}

static cw_probe *first_not_below(cw_probe_range range, double v) {
    level_search search = {.probes = range.first, .v = v};
    return range.first + cw_count_leading((size_t)(range.end - range.first), is_probe_below, &search);
}

static void cross_side(cw_probe_range range, const double low[2], const double high[2]) {
    for (cw_probe *probe = first_not_below(range, low[1]); probe < range.end && is_below(probe, high[1]);
         probe++) {
        int turn = cw_turn(low, high, probe->from);
        if (turn == 0)
            turn = cw_turn(low, high, probe->to);
        if (turn > 0)
            probe->is_inside = !probe->is_inside;
    }
}

cw_probe_range cw_probes_test(cw_probe *probes, size_t count, cw_plane plane, const double *ring,
                              size_t size) {
    cw_box box = CW_EMPTY_BOX;
    cw_box_include(&box, ring, size);
    cw_probe_range level = {.first = probes, .end = probes + count};
    level.first = first_not_below(level, box.least[plane.v]);
    level.end = first_not_below(level, box.greatest[plane.v]);
    for (cw_probe *probe = level.first; probe < level.end; probe++)
        probe->is_inside = false;
    for (size_t i = 0; i < size; i++) {
        cw_probe side = cw_probe_on(plane, ring, size, i, 0);
        if (side.from[1] < side.to[1])
            cross_side(level, side.from, side.to);
        else
            cross_side(level, side.to, side.from);
    }
    return level;
}
