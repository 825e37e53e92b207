/* A sliver is a triangle whose middle corner lies on its long side. GLU makes them wherever corners of a face
 * lie in a row. They have no normal, and to drop them would open a seam. So the long side is flipped: the
 * triangle beyond it is split at the middle corner, and the halves take the place of both. A half may border
 * on the next sliver of the row, and is then split in turn. This takes O(n log n) time for n triangles. */
#include "formats/mesh/slivers.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "model/geometry.h"

/* How far rounding can put a corner beside a straight side, as a share of the largest coordinate. */
#define ROUNDING (4 * DBL_EPSILON)

typedef struct {
    uint32_t from, to; /* the long side */
    uint32_t middle;
    bool is_flipped;
} sliver;

typedef CW_ARRAY(sliver) sliver_list;

static void free_sliver_list(sliver_list *list) { cw_free(list->items); }

static const double *point_at(const double *points, uint32_t corner) { return points + 3 * (size_t)corner; }

static bool lies_between(const double middle[3], const double from[3], const double to[3]) {
    double side[3], offset[3];
    double largest = 0;
    for (int axis = 0; axis < 3; axis++) {
        side[axis] = to[axis] - from[axis];
        offset[axis] = middle[axis] - from[axis];
        largest = CW_MAX(largest, CW_MAX(fabs(from[axis]), fabs(to[axis])));
    }
    double squared_length = cw_dot(side, side);
    double along = cw_dot(side, offset);
    if (along <= 0 || along >= squared_length)
        return false;
    double across[3];
    cw_cross(side, offset, across);
    return sqrt(cw_dot(across, across) / squared_length) <= ROUNDING * largest;
}

static bool is_sliver(const uint32_t triangle[3], const double *points, sliver *found) {
    for (int i = 0; i < 3; i++) {
        *found = (sliver){.from = triangle[i], .to = triangle[(i + 1) % 3], .middle = triangle[(i + 2) % 3]};
        if (lies_between(point_at(points, found->middle), point_at(points, found->from),
                         point_at(points, found->to)))
            return true;
    }
    return false;
}

static bool take_out_slivers(cw_counts *corners, const double *points, sliver_list *slivers) {
    size_t kept = 0;
    for (size_t first = 0; first < corners->count; first += 3) {
        sliver found;
        if (is_sliver(&corners->items[first], points, &found)) {
            CW_TRY(cw_push(slivers, found));
        } else {
            memmove(&corners->items[kept], &corners->items[first], 3 * sizeof *corners->items);
            kept += 3;
        }
    }
    corners->count = kept;
    return true;
}

static int by_long_side(const void *left, const void *right) {
    const sliver *a = left, *b = right;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return (a->to > b->to) - (a->to < b->to);
}

/* Returns NULL if none is left there. */
static sliver *sliver_beside(const sliver_list *slivers, const uint32_t triangle[3]) {
    for (int i = 0; i < 3; i++) {
        sliver key = {.from = triangle[(i + 1) % 3], .to = triangle[i]};
        sliver *found = bsearch(&key, slivers->items, slivers->count, sizeof key, by_long_side);
        if (found && !found->is_flipped)
            return found;
    }
    return NULL;
}

/* One half stays at `first`, and the other goes to the end. */
static bool split(cw_counts *corners, size_t first, const sliver *at) {
    uint32_t *triangle = &corners->items[first];
    uint32_t other_half[3];
    for (int i = 0; i < 3; i++) {
        other_half[i] = triangle[i] == at->to ? at->middle : triangle[i];
        if (triangle[i] == at->from)
            triangle[i] = at->middle;
    }
    return cw_append(corners, other_half, 3);
}

bool cw_flip_slivers(cw_counts *corners, const double *points) {
    CW_SCOPED(free_sliver_list) sliver_list slivers = {0};
    CW_TRY(take_out_slivers(corners, points, &slivers));
    if (slivers.count == 0)
        return true;
    qsort(slivers.items, slivers.count, sizeof *slivers.items, by_long_side);

    size_t first = 0;
    while (first < corners->count) {
        sliver *neighbour = sliver_beside(&slivers, &corners->items[first]);
        if (neighbour) {
            CW_TRY(split(corners, first, neighbour));
            neighbour->is_flipped = true;
        } else {
            first += 3;
        }
    }

    for (size_t i = 0; i < slivers.count; i++) {
        const sliver *left = &slivers.items[i];
        uint32_t triangle[3] = {left->from, left->to, left->middle};
        if (!left->is_flipped)
            CW_TRY(cw_append(corners, triangle, 3));
    }
    return true;
}
