/* A bucket sort: the points are dealt by x into as many buckets as there are points, and a bucket that gets
 * many is dealt again over its own range, or by y once all its x are equal. On maps that takes two or three
 * passes, where a comparison sort would take twenty. Each level narrows the range by the size of its bucket,
 * so the depth is bounded by the bits of a double. */
#include "planar/sort_points.h"

enum { MOST_INSERTED = 24 };

typedef struct {
    const cw_xy *points;
    uint32_t *dealt, *bucket_ends;
} sorting;

typedef struct {
    bool by_y;
    double least, range;
    size_t count;
} buckets;

static void insertion_sort(const cw_xy *points, uint32_t *order, size_t count) {
    for (size_t i = 1; i < count; i++) {
        uint32_t moving = order[i];
        size_t at = i;
        for (; at > 0 && cw_xy_before(points[moving], points[order[at - 1]]); at--)
            order[at] = order[at - 1];
        order[at] = moving;
    }
}

static buckets choose_buckets(const cw_xy *points, const uint32_t *order, size_t count) {
    cw_xy least = points[order[0]];
    cw_xy greatest = least;
    for (size_t i = 1; i < count; i++) {
        cw_xy point = points[order[i]];
        least = (cw_xy){CW_MIN(least.x, point.x), CW_MIN(least.y, point.y)};
        greatest = (cw_xy){CW_MAX(greatest.x, point.x), CW_MAX(greatest.y, point.y)};
    }
    if (least.x < greatest.x)
        return (buckets){.least = least.x, .range = greatest.x - least.x, .count = count};
    return (buckets){.by_y = true, .least = least.y, .range = greatest.y - least.y, .count = count};
}

static size_t bucket_of(const buckets *plan, cw_xy point) {
    double share = ((plan->by_y ? point.y : point.x) - plan->least) / plan->range;
    return (size_t)(int64_t)(share * (double)(int64_t)(plan->count - 1));
}

static void deal(const sorting *work, const buckets *plan, uint32_t *order) {
    uint32_t *next = work->bucket_ends;
    memset(next, 0, (plan->count + 1) * sizeof *next);
    for (size_t i = 0; i < plan->count; i++)
        next[bucket_of(plan, work->points[order[i]]) + 1]++;
    for (size_t bucket = 1; bucket < plan->count; bucket++)
        next[bucket] += next[bucket - 1];
    for (size_t i = 0; i < plan->count; i++)
        work->dealt[next[bucket_of(plan, work->points[order[i]])]++] = order[i];
    memcpy(order, work->dealt, plan->count * sizeof *order);
}

static void sort(const sorting *work, uint32_t *order, size_t count) {
    if (count <= MOST_INSERTED) {
        insertion_sort(work->points, order, count);
        return;
    }
    buckets plan = choose_buckets(work->points, order, count);
    if (plan.range == 0)
        return;
    deal(work, &plan, order);

    /* The deeper levels reuse the counts, so the buckets are found again from their points. */
    size_t start = 0;
    size_t bucket = 0;
    for (size_t i = 1; i < count; i++) {
        size_t next = bucket_of(&plan, work->points[order[i]]);
        if (next == bucket)
            continue;
        if (i - start > 1)
            sort(work, order + start, i - start);
        start = i;
        bucket = next;
    }
    sort(work, order + start, count - start);
}

bool cw_sort_points(const cw_xys *points, cw_counts *order, cw_counts *scratch) {
    size_t count = points->count;
    CW_TRY(cw_resize(order, count));
    CW_TRY(cw_resize(scratch, 2 * count + 1));
    for (size_t i = 0; i < count; i++)
        order->items[i] = (uint32_t)i;
    sorting work = {.points = points->items, .dealt = scratch->items, .bucket_ends = scratch->items + count};
    sort(&work, order->items, count);
    return true;
}
