/* Suggests an ε from two histograms: the distance from each vertex to its nearest neighbour, unless an edge
 * joins the two, and the lengths of the edges. An ε is safe if it lies in an empty band between them.
 *
 * Neighbours are sought within a sample, in memory. Every edge is measured, since a single short one would
 * collapse. That costs a pass over the input vertices and a join of the input edges with them. */
#include "analysis/gaps.h"

#include <stdio.h>
#include <stdlib.h>

#include "analysis/neighbourhoods.h"
#include "base/progress.h"
#include "base/search.h"
#include "catalogue/measures.h"
#include "external/join.h"
#include "spatial/points.h"

/* Within a band this wide, ε is over twice the gaps and under half the edges: both ends of an edge may move.
 */
#define LEAST_BAND 5.0
#define SHARE_TO_CLOSE 0.9

/* 0.00099999 is a millimetre that was rounded. */
#define ROUNDED_DOWN 0.9999
#define ROUNDED_UP 1.0001

/* A distance below this share of the usual edge looks like a gap. */
#define SUSPECT_PARTS 10

/* Where nothing looks like a gap, the band is taken to be this wide. */
#define BAND_WITHOUT_GAPS 1e4

double cw_gap_bin_start(unsigned bin) {
    enum { LEAST_EXPONENT = -18 };
    int exponent = LEAST_EXPONENT + (int)(bin / 2);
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

typedef struct {
    const double *starts;
    double length;
} bin_search;

static bool is_past_bin(void *context, uint64_t bin) {
    const bin_search *search = context;
    return search->length >= search->starts[bin + 1];
}

static size_t bin_of(const survey *work, double length) {
    bin_search search = {.starts = work->starts, .length = length * ROUNDED_UP};
    return cw_count_leading(CW_GAP_BINS - 1, is_past_bin, &search);
}

static bool measure_neighbours(survey *work) {
    const cw_sampled_point *sample = work->sample.points.items;
    size_t count = work->sample.points.count;
    CW_TRY(cw_resize(&work->nearest, count));
    CW_AUTO_POINTER(cw_numbered_point) points = cw_allocate(count * sizeof *points);
    CW_TRY(points);
    for (size_t i = 0; i < count; i++) {
        points[i].number = i;
        memcpy(points[i].point, sample[i].point, sizeof points[i].point);
    }
    CW_AUTO_POINT_INDEX index = {0};
    CW_TRY(cw_point_index_open(&index, points, count));
    for (size_t i = 0; i < count; i++) {
        double distance = cw_distance_to_nearest(&index, i);
        bool is_known = isfinite(distance) && distance <= sample[points[i].number].certainty;
        work->nearest.items[points[i].number] = is_known ? distance : NAN;
        work->gaps->measured += is_known;
    }
    return true;
}

static void rule_out_gap(survey *work, const double end[3], double length) {
    const double rounding = 1 + 1e-9;
    const cw_sampled_point *sample = work->sample.points.items;
    const cw_sampled_point *found =
        bsearch(end, sample, work->sample.points.count, sizeof *sample, cw_compare_points);
    if (found && length <= work->nearest.items[found - sample] * rounding)
        work->nearest.items[found - sample] = NAN;
}

/* The rows are the points of both ends of each edge. */
static bool measure_some_edges(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    survey *work = context;
    double *ends = (double *)rows;
    cw_metric_embed(&work->metric, ends, count, 3);
    for (size_t end = 0; end < count; end += 2) {
        const double *from = ends + 3 * end;
        const double *to = from + 3;
        double length = sqrt(cw_squared_distance(from, to));
        if (length == 0)
            continue;
        work->gaps->edges[bin_of(work, length)]++;
        work->gaps->shortest_edge = fmin(work->gaps->shortest_edge, length);
        rule_out_gap(work, from, length);
        rule_out_gap(work, to, length);
    }
    return cw_progress_advance(count);
}

static bool measure_edges(const cw_store *store, survey *work) {
    const cw_workspace *space = cw_store_space(store);
    const cw_input_tables *input = cw_store_input(store);
    CW_AUTO_JOIN ends = {0};
    CW_TRY(cw_join_open(&ends, space, &input->cells[1].items.view, 0, CW_PLAIN_KEYS, &input->points.view));
    cw_progress_expect(ends.view.rows);
    return cw_view_scan(&ends.view, space, 0, ends.view.rows, measure_some_edges, work);
}

/* Leaves only the gaps in `nearest`, ascending. */
static void count_gaps(survey *work) {
    size_t count = 0;
    for (size_t i = 0; i < work->nearest.count; i++) {
        double distance = work->nearest.items[i];
        if (distance > 0) {
            work->gaps->gaps[bin_of(work, distance)]++;
            work->nearest.items[count++] = distance;
        }
    }
    work->nearest.count = count;
    cw_sort_words((uint64_t *)work->nearest.items, count); /* positive doubles sort as their bits do */
}

static double median_edge(const cw_gaps *gaps) {
    uint64_t total = 0;
    for (unsigned bin = 0; bin < CW_GAP_BINS; bin++)
        total += gaps->edges[bin];
    if (total == 0)
        return INFINITY;
    unsigned bin = 0;
    for (uint64_t so_far = gaps->edges[0]; 2 * so_far < total; so_far += gaps->edges[bin])
        bin++;
    return cw_gap_bin_start(bin);
}

/* A number that is easy to type, in the middle of the band. A narrow band takes a second digit. */
static double middle_of(double low, double high) {
    int decimals = high < 4 * LEAST_BAND * low ? 1 : 0;
    char text[CW_NUMBER_SIZE];
    int size = snprintf(text, sizeof text, "%.*e", decimals, sqrt(low) * sqrt(high));
    double value = 0;
    cw_parse_real(text, text + size, &value);
    return value;
}

/* `distances` ascend. Those far below the usual edge, or below the shortest, look like gaps. The highest
 * empty band below the shortest edge is the one to use, since rounding noise leaves others beneath the gaps.
 */
static void suggest(cw_gaps *gaps, const double *distances, size_t count) {
    double ceiling = gaps->shortest_edge;
    double suspect_below = fmax(ceiling, median_edge(gaps) / SUSPECT_PARTS) * ROUNDED_DOWN;
    size_t suspects = 0;
    while (suspects < count && distances[suspects] < suspect_below)
        suspects++;
    gaps->verdict = suspects > 0 ? CW_GAPS_OVERLAPPING : CW_GAPS_ABSENT;
    if (suspects == 0 && isfinite(ceiling))
        gaps->epsilon = middle_of(ceiling / BAND_WITHOUT_GAPS, ceiling);

    size_t least_closed = isfinite(ceiling) ? (size_t)ceil(SHARE_TO_CLOSE * (double)suspects) : 1;
    for (size_t closed = suspects; closed > 0 && closed >= least_closed; closed--) {
        double low = distances[closed - 1];
        double high = closed < count ? fmin(distances[closed], ceiling) : ceiling;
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
    CW_SCOPED(free_survey) survey work = {.gaps = gaps};
    CW_TRY(cw_metric_of_measures(store, &work.metric));
    gaps->unit = work.metric.unit;
    for (unsigned bin = 0; bin < CW_GAP_BINS; bin++)
        work.starts[bin] = cw_gap_bin_start(bin);

    CW_TRY(cw_sample_neighbourhoods(store, &work.metric, &work.sample));
    gaps->is_sampled = !work.sample.is_whole;
    CW_TRY(measure_neighbours(&work));
    CW_TRY(measure_edges(store, &work));
    count_gaps(&work);
    suggest(gaps, work.nearest.items, work.nearest.count);
    return true;
}
