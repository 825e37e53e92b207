/* Adds up the boundaries of features. Each is made valid first, so it winds once round what it covers, and
 * the union is where the sum winds at all. A side that two neighbours share runs both ways, and cancels
 * whenever the list has doubled. So memory goes by the outline so far, and the kernel sees only what is left:
 * the outline, and the borders that overlap or do not match. */
#include "query/union.h"

#include <stdlib.h>

#include "base/search.h"
#include "planar/validity.h"
#include "survey/map.h"

enum { FEWEST_TO_CANCEL = 4096 };

void cw_union_free(cw_union *outline) {
    cw_free(outline->sides.items);
    cw_free(outline->points.items);
    cw_kernel_free(&outline->kernel);
    cw_shape_free(&outline->shape);
    *outline = (cw_union){0};
}

static int compare_reals(double a, double b) { return (a > b) - (a < b); }

static int compare_points(const void *one, const void *other) {
    const cw_raised_point *a = one;
    const cw_raised_point *b = other;
    int order = cw_xy_order(a->at, b->at);
    return order != 0 ? order : compare_reals(a->height, b->height);
}

static int compare_sides(const void *one, const void *other) {
    const cw_union_side *a = one;
    const cw_union_side *b = other;
    int order = cw_xy_order(a->ends[0], b->ends[0]);
    return order != 0 ? order : cw_xy_order(a->ends[1], b->ends[1]);
}

static void sort_points(cw_union *outline) {
    if (outline->points.count > 0)
        qsort(outline->points.items, outline->points.count, sizeof(cw_raised_point), compare_points);
}

typedef struct {
    const cw_raised_point *points;
    cw_xy at;
} point_search;

static bool lies_before(void *context, uint64_t point) {
    const point_search *search = context;
    return cw_xy_order(search->points[point].at, search->at) < 0;
}

/* From the sorted points. Leaves `*height` alone if none lies there. */
static void find_height(const cw_union *outline, cw_xy at, double *height) {
    point_search search = {.points = outline->points.items, .at = at};
    size_t found = cw_count_leading(outline->points.count, lies_before, &search);
    if (found < outline->points.count && cw_xy_order(search.points[found].at, at) == 0)
        *height = search.points[found].height;
}

static bool list_corners(cw_union *outline, const cw_feature *feature) {
    outline->points.count = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_OWN || geometry->kind < CW_SURFACES || geometry->flat)
            continue;
        outline->has_heights = true;
        for (size_t corner = 0; corner < geometry->corner_count; corner++) {
            cw_raised_point point = {.height = geometry->points[3 * corner + 2]};
            CW_TRY(cw_point_in_plan(geometry->points + 3 * corner, &point.at));
            CW_TRY(cw_push(&outline->points, point));
        }
    }
    sort_points(outline);
    return true;
}

static void cancel_sides(cw_union *outline) {
    cw_union_side *sides = outline->sides.items;
    if (outline->sides.count > 0)
        qsort(sides, outline->sides.count, sizeof *sides, compare_sides);
    size_t kept = 0;
    for (size_t next = 0; next < outline->sides.count;) {
        cw_union_side sum = sides[next++];
        for (; next < outline->sides.count && compare_sides(&sum, &sides[next]) == 0; next++) {
            sum.count += sides[next].count;
            for (size_t end = 0; end < 2; end++)
                sum.heights[end] = CW_MIN(sum.heights[end], sides[next].heights[end]);
        }
        if (sum.count != 0)
            sides[kept++] = sum;
    }
    outline->sides.count = kept;
    outline->settled = kept;
}

/* A corner that making the feature valid has added keeps the height of the one before it. */
static bool add_ring(cw_union *outline, const cw_xy *corners, size_t count) {
    double height = outline->points.count > 0 ? outline->points.items[0].height : 0;
    for (size_t i = 0; i <= count && outline->points.count > 0; i++)
        find_height(outline, corners[i % count], &height);
    for (size_t i = 0; i < count; i++) {
        cw_xy from = corners[i];
        cw_xy to = corners[(i + 1) % count];
        bool is_reversed = cw_xy_order(from, to) > 0;
        cw_union_side side = {.count = is_reversed ? -1 : 1};
        side.ends[is_reversed] = from;
        side.ends[!is_reversed] = to;
        side.heights[is_reversed] = height;
        find_height(outline, to, &height);
        side.heights[!is_reversed] = height;
        CW_TRY(cw_push(&outline->sides, side));
    }
    return true;
}

bool cw_union_add(cw_union *outline, const cw_feature *feature) {
    cw_shape *shape = &outline->shape;
    CW_TRY(cw_shape_of_feature(feature, shape));
    if (shape->polygon_sizes.count == 0)
        return true;
    cw_validity validity;
    CW_TRY(cw_judge_validity(&outline->kernel, shape, &validity));
    if (validity.flaw == CW_VALID)
        cw_shape_orient(shape);
    else
        CW_TRY(cw_make_valid(&outline->kernel, shape, 0));

    CW_TRY(list_corners(outline, feature));
    const cw_xy *corners = shape->corners.items;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        CW_TRY(add_ring(outline, corners, shape->ring_sizes.items[ring]));
        corners += shape->ring_sizes.items[ring];
    }
    if (outline->sides.count >= 2 * outline->settled + FEWEST_TO_CANCEL)
        cancel_sides(outline);
    return true;
}

static size_t times_of(const cw_union_side *side) { return (size_t)llabs(side->count); }

static bool sketch_sides(cw_union *outline) {
    cw_sketch *sketch = &outline->kernel.sketch;
    cw_sketch_clear(sketch);
    for (size_t i = 0; i < outline->sides.count; i++) {
        const cw_union_side *side = &outline->sides.items[i];
        bool is_reversed = side->count < 0;
        for (size_t time = 0; time < times_of(side); time++)
            CW_TRY(cw_sketch_add_side(sketch, 0, side->ends[is_reversed], side->ends[!is_reversed]));
    }
    return true;
}

static double height_along(const cw_union_side *side, cw_xy at) {
    if (cw_xy_order(at, side->ends[1]) == 0)
        return side->heights[1];
    cw_xy from = side->ends[0];
    cw_xy to = side->ends[1];
    double share = hypot(at.x - from.x, at.y - from.y) / hypot(to.x - from.x, to.y - from.y);
    return side->heights[0] + CW_MIN(share, 1) * (side->heights[1] - side->heights[0]);
}

/* The kernel has led each side through the points where it meets others. */
static bool list_arranged_points(cw_union *outline) {
    const cw_sketch *sketch = &outline->kernel.sketch;
    const cw_path *path = sketch->paths.items;
    outline->points.count = 0;
    for (size_t i = 0; i < outline->sides.count; i++) {
        const cw_union_side *side = &outline->sides.items[i];
        for (uint32_t point = path->first; point < path->end; point++) {
            cw_xy at = sketch->points.items[point];
            CW_TRY(cw_push(&outline->points, (cw_raised_point){.at = at, .height = height_along(side, at)}));
        }
        path += times_of(side);
    }
    sort_points(outline);
    return true;
}

bool cw_union_finish(cw_union *outline, cw_arena *arena, cw_geometry *geometry) {
    cancel_sides(outline);
    cw_shape_clear(&outline->shape);
    if (outline->sides.count == 0)
        return cw_geometry_of_shape(&outline->shape, arena, geometry);
    CW_TRY(sketch_sides(outline));
    CW_TRY(cw_kernel_arrange(&outline->kernel, 0));
    CW_TRY(cw_kernel_outline(&outline->kernel, cw_is_covered, NULL, &outline->shape));
    CW_TRY(cw_geometry_of_shape(&outline->shape, arena, geometry));
    if (!outline->has_heights)
        return true;
    CW_TRY(list_arranged_points(outline));
    geometry->flat = false;
    for (size_t i = 0; i < geometry->corner_count; i++)
        find_height(outline, outline->shape.corners.items[i], &geometry->points[3 * i + 2]);
    return true;
}
