/* Builds sketches, and copies them with points moved and inserted. Editing costs a sort of the edits and a
 * pass over the points. */
#include "planar/sketch.h"

#include <stdlib.h>

/* Each edge has two halves, which are counted in 32 bits as well. */
#define MOST_POINTS (UINT32_MAX / 4)

void cw_sketch_free(cw_sketch *sketch) {
    cw_free(sketch->points.items);
    cw_free(sketch->path_of.items);
    cw_free(sketch->paths.items);
}

void cw_sketch_clear(cw_sketch *sketch) {
    sketch->points.count = 0;
    sketch->path_of.count = 0;
    sketch->paths.count = 0;
}

/* Makes a path of the points that belong to none yet. */
static bool close_path(cw_sketch *sketch, uint64_t label) {
    size_t first = sketch->path_of.count;
    size_t end = sketch->points.count;
    if (end > MOST_POINTS)
        return cw_fail("more than %u points lie too close together to be taken apart", MOST_POINTS);
    CW_TRY(cw_resize(&sketch->path_of, end));
    for (size_t point = first; point < end; point++)
        sketch->path_of.items[point] = (uint32_t)sketch->paths.count;
    return cw_push(&sketch->paths, (cw_path){.label = label, .first = (uint32_t)first, .end = (uint32_t)end});
}

bool cw_sketch_add(cw_sketch *sketch, uint64_t label, const cw_xy *points, size_t count) {
    CW_TRY(cw_append(&sketch->points, points, count));
    return close_path(sketch, label);
}

bool cw_sketch_add_ring(cw_sketch *sketch, uint64_t label, const cw_xy *corners, size_t count) {
    if (count == 0)
        return true;
    CW_TRY(cw_append(&sketch->points, corners, count));
    CW_TRY(cw_push(&sketch->points, corners[0]));
    return close_path(sketch, label);
}

static int compare_along_side(cw_xy from, cw_xy to, cw_xy a, cw_xy b) {
    bool is_forward = cw_xy_before(from, to);
    cw_xy low = is_forward ? from : to;
    cw_xy along = cw_xy_minus(is_forward ? to : from, low);
    double a_along = cw_xy_dot(cw_xy_minus(a, low), along);
    double b_along = cw_xy_dot(cw_xy_minus(b, low), along);
    int order = a_along != b_along ? (a_along > b_along) - (a_along < b_along) : cw_xy_order(a, b);
    return is_forward ? order : -order;
}

static int compare_edits(const void *first, const void *second, void *sketch) {
    const cw_edit *a = first;
    const cw_edit *b = second;
    if (a->point != b->point)
        return a->point < b->point ? -1 : 1;
    if (a->inserts != b->inserts)
        return a->inserts ? 1 : -1;
    if (!a->inserts)
        return cw_xy_order(a->at, b->at);
    const cw_xy *ends = ((const cw_sketch *)sketch)->points.items + a->point;
    return compare_along_side(ends[0], ends[1], a->at, b->at);
}

/* Leaves out a point that repeats the one before it. */
static bool extend_path(cw_sketch *sketch, cw_xy point) {
    bool has_begun = sketch->points.count > sketch->path_of.count;
    if (has_begun && cw_xy_equal(sketch->points.items[sketch->points.count - 1], point))
        return true;
    return cw_push(&sketch->points, point);
}

bool cw_sketch_edit(const cw_sketch *sketch, cw_edits *edits, cw_sketch *edited) {
    if (edits->count > 1)
        qsort_r(edits->items, edits->count, sizeof *edits->items, compare_edits, (void *)sketch);
    cw_sketch_clear(edited);
    size_t next = 0;
    for (size_t number = 0; number < sketch->paths.count; number++) {
        cw_path path = sketch->paths.items[number];
        for (uint32_t point = path.first; point < path.end; point++) {
            cw_xy at = sketch->points.items[point];
            while (next < edits->count && edits->items[next].point == point && !edits->items[next].inserts)
                at = edits->items[next++].at;
            CW_TRY(extend_path(edited, at));
            while (next < edits->count && edits->items[next].point == point)
                CW_TRY(extend_path(edited, edits->items[next++].at));
        }
        CW_TRY(close_path(edited, path.label));
    }
    return true;
}
