/* Sweeps the plan in strips, each between two successive values of y at which there are corners. Within a
 * strip the faces are trapezoids. If any overlap, then two neighbours do so along the middle of the strip, or
 * their sides cross; their heights are compared there. */
#include "model/overlap.h"

#include "base/array.h"

/* Differences below these are rounding: in x relative to the coordinates, in z to the range of heights. */
#define X_TOLERANCE 1e-12
#define Z_TOLERANCE 1e-3

/* How many sides the strips may hold in all. */
enum { WORK_FOR_ANY_FEATURE = 1 << 18, WORK_PER_SIDE = 8 };

typedef struct {
    const double *low, *high; /* its ends, by y */
    size_t face;
} side;

typedef struct {
    const side *left, *right;
} trapezoid;

typedef struct {
    double x_tolerance, z_tolerance;
    CW_ARRAY(side) sides;
    CW_ARRAY(cw_pair) starts;      /* the lower y of each side, and the side; sorted */
    cw_words levels;               /* the values of y; sorted */
    size_t started;                /* how many of `starts` the sweep has passed */
    CW_ARRAY(cw_triple) crossings; /* for the sides in the strip: the face, x in the middle, and the side */
    CW_ARRAY(cw_pair) lefts; /* for the trapezoids: x in the middle, and the left one of the crossings */
} sweep;

static void free_sweep(sweep *work) {
    cw_free(work->sides.items);
    cw_free(work->starts.items);
    cw_free(work->levels.items);
    cw_free(work->crossings.items);
    cw_free(work->lefts.items);
}

#define SIGN_BIT ((uint64_t)1 << 63)

/* A word that sorts as the number does. Adding 0 makes the two zeros one. */
static uint64_t key_of(double number) {
    uint64_t bits = cw_bits(number + 0.0);
    return bits & SIGN_BIT ? ~bits : bits | SIGN_BIT;
}

static double number_of(uint64_t key) { return cw_real(key & SIGN_BIT ? key & ~SIGN_BIT : ~key); }

static bool add_ring(sweep *work, const double *ring, size_t size, size_t face) {
    for (size_t i = 0; i < size; i++) {
        const double *from = ring + 3 * i;
        const double *to = ring + 3 * ((i + 1) % size);
        if (from[1] == to[1])
            continue;
        bool rises = from[1] < to[1];
        side added = {.low = rises ? from : to, .high = rises ? to : from, .face = face};
        CW_TRY(cw_push(&work->starts, (cw_pair){.key = key_of(added.low[1]), .value = work->sides.count}));
        CW_TRY(cw_push(&work->sides, added));
        CW_TRY(cw_push(&work->levels, key_of(from[1])));
    }
    return true;
}

static bool add_sides(sweep *work, const cw_feature *feature) {
    size_t faces_before = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_OWN)
            continue;
        const uint32_t *size = geometry->paths.sizes;
        const double *ring = geometry->points;
        for (size_t face = 0; face < geometry->faces.count; face++) {
            for (size_t k = 0; k < geometry->faces.sizes[face]; k++) {
                CW_TRY(add_ring(work, ring, *size, faces_before + face));
                ring += 3 * (size_t)*size++;
            }
        }
        faces_before += geometry->faces.count;
    }
    if (work->sides.count == 0)
        return true;
    cw_sort_pairs(work->starts.items, work->starts.count);
    work->levels.count = cw_sort_distinct(work->levels.items, work->levels.count);
    return true;
}

static double side_at(const side *edge, double y, size_t axis) {
    double share = (y - edge->low[1]) / (edge->high[1] - edge->low[1]);
    return edge->low[axis] + share * (edge->high[axis] - edge->low[axis]);
}

static double x_at(const side *edge, double y) { return side_at(edge, y, 0); }
static double z_at(const side *edge, double y) { return side_at(edge, y, 2); }

static double height_in(trapezoid shape, double x, double y) {
    double left = x_at(shape.left, y);
    double share = (x - left) / (x_at(shape.right, y) - left);
    return z_at(shape.left, y) + share * (z_at(shape.right, y) - z_at(shape.left, y));
}

static bool differ_at(const sweep *work, trapezoid a, trapezoid b, double x, double y) {
    return fabs(height_in(a, x, y) - height_in(b, x, y)) > work->z_tolerance;
}

/* In the middle of the strip, `a` does not start to the right of `b`. */
static bool lie_over_each_other(const sweep *work, trapezoid a, trapezoid b, const double strip[2]) {
    if (a.left->face == b.left->face)
        return false;
    double middle = (strip[0] + strip[1]) / 2;
    double start = x_at(b.left, middle);
    double end = CW_MIN(x_at(a.right, middle), x_at(b.right, middle));
    if (end - start > work->x_tolerance)
        return differ_at(work, a, b, start, middle) || differ_at(work, a, b, end, middle);
    double gap = CW_MAX(start - x_at(a.right, middle), 0);
    for (size_t i = 0; i < 2; i++) {
        double overlap = x_at(a.right, strip[i]) - x_at(b.left, strip[i]);
        if (overlap <= work->x_tolerance)
            continue;
        double crossing = middle + (strip[i] - middle) * gap / (gap + overlap);
        if (fabs(z_at(a.right, crossing) - z_at(b.left, crossing)) > work->z_tolerance)
            return true;
    }
    return false;
}

/* Leaves the sides that span the strip in `crossings`, where each two in a row bound a trapezoid. */
static bool enter_strip(sweep *work, const double strip[2]) {
    for (; work->started < work->starts.count; work->started++) {
        cw_pair start = work->starts.items[work->started];
        if (number_of(start.key) > strip[0])
            break;
        CW_TRY(cw_push(&work->crossings, (cw_triple){.third = start.value}));
    }
    size_t kept = 0;
    for (size_t i = 0; i < work->crossings.count; i++) {
        uint64_t number = work->crossings.items[i].third;
        const side *edge = &work->sides.items[number];
        if (edge->high[1] <= strip[0])
            continue;
        double x = x_at(edge, (strip[0] + strip[1]) / 2);
        work->crossings.items[kept++] =
            (cw_triple){.first = edge->face, .second = key_of(x), .third = number};
    }
    work->crossings.count = kept;
    cw_sort_triples(work->crossings.items, kept);
    return true;
}

static bool search_strip(sweep *work, const double strip[2], bool *found) {
    CW_TRY(enter_strip(work, strip));
    const cw_triple *crossings = work->crossings.items;
    CW_TRY(cw_resize(&work->lefts, work->crossings.count / 2));
    for (size_t i = 0; i < work->lefts.count; i++)
        work->lefts.items[i] = (cw_pair){.key = crossings[2 * i].second, .value = 2 * i};
    cw_sort_pairs(work->lefts.items, work->lefts.count);
    trapezoid farthest = {0}; /* of those so far, the one that reaches farthest to the right */
    uint64_t reach = 0;
    for (size_t i = 0; i < work->lefts.count && !*found; i++) {
        const cw_triple *ends = crossings + work->lefts.items[i].value;
        trapezoid next = {.left = &work->sides.items[ends[0].third],
                          .right = &work->sides.items[ends[1].third]};
        *found = farthest.left && lie_over_each_other(work, farthest, next, strip);
        if (ends[1].second >= reach) {
            farthest = next;
            reach = ends[1].second;
        }
    }
    return true;
}

bool cw_find_overlap(const cw_feature *feature, const cw_box *box, bool *found) {
    CW_SCOPED(free_sweep)
    sweep work = {.x_tolerance = X_TOLERANCE * CW_MAX(fabs(box->least[0]), fabs(box->greatest[0])),
                  .z_tolerance = Z_TOLERANCE * (box->greatest[2] - box->least[2])};
    CW_TRY(add_sides(&work, feature));
    *found = false;
    double allowed = WORK_FOR_ANY_FEATURE + WORK_PER_SIDE * (double)work.sides.count;
    double spent = 0;
    for (size_t i = 1; i < work.levels.count && !*found; i++) {
        if (spent > allowed * (double)i / (double)work.levels.count)
            continue;
        double strip[2] = {number_of(work.levels.items[i - 1]), number_of(work.levels.items[i])};
        CW_TRY(search_strip(&work, strip, found));
        spent += (double)work.crossings.count;
    }
    return true;
}
