/* If a circle fits, it can be pushed against the boundary. So its centre is sought on the curve that runs
 * beside the rings at the distance of the radius, with arcs round their reflex corners. From each piece of
 * that curve, the parts near any side are taken away; if anything is left, the circle fits there. Unlike a
 * search over the area, this costs no more for a long sliver than for a short one: about one search of a box
 * tree for each side. */
#include "planar/width.h"

#include <stdlib.h>

#include "spatial/box_tree.h"

/* The curve lies a little farther out than a side must keep away, so that its own side does not take it. */
#define CURVE_DISTANCE 1.001
#define CLEARANCE 1.0005

#define WIDEST_ARC_STEP 0.2 /* radians */
#define PRECISION 1.01

typedef struct {
    double start, end;
} interval;

typedef struct {
    cw_xy from, to;
} segment;

typedef struct {
    CW_ARRAY(segment) sides; /* measured from the first corner */
    const cw_counts *ring_sizes;
    cw_box_tree tree;

    double clearance;
    segment piece;
    CW_ARRAY(interval) taken;
    size_t last_taker; /* of a whole piece; it is likely to take the next one too */
    bool is_all_taken;
} circle_search;

static void close_search(circle_search *search) {
    cw_free(search->sides.items);
    cw_box_tree_close(&search->tree);
    cw_free(search->taken.items);
}

static bool open_search(circle_search *search, const cw_shape *shape, cw_xy scale) {
    search->ring_sizes = &shape->ring_sizes;
    const cw_xy *ring = shape->corners.items;
    for (size_t i = 0; i < shape->ring_sizes.count; i++) {
        size_t size = shape->ring_sizes.items[i];
        for (size_t k = 0; k < size; k++) {
            segment side = {.from = cw_xy_step(shape->corners.items[0], ring[k], scale),
                            .to = cw_xy_step(shape->corners.items[0], ring[(k + 1) % size], scale)};
            CW_TRY(cw_push(&search->sides, side));
        }
        ring += size;
    }
    cw_box *boxes = cw_allocate(search->sides.count * sizeof *boxes);
    CW_TRY(boxes);
    for (size_t i = 0; i < search->sides.count; i++) {
        segment side = search->sides.items[i];
        boxes[i] = (cw_box){.least = {fmin(side.from.x, side.to.x), fmin(side.from.y, side.to.y)},
                            .greatest = {fmax(side.from.x, side.to.x), fmax(side.from.y, side.to.y)}};
    }
    return cw_box_tree_in_memory(&search->tree, boxes, search->sides.count);
}

#define NO_INTERVAL ((interval){.start = INFINITY, .end = -INFINITY})

/* The shares of a piece at which `at_start + share * change` lies between the bounds. */
static interval within_bounds(double at_start, double change, double least, double greatest) {
    if (change == 0)
        return least <= at_start && at_start <= greatest ? (interval){-INFINITY, INFINITY} : NO_INTERVAL;
    double a = (least - at_start) / change;
    double b = (greatest - at_start) / change;
    return (interval){.start = fmin(a, b), .end = fmax(a, b)};
}

static interval within_circle(segment piece, cw_xy centre, double radius) {
    cw_xy along = cw_xy_minus(piece.to, piece.from);
    cw_xy out = cw_xy_minus(centre, piece.from);
    double length = cw_xy_length(along);
    double aside = cw_xy_cross(along, out) / length;
    if (fabs(aside) > radius)
        return NO_INTERVAL;
    double foot = cw_xy_dot(along, out) / length;
    double half_chord = sqrt(radius * radius - aside * aside);
    return (interval){.start = (foot - half_chord) / length, .end = (foot + half_chord) / length};
}

static interval hull(interval a, interval b) {
    return (interval){.start = fmin(a.start, b.start), .end = fmax(a.end, b.end)};
}

/* What lies near a side is convex: a rectangle, and a circle at each end. */
static interval near_side(segment piece, segment side, double radius) {
    cw_xy along = cw_xy_minus(side.to, side.from);
    cw_xy start = cw_xy_minus(piece.from, side.from);
    cw_xy change = cw_xy_minus(piece.to, piece.from);
    double length = cw_xy_length(along);
    interval beside = within_bounds(cw_xy_dot(along, start), cw_xy_dot(along, change), 0, length * length);
    interval close = within_bounds(cw_xy_cross(along, start), cw_xy_cross(along, change), -radius * length,
                                   radius * length);
    interval rectangle = {.start = fmax(beside.start, close.start), .end = fmin(beside.end, close.end)};
    interval ends = hull(within_circle(piece, side.from, radius), within_circle(piece, side.to, radius));
    return rectangle.start <= rectangle.end && length > 0 ? hull(rectangle, ends) : ends;
}

/* Also stops the search once nothing is left. */
static bool take_away(void *context, uint64_t side) {
    circle_search *search = context;
    interval near = near_side(search->piece, search->sides.items[side], search->clearance);
    if (near.start <= 0 && near.end >= 1) {
        search->is_all_taken = true;
        search->last_taker = side;
        return false;
    }
    return near.start > near.end || cw_push(&search->taken, near);
}

static int compare_starts(const void *first, const void *second) {
    double a = ((const interval *)first)->start;
    double b = ((const interval *)second)->start;
    return (a > b) - (a < b);
}

/* Beside a hairline the curve runs outside, and is no nearer to the other bank than to its own. */
static bool is_inside(const circle_search *search, cw_xy point) {
    bool is_odd = false;
    for (size_t i = 0; i < search->sides.count; i++) {
        segment side = search->sides.items[i];
        bool rises = side.to.y > point.y;
        if (rises != (side.from.y > point.y))
            is_odd ^= rises == (cw_xy_turn(side.from, side.to, point) > 0);
    }
    return is_odd;
}

static bool try_piece(circle_search *search, cw_xy from, cw_xy to, bool *fits) {
    if (*fits || cw_xy_equal(from, to))
        return true;
    search->piece = (segment){.from = from, .to = to};
    search->is_all_taken = false;
    CW_TRY(cw_resize(&search->taken, 0));
    cw_corridor corridor = {
        .from = {from.x, from.y}, .to = {to.x, to.y}, .reach = {search->clearance, search->clearance}};
    bool has_seen_all = take_away(search, search->last_taker) &&
                        cw_box_tree_follow(&search->tree, &corridor, take_away, search);
    if (!has_seen_all)
        return search->is_all_taken;

    qsort(search->taken.items, search->taken.count, sizeof(interval), compare_starts);
    double reached = 0;
    for (size_t i = 0; i <= search->taken.count && reached < 1 && !*fits; i++) {
        interval next = i < search->taken.count ? search->taken.items[i] : (interval){.start = 1, .end = 1};
        if (next.start > reached)
            *fits = is_inside(search, cw_xy_between(from, to, (reached + fmin(next.start, 1)) / 2));
        reached = fmax(reached, next.end);
    }
    return true;
}

static cw_xy to_the_left(segment side, double distance) {
    cw_xy along = cw_xy_minus(side.to, side.from);
    double share = distance / cw_xy_length(along);
    return (cw_xy){-along.y * share, along.x * share};
}

static cw_xy turned(cw_xy step, double angle) {
    return (cw_xy){step.x * cos(angle) - step.y * sin(angle), step.x * sin(angle) + step.y * cos(angle)};
}

/* Tries the curve beside a side, and round the corner after it. The arc's chords stay outside the circle. */
static bool try_side(circle_search *search, segment side, segment next, double distance, bool *fits) {
    cw_xy out = to_the_left(side, distance);
    CW_TRY(try_piece(search, cw_xy_advance(side.from, out, 1), cw_xy_advance(side.to, out, 1), fits));

    cw_xy next_out = to_the_left(next, distance);
    double turn = atan2(cw_xy_cross(out, next_out), cw_xy_dot(out, next_out));
    int steps = turn < 0 ? (int)ceil(-turn / WIDEST_ARC_STEP) : 0;
    for (int i = 0; i < steps; i++) {
        double stretch = 1 / cos(turn / steps / 2);
        cw_xy from = cw_xy_advance(side.to, turned(out, turn * i / steps), stretch);
        cw_xy to = cw_xy_advance(side.to, turned(out, turn * (i + 1) / steps), stretch);
        CW_TRY(try_piece(search, from, to, fits));
    }
    return true;
}

static bool try_width(circle_search *search, double width, bool *fits) {
    *fits = false;
    search->clearance = CLEARANCE * width / 2;
    const segment *ring = search->sides.items;
    for (size_t i = 0; i < search->ring_sizes->count; i++) {
        size_t size = search->ring_sizes->items[i];
        for (size_t k = 0; k < size && !*fits; k++)
            CW_TRY(try_side(search, ring[k], ring[(k + 1) % size], CURVE_DISTANCE * width / 2, fits));
        ring += size;
    }
    return true;
}

bool cw_is_wider(const cw_shape *shape, cw_xy scale, double width, bool *is_wider) {
    CW_SCOPED(close_search) circle_search search = {0};
    CW_TRY(open_search(&search, shape, scale));
    return try_width(&search, width, is_wider);
}

bool cw_measure_width(const cw_shape *shape, cw_xy scale, double at_least, double at_most, double *width) {
    CW_SCOPED(close_search) circle_search search = {0};
    CW_TRY(open_search(&search, shape, scale));
    while (at_most > PRECISION * at_least) {
        double middle = sqrt(at_least) * sqrt(at_most);
        bool fits;
        CW_TRY(try_width(&search, middle, &fits));
        if (fits)
            at_least = middle;
        else
            at_most = middle;
    }
    *width = at_most;
    return true;
}
