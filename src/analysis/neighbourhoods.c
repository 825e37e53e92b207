#include "analysis/neighbourhoods.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/progress.h"
#include "model/geometry.h"

enum { NEIGHBOURHOODS = 192, KEPT = 512, ROOM = KEPT + KEPT / 2 };

typedef struct {
    double point[3], squared_distance;
} neighbour;

typedef struct {
    double centre[3];
    double squared_radius; /* all vertices so far that are nearer than this are held */
    size_t count;
    neighbour held[ROOM];
} neighbourhood;

typedef struct {
    const cw_metric *metric;
    neighbourhood *neighbourhoods;
    cw_point_sample *sample;
} sampling;

int cw_compare_points(const void *a, const void *b) {
    const double *first = a, *second = b;
    for (int axis = 0; axis < 3; axis++)
        if (first[axis] != second[axis])
            return first[axis] < second[axis] ? -1 : 1;
    return 0;
}

static int by_distance(const void *a, const void *b) {
    double first = ((const neighbour *)a)->squared_distance,
           second = ((const neighbour *)b)->squared_distance;
    return first != second ? (first > second) - (first < second) : cw_compare_points(a, b);
}

static void keep_nearest(neighbourhood *around) {
    qsort(around->held, around->count, sizeof(neighbour), by_distance);
    size_t distinct = 0;
    for (size_t i = 0; i < around->count; i++)
        if (distinct == 0 || cw_compare_points(&around->held[i], &around->held[distinct - 1]) != 0)
            around->held[distinct++] = around->held[i];
    if (distinct > KEPT)
        around->squared_radius = around->held[KEPT].squared_distance;
    around->count = CW_MIN(distinct, KEPT);
}

static void offer_points(neighbourhood *around, const double *points, size_t count) {
    for (const double *point = points; point < points + 3 * count; point += 3) {
        double squared_distance = cw_squared_distance(point, around->centre);
        if (squared_distance >= around->squared_radius)
            continue;
        around->held[around->count++] = (neighbour){{point[0], point[1], point[2]}, squared_distance};
        if (around->count == ROOM)
            keep_nearest(around);
    }
}

static bool reaches(const neighbourhood *around, const cw_box *box) {
    double nearest[3];
    for (int axis = 0; axis < 3; axis++)
        nearest[axis] = CW_CLAMP(around->centre[axis], box->least[axis], box->greatest[axis]);
    return cw_squared_distance(nearest, around->centre) < around->squared_radius;
}

static bool offer_chunk(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const sampling *work = context;
    double *points = (double *)rows;
    cw_box box = CW_EMPTY_BOX;
    cw_metric_embed(work->metric, points, count, 3);
    cw_box_include(&box, points, count);
    for (size_t i = 0; i < NEIGHBOURHOODS; i++)
        if (reaches(&work->neighbourhoods[i], &box))
            offer_points(&work->neighbourhoods[i], points, count);
    return cw_progress_advance(count);
}

static bool take_chunk(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const sampling *work = context;
    cw_metric_embed(work->metric, (double *)rows, count, 3);
    for (const double *at = (double *)rows; count > 0; count--, at += 3)
        CW_TRY(cw_push(&work->sample->points, (cw_sampled_point){{at[0], at[1], at[2]}, INFINITY}));
    return true;
}

/* Starting from the vertices that follow the centre in the input makes it small before the pass begins. */
static bool start_neighbourhood(const cw_store *store, const cw_metric *metric, uint64_t vertex,
                                neighbourhood *around) {
    CW_AUTO cw_words rows = {0};
    size_t count = CW_MIN(16 * KEPT, cw_rows(&cw_store_input(store)->points) - vertex);
    CW_TRY(cw_view_load(&cw_store_input(store)->points.view, vertex, count, &rows));
    cw_metric_embed(metric, (double *)rows.items, count, 3);
    memcpy(around->centre, rows.items, sizeof around->centre);
    around->squared_radius = INFINITY;
    around->count = 0;
    offer_points(around, (double *)rows.items, count);
    return true;
}

static bool take_neighbourhoods(const cw_store *store, sampling *work) {
    uint64_t vertices = cw_rows(&cw_store_input(store)->points), stretch = vertices / NEIGHBOURHOODS;
    CW_AUTO_POINTER(neighbourhood) all = work->neighbourhoods = cw_allocate(NEIGHBOURHOODS * sizeof *all);
    CW_TRY(all && cw_reserve(&work->sample->points, (size_t)NEIGHBOURHOODS * KEPT));
    /* A hash picks within each stretch, so that the centres do not fall in step with rows or tiles. */
    for (size_t i = 0; i < NEIGHBOURHOODS; i++)
        CW_TRY(start_neighbourhood(store, work->metric, i * stretch + cw_hash_pick(cw_mix(i, 0), stretch),
                                   &all[i]));
    cw_progress_expect(vertices);
    CW_TRY(cw_view_scan(&cw_store_input(store)->points.view, cw_store_space(store), 0, vertices, offer_chunk,
                        work));
    for (neighbourhood *around = all; around < all + NEIGHBOURHOODS; around++) {
        keep_nearest(around);
        work->sample->is_whole |= around->squared_radius == INFINITY;
        for (const neighbour *at = around->held; at < around->held + around->count; at++)
            CW_TRY(cw_push(&work->sample->points,
                           (cw_sampled_point){{at->point[0], at->point[1], at->point[2]},
                                              sqrt(around->squared_radius) - sqrt(at->squared_distance)}));
    }
    return true;
}

bool cw_sample_neighbourhoods(const cw_store *store, const cw_metric *metric, cw_point_sample *sample) {
    sampling work = {metric, NULL, sample};
    uint64_t vertices = cw_rows(&cw_store_input(store)->points);
    sample->is_whole = vertices <= (uint64_t)NEIGHBOURHOODS * KEPT;
    CW_TRY(sample->is_whole ? cw_view_scan(&cw_store_input(store)->points.view, cw_store_space(store), 0,
                                           vertices, take_chunk, &work)
                            : take_neighbourhoods(store, &work));
    cw_sampled_point *points = sample->points.items;
    if (sample->points.count)
        qsort(points, sample->points.count, sizeof *points, cw_compare_points);
    size_t distinct = 0;
    for (size_t i = 0; i < sample->points.count; i++) {
        if (distinct == 0 || cw_compare_points(&points[i], &points[distinct - 1]) != 0)
            points[distinct++] = points[i];
        points[distinct - 1].certainty = fmax(points[distinct - 1].certainty, points[i].certainty);
    }
    sample->points.count = distinct;
    return true;
}
