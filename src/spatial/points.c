/* Orders points so that each aligned run of them is compact, which is what a box tree needs.
 *
 * The points are halved across their widest axis, again and again, as in a k-d tree. The runs then do not
 * overlap however the points are spread, and the planes between them cut space into regions. Each halving is
 * a quickselect, so the whole takes n log n. */
#include "spatial/points.h"

#include <assert.h>
#include <float.h>

#include "base/hash.h"

enum { POINTS_PER_RUN = 8 };

/* Afterwards no point before `middle` lies beyond it on the axis, and none after it before it. */
static void select_middle(cw_numbered_point *points, ptrdiff_t count, ptrdiff_t middle, size_t axis) {
    ptrdiff_t low = 0;
    ptrdiff_t high = count - 1;
    while (low < high) {
        size_t picked = cw_hash_pick(cw_mix((uint64_t)low, (uint64_t)high), (size_t)(high - low + 1));
        double pivot = points[low + (ptrdiff_t)picked].point[axis];
        ptrdiff_t rising = low;
        ptrdiff_t falling = high;
        while (rising <= falling) {
            while (points[rising].point[axis] < pivot)
                rising++;
            while (points[falling].point[axis] > pivot)
                falling--;
            if (rising <= falling) {
                cw_numbered_point kept = points[rising];
                points[rising++] = points[falling];
                points[falling--] = kept;
            }
        }
        if (falling < middle)
            low = rising;
        if (middle < rising)
            high = falling;
    }
}

static size_t widest_axis(const cw_numbered_point *points, size_t count) {
    enum { SAMPLE_SIZE = 32 };
    cw_box box = CW_EMPTY_BOX;
    for (size_t i = 0; i < count; i += count / SAMPLE_SIZE + 1)
        cw_box_include(&box, points[i].point, 1);
    size_t widest = 0;
    for (size_t axis = 1; axis < 3; axis++)
        if (box.greatest[axis] - box.least[axis] > box.greatest[widest] - box.least[widest])
            widest = axis;
    return widest;
}

/* Returns the axis across which it has parted them. */
static size_t part_at(cw_numbered_point *points, size_t count, size_t middle) {
    size_t axis = widest_axis(points, count);
    select_middle(points, (ptrdiff_t)count, (ptrdiff_t)middle, axis);
    return axis;
}

/* Parting at a power of two keeps the parts in step with the nodes of the tree. */
static void order_points(cw_numbered_point *points, size_t count) {
    if (count <= POINTS_PER_RUN)
        return;
    size_t middle = POINTS_PER_RUN;
    while (2 * middle < count)
        middle *= 2;
    part_at(points, count, middle);
    order_points(points, middle);
    order_points(points + middle, count - middle);
}

bool cw_point_index_open(cw_point_index *index, cw_numbered_point *points, size_t count) {
    order_points(points, count);
    index->points = points;
    index->count = count;

    size_t runs = CW_DIVIDE_UP(count, POINTS_PER_RUN);
    cw_box *boxes = cw_allocate(runs * sizeof *boxes);
    CW_TRY(boxes);
    for (size_t run = 0; run < runs; run++)
        boxes[run] = CW_EMPTY_BOX;
    for (size_t i = 0; i < count; i++)
        cw_box_include(&boxes[i / POINTS_PER_RUN], points[i].point, 1);
    return cw_box_tree_in_memory(&index->tree, boxes, runs);
}

void cw_point_index_close(cw_point_index *index) { cw_box_tree_close(&index->tree); }

static size_t end_of_run(const cw_point_index *index, uint64_t run) {
    return CW_MIN((run + 1) * POINTS_PER_RUN, index->count);
}

typedef struct {
    const cw_point_index *index;
    cw_box box;
    cw_numbered_point_visitor visit;
    void *context;
} point_search;

static bool search_run(void *context, uint64_t run) {
    const point_search *search = context;
    const cw_numbered_point *points = search->index->points;
    for (size_t i = run * POINTS_PER_RUN, end = end_of_run(search->index, run); i < end; i++)
        if (cw_box_holds(&search->box, points[i].point))
            CW_TRY(search->visit(search->context, &points[i]));
    return true;
}

bool cw_points_along(cw_point_index *index, const cw_corridor *corridor, cw_numbered_point_visitor visit,
                     void *context) {
    point_search search = {
        .index = index, .box = cw_corridor_box(corridor), .visit = visit, .context = context};
    return cw_box_tree_follow(&index->tree, corridor, search_run, &search);
}

static cw_box box_of_point(const double point[3]) {
    return (cw_box){.least = {point[0], point[1], point[2]}, .greatest = {point[0], point[1], point[2]}};
}

static double least_square(const cw_point_index *index, size_t which, size_t first, size_t end) {
    double least = INFINITY;
    for (size_t other = first; other < end; other++) {
        double square = cw_squared_distance(index->points[which].point, index->points[other].point);
        if (other != which && square < least)
            least = square;
    }
    return least;
}

/* The points beside it in the order give a first bound, and the box that is searched shrinks with each nearer
 * one. Beyond the root of the greatest double all distances are infinite, so the box is never wider. */
double cw_distance_to_nearest(cw_point_index *index, size_t which) {
    const double rounding = 1 + 1e-9;
    size_t first = which - CW_MIN(which, POINTS_PER_RUN);
    double least = least_square(index, which, first, CW_MIN(which + POINTS_PER_RUN, index->count));
    for (uint64_t run = 0; least > 0; run++) {
        cw_box around = box_of_point(index->points[which].point);
        cw_box_widen(&around, sqrt(fmin(least, DBL_MAX)) * rounding);
        cw_box_tree_find(&index->tree, &around, &run);
        if (run * POINTS_PER_RUN >= index->count)
            break;
        least = fmin(least, least_square(index, which, run * POINTS_PER_RUN, end_of_run(index, run)));
    }
    return sqrt(least);
}

/* `regions[0]` is the box to be cut. A part without any of the sample stays whole, beside empty regions. */
static void cut_regions(cw_box *regions, size_t count, cw_numbered_point *sample, size_t sample_size) {
    if (count == 1 || sample_size == 0)
        return;
    size_t middle = sample_size / 2;
    size_t axis = part_at(sample, sample_size, middle);
    cw_box *upper = &regions[count / 2];
    *upper = regions[0];
    upper->least[axis] = sample[middle].point[axis];
    regions[0].greatest[axis] = sample[middle].point[axis];
    cut_regions(regions, count / 2, sample, middle);
    cut_regions(upper, count / 2, sample + middle, sample_size - middle);
}

bool cw_regions_open(cw_box_tree *regions, size_t count, cw_numbered_point *sample, size_t sample_size) {
    assert(count > 0 && (count & (count - 1)) == 0);
    cw_box *boxes = cw_allocate(count * sizeof *boxes);
    CW_TRY(boxes);
    boxes[0] =
        (cw_box){.least = {-INFINITY, -INFINITY, -INFINITY}, .greatest = {INFINITY, INFINITY, INFINITY}};
    for (size_t i = 1; i < count; i++)
        boxes[i] = CW_EMPTY_BOX;
    cut_regions(boxes, count, sample, sample_size);
    return cw_box_tree_in_memory(regions, boxes, count);
}

size_t cw_region_of(cw_box_tree *regions, const double point[3], size_t guess) {
    cw_box box = box_of_point(point);
    if (cw_region_encloses(regions, guess, &box))
        return guess;
    uint64_t region = 0;
    cw_box_tree_find(regions, &box, &region);
    assert(region < regions->levels[0].count);
    return region;
}
