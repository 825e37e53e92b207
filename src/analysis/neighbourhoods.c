/* Draws the sample of the input vertices in which neighbours are sought.
 *
 * In a thinned sample all distances would be too long. So it picks centres throughout the input, and keeps
 * the vertices nearest to each. A neighbourhood shrinks as it fills, and soon most chunks of the input lie
 * outside it, so the one pass costs little more than reading. */
#include "analysis/neighbourhoods.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/progress.h"
#include "model/geometry.h"

/* A neighbourhood collects up to ROOM vertices, and is then cut back to the KEPT nearest. */
enum { NEIGHBOURHOODS = 192, KEPT = 512, ROOM = KEPT + KEPT / 2 };

/* So many vertices after a centre are offered to it before the pass, which makes it small from the start. */
enum { FIRST_OFFER = 16 * KEPT };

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
    const cw_workspace *space;
    const cw_view *points;
    const cw_metric *metric;
    neighbourhood *neighbourhoods;
    cw_point_sample *sample;
} sampling;

int cw_compare_points(const void *a, const void *b) {
    const double *first = a;
    const double *second = b;
    for (int axis = 0; axis < 3; axis++)
        if (first[axis] != second[axis])
            return first[axis] < second[axis] ? -1 : 1;
    return 0;
}

static int by_distance(const void *a, const void *b) {
    double first = ((const neighbour *)a)->squared_distance;
    double second = ((const neighbour *)b)->squared_distance;
    if (first != second)
        return first < second ? -1 : 1;
    return cw_compare_points(a, b);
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
        around->held[around->count++] =
            (neighbour){.point = {point[0], point[1], point[2]}, .squared_distance = squared_distance};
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

static bool add_to_sample(cw_point_sample *sample, const double point[3], double certainty) {
    cw_sampled_point added = {.point = {point[0], point[1], point[2]}, .certainty = certainty};
    return cw_push(&sample->points, added);
}

static bool take_chunk(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const sampling *work = context;
    double *points = (double *)rows;
    cw_metric_embed(work->metric, points, count, 3);
    for (size_t i = 0; i < count; i++)
        CW_TRY(add_to_sample(work->sample, points + 3 * i, INFINITY));
    return true;
}

static bool start_neighbourhood(const sampling *work, uint64_t centre, neighbourhood *around) {
    CW_AUTO cw_words rows = {0};
    size_t count = CW_MIN(FIRST_OFFER, work->points->rows - centre);
    CW_TRY(cw_view_load(work->points, centre, count, &rows));
    double *points = (double *)rows.items;
    cw_metric_embed(work->metric, points, count, 3);
    memcpy(around->centre, points, sizeof around->centre);
    around->squared_radius = INFINITY;
    around->count = 0;
    offer_points(around, points, count);
    return true;
}

static bool finish_neighbourhood(neighbourhood *around, cw_point_sample *sample) {
    keep_nearest(around);
    if (around->squared_radius == INFINITY)
        sample->is_whole = true;
    for (const neighbour *held = around->held; held < around->held + around->count; held++)
        CW_TRY(
            add_to_sample(sample, held->point, sqrt(around->squared_radius) - sqrt(held->squared_distance)));
    return true;
}

static bool take_neighbourhoods(sampling *work) {
    CW_AUTO_POINTER(neighbourhood) all = cw_allocate(NEIGHBOURHOODS * sizeof *all);
    CW_TRY(all);
    work->neighbourhoods = all;
    CW_TRY(cw_reserve(&work->sample->points, (size_t)NEIGHBOURHOODS * KEPT));

    /* A hash picks within each stretch, so that the centres do not fall in step with rows or tiles. */
    uint64_t stretch = work->points->rows / NEIGHBOURHOODS;
    for (size_t i = 0; i < NEIGHBOURHOODS; i++)
        CW_TRY(start_neighbourhood(work, i * stretch + cw_hash_pick(cw_mix(i, 0), stretch), &all[i]));
    cw_progress_expect(work->points->rows);
    CW_TRY(cw_view_scan(work->points, work->space, 0, work->points->rows, offer_chunk, work));
    for (size_t i = 0; i < NEIGHBOURHOODS; i++)
        CW_TRY(finish_neighbourhood(&all[i], work->sample));
    return true;
}

/* Of equal points one stays, with the greatest of their certainties. */
static void sort_distinct(cw_point_sample *sample) {
    cw_sampled_point *points = sample->points.items;
    if (sample->points.count > 0)
        qsort(points, sample->points.count, sizeof *points, cw_compare_points);
    size_t distinct = 0;
    for (size_t i = 0; i < sample->points.count; i++) {
        if (distinct == 0 || cw_compare_points(&points[i], &points[distinct - 1]) != 0)
            points[distinct++] = points[i];
        points[distinct - 1].certainty = fmax(points[distinct - 1].certainty, points[i].certainty);
    }
    sample->points.count = distinct;
}

bool cw_sample_neighbourhoods(const cw_store *store, const cw_metric *metric, cw_point_sample *sample) {
    const cw_view *points = &cw_store_input(store)->points.view;
    sampling work = {.space = cw_store_space(store), .points = points, .metric = metric, .sample = sample};
    sample->is_whole = points->rows <= (uint64_t)NEIGHBOURHOODS * KEPT;
    if (sample->is_whole)
        CW_TRY(cw_view_scan(points, work.space, 0, points->rows, take_chunk, &work));
    else
        CW_TRY(take_neighbourhoods(&work));
    sort_distinct(sample);
    return true;
}
