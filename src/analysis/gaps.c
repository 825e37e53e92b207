#include "analysis/gaps.h"

#include <stdio.h>
#include <stdlib.h>

#include "analysis/neighbourhoods.h"
#include "base/progress.h"
#include "catalogue/measures.h"
#include "engines/points.h"
#include "external/join.h"
#include "model/geometry.h"

/* Within a band this wide, ε is over twice the gaps and under half the edges: both ends of an edge may move.
 */
#define LEAST_BAND 5.0
#define SHARE_TO_CLOSE 0.9

double cw_gap_bin_start(unsigned bin) {
    int exponent = (int)(bin / 2) - 18;
    double digit = bin % 2 ? 3 : 1;
    return exponent < 0 ? digit / pow(10, -exponent) : digit * pow(10, exponent);
}

typedef struct {
    cw_gaps *gaps;
    cw_metric metric;
    cw_point_sample sample;
    cw_reals nearest; /* for each point of the sample; NaN where it is unknown, or lies along an edge */
    double starts[CW_GAP_BINS];
} survey;

static void free_survey(survey *work) {
    cw_free(work->sample.points.items);
    cw_free(work->nearest.items);
}

static unsigned bin_of(const survey *work, double length) {
    unsigned bin = 0;
    for (unsigned step = CW_GAP_BINS / 2; step; step /= 2)
        if (length * 1.0001 >= work->starts[bin + step]) /* 0.00099999 is a millimetre that was rounded */
            bin += step;
    return bin;
}

static bool measure_neighbours(survey *work) {
    const cw_sampled_point *sample = work->sample.points.items;
    size_t count = work->sample.points.count;
    CW_AUTO double *points = cw_allocate(3 * count * sizeof *points);
    CW_AUTO size_t *originals = cw_allocate(count * sizeof *originals);
    CW_TRY(points && originals && cw_resize(&work->nearest, count));
    for (size_t i = 0; i < count; i++)
        memcpy(points + 3 * i, sample[i].point, sizeof sample[i].point);
    CW_SCOPED(cw_point_tree_close) cw_point_tree *tree = cw_point_tree_open(points, count, originals);
    CW_TRY(tree || cw_fail_system("out of memory: the system refused the room for a tree of vertices"));
    for (size_t i = 0, other; i < count; i++) {
        double distance = cw_point_tree_nearest(tree, sample[i].point, &other)
                              ? sqrt(cw_squared_distance(sample[i].point, sample[other].point))
                              : NAN;
        bool is_known = distance <= sample[i].certainty && isfinite(distance);
        work->nearest.items[i] = is_known ? distance : NAN;
        work->gaps->measured += is_known;
    }
    return true;
}

static void rule_out_gap(survey *work, const double end[3], double length) {
    const cw_sampled_point *sample = work->sample.points.items;
    const cw_sampled_point *found =
        bsearch(end, sample, work->sample.points.count, sizeof *sample, cw_compare_points);
    if (found && length <= work->nearest.items[found - sample] * (1 + 1e-9))
        work->nearest.items[found - sample] = NAN;
}

static bool measure_edges(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    survey *work = context;
    double *ends = (double *)rows;
    cw_metric_embed(&work->metric, ends, count, 3);
    for (const double *from = ends; from < ends + 3 * count; from += 6) {
        double length = sqrt(cw_squared_distance(from, from + 3));
        if (length == 0)
            continue;
        work->gaps->edges[bin_of(work, length)]++;
        work->gaps->shortest_edge = fmin(work->gaps->shortest_edge, length);
        rule_out_gap(work, from, length);
        rule_out_gap(work, from + 3, length);
    }
    return cw_progress_advance(count);
}

static double median_edge(const cw_gaps *gaps) {
    uint64_t total = 0, below = 0;
    for (unsigned bin = 0; bin < CW_GAP_BINS; bin++)
        total += gaps->edges[bin];
    for (unsigned bin = 0; total && bin < CW_GAP_BINS; bin++)
        if (2 * (below += gaps->edges[bin]) >= total)
            return cw_gap_bin_start(bin);
    return INFINITY;
}

/* A number that is easy to type, in the middle of the band. */
static double middle_of(double low, double high) {
    char text[CW_NUMBER_SIZE];
    int size = snprintf(text, sizeof text, "%.*e", high < 4 * LEAST_BAND * low, sqrt(low) * sqrt(high));
    double value = 0;
    cw_parse_real(text, text + size, &value);
    return value;
}

/* `distances` ascend. Those far below the usual edge, or below the shortest, look like gaps. The highest
 * empty band below the shortest edge is the one to use, since rounding noise leaves others beneath the gaps.
 */
static void suggest(cw_gaps *gaps, const double *distances, size_t count) {
    double ceiling = gaps->shortest_edge, suspect = fmax(ceiling, median_edge(gaps) / 10);
    size_t suspects = 0;
    while (suspects < count && distances[suspects] < suspect * 0.9999)
        suspects++;
    gaps->verdict = suspects ? CW_GAPS_OVERLAPPING : CW_GAPS_ABSENT;
    if (suspects == 0 && isfinite(ceiling))
        gaps->epsilon = middle_of(ceiling / 1e4, ceiling);
    size_t least_closed = isfinite(ceiling) ? (size_t)ceil(SHARE_TO_CLOSE * (double)suspects) : 1;
    for (size_t closed = suspects; closed > 0 && closed >= least_closed; closed--) {
        double low = distances[closed - 1],
               high = closed < count ? fmin(distances[closed], ceiling) : ceiling;
        if (isfinite(high) && high >= LEAST_BAND * low) {
            gaps->verdict = CW_GAPS_SEPARATE;
            gaps->epsilon = middle_of(low, high);
            gaps->widest_gap = low;
            return;
        }
    }
}

bool cw_find_gaps(const cw_store *store, cw_gaps *gaps) {
    *gaps = (cw_gaps){.in_metres = cw_store_units(store)->geographic, .shortest_edge = INFINITY};
    CW_SCOPED(free_survey) survey work = {gaps};
    CW_TRY(cw_metric_of_measures(store, &work.metric));
    gaps->unit = work.metric.unit;
    for (unsigned bin = 0; bin < CW_GAP_BINS; bin++)
        work.starts[bin] = cw_gap_bin_start(bin);
    CW_TRY(cw_sample_neighbourhoods(store, &work.metric, &work.sample) && measure_neighbours(&work));
    gaps->is_sampled = !work.sample.is_whole;

    CW_AUTO_JOIN ends = {0};
    CW_TRY(cw_join_open(&ends, cw_store_space(store), &cw_store_input(store)->cells[1].items.view, 0, 0,
                        &cw_store_input(store)->points.view));
    cw_progress_expect(ends.view.rows);
    CW_TRY(cw_view_scan(&ends.view, cw_store_space(store), 0, ends.view.rows, measure_edges, &work));

    size_t count = 0;
    for (size_t i = 0; i < work.nearest.count; i++) {
        double distance = work.nearest.items[i];
        if (distance > 0) {
            gaps->gaps[bin_of(&work, distance)]++;
            work.nearest.items[count++] = distance;
        }
    }
    cw_sort_words((uint64_t *)work.nearest.items, count); /* positive doubles sort as their bits do */
    suggest(gaps, work.nearest.items, count);
    return true;
}
