/* Computes the position of each class of vertices, and how far its members have moved. Members are dealt
 * by class, and summed in input order, so that a centroid rounds the same however the work is divided. A
 * block of positions that gains a member is computed again from all its members. Each of those passes
 * through the bins once, and is read there twice. */
#include "weld/centroids.h"

#include <assert.h>

#include "base/progress.h"
#include "external/gather.h"
#include "model/geometry.h"
#include "store/zones.h"
#include "weld/heights.h"

typedef struct {
    uint64_t merged;
    double point[3];
} member;

enum { MEMBER_WORDS = sizeof(member) / sizeof(uint64_t), LOOK_AHEAD = 16 };

typedef struct {
    cw_zones touched; /* terms, by block of positions, if the store has grown */
    const cw_weld *weld;
    cw_placing placing;
    cw_column heightless; /* see weld/heights.h */
    unsigned window_shift;
    size_t windows;  /* of each rank */
    cw_words bounds; /* of the ranks' classes */
    cw_bins *bins;
} locating;

static void close_locating(locating *state) {
    cw_bins_close(&state->bins);
    cw_column_close(&state->heightless);
    cw_free(state->bounds.items);
    cw_free(state->touched.marked);
}

static bool is_touched(const locating *state, uint64_t merged) {
    return !state->touched.marked || cw_zones_have(&state->touched, cw_term(merged, false));
}

static bool touch_blocks(void *context, uint64_t first, size_t count, uint64_t *terms) {
    (void)first;
    locating *state = context;
    for (size_t i = 0; i < count; i++)
        cw_zones_add(&state->touched, terms[i]);
    return true;
}

static bool deal_members(void *context, cw_range range) {
    const locating *state = context;
    size_t count = cw_range_size(range);
    size_t skipped = 0;
    const cw_view classes = {.rows = state->bounds.items[state->bounds.count - 1]};
    CW_AUTO cw_words terms = {0}, points = {0};
    uint64_t least, end;
    bool matters = !state->touched.marked;
    if (!matters)
        CW_TRY(cw_zones_meet(&state->touched, &state->placing.complex->cells[0].map, range.first, range.end,
                             &matters));
    if (!matters)
        return true;
    CW_TRY(cw_view_load(state->placing.map, range.first, count, &terms));
    CW_TRY(cw_key_span(&classes, terms.items, count, CW_TERM_KEYS, &least, &end)); /* checks their range */
    while (skipped < count && !is_touched(state, cw_term_cell(terms.items[skipped])))
        skipped++;
    CW_TRY(cw_view_load(&state->weld->input->points.view, range.first + skipped, count - skipped, &points));
    CW_TRY(cw_blank_missing_heights(&state->heightless, range.first + skipped, count - skipped,
                                    (double *)points.items));
    cw_lane *lane = cw_bins_lane(state->bins, range.lane);
    bool in_team = state->placing.complex->space->team != NULL;
    for (size_t i = skipped; i < count; i++) {
        uint64_t merged = cw_term_cell(terms.items[i]);
        if (!is_touched(state, merged))
            continue;
        unsigned owner = in_team ? cw_owner_of(&state->bounds, merged) : 0;
        merged -= state->bounds.items[owner];
        size_t bin = owner * state->windows + (merged >> state->window_shift);
        member *dealt = (member *)cw_lane_add(lane, bin, MEMBER_WORDS);
        CW_TRY(dealt);
        dealt->merged = merged;
        memcpy(dealt->point, points.items + 3 * (i - skipped), sizeof dealt->point);
    }
    return true;
}

typedef struct {
    double offset[3]; /* of the members from the seed */
    uint64_t members;
} class_sum;

typedef struct {
    const cw_metric *metric;
    uint64_t first;
    cw_position *positions;
    class_sum *sums;
} window;

static bool sum_members(void *context, const uint64_t *words, size_t count) {
    const window *classes = context;
    assert(count % MEMBER_WORDS == 0);
    const member *end = (const member *)(words + count);
    for (const member *one = (const member *)words; one < end; one++) {
        size_t ahead = (end - one > LOOK_AHEAD ? one + LOOK_AHEAD : one)->merged - classes->first;
        __builtin_prefetch(&classes->sums[ahead]);
        __builtin_prefetch(&classes->positions[ahead]);
        class_sum *sum = &classes->sums[one->merged - classes->first];
        double *seed = classes->positions[one->merged - classes->first].point;
        if (sum->members++ == 0)
            memcpy(seed, one->point, sizeof one->point);
        for (int axis = 0; axis < 3; axis++)
            sum->offset[axis] += one->point[axis] - seed[axis];
    }
    return true;
}

static bool move_to_pins(void *context, uint64_t first, size_t count, uint64_t *pins) {
    const window *classes = context;
    cw_position *positions = classes->positions + (first - classes->first);
    for (size_t i = 0; i < count; i++)
        if (pins[3 * i] != CW_NONE)
            memcpy(positions[i].point, pins + 3 * i, sizeof positions[i].point);
    return true;
}

static bool take_first_heights(void *context, const uint64_t *words, size_t count) {
    const window *classes = context;
    for (const member *one = (const member *)words; one < (const member *)(words + count); one++) {
        double *height = &classes->positions[one->merged - classes->first].point[2];
        if (isnan(*height))
            *height = one->point[2];
    }
    return true;
}

/* In plan, a class has the height of its first member that has one. */
static bool settle_heights(const cw_bin *bin, window *classes, size_t count) {
    for (size_t i = 0; i < count; i++)
        classes->positions[i].point[2] = NAN;
    CW_TRY(cw_bin_read(bin, take_first_heights, classes));
    for (size_t i = 0; i < count; i++)
        if (isnan(classes->positions[i].point[2]))
            classes->positions[i].point[2] = 0;
    return true;
}

/* Leaves the squares of the scaled shifts. */
static bool measure_shifts(void *context, const uint64_t *words, size_t count) {
    const window *classes = context;
    const cw_metric metric = *classes->metric;
    for (const member *one = (const member *)words; one < (const member *)(words + count); one++) {
        cw_position *position = &classes->positions[one->merged - classes->first];
        const double *from = one->point;
        const double *to = position->point;
        double embedded[6];
        if (!cw_metric_is_plain(&metric) &&
            cw_squared_distance(from, to) != 0) { /* or NaN, for want of a height */
            memcpy(embedded, from, sizeof one->point);
            memcpy(embedded + 3, to, sizeof one->point);
            cw_metric_embed(&metric, embedded, 2, 3);
            from = embedded;
            to = embedded + 3;
        }
        double square = cw_scaled_square(&metric, from, to);
        position->shift = CW_MAX(position->shift, square);
    }
    return true;
}

static bool locate_window(void *context, const cw_bin *bin) {
    const locating *state = context;
    cw_column *column = &state->placing.complex->own_positions;
    uint64_t first = (uint64_t)bin->number << state->window_shift;
    if (cw_bin_words(bin) == 0)
        return true;
    size_t count = CW_MIN((uint64_t)1 << state->window_shift, cw_rows(column) - first);
    CW_AUTO_POINTER(cw_position) positions = cw_allocate_zeroed(count * sizeof *positions);
    CW_AUTO_POINTER(class_sum) sums = cw_allocate_zeroed(count * sizeof *sums);
    window classes = {.metric = &state->weld->metric, .first = first, .positions = positions, .sums = sums};
    CW_TRY(positions);
    CW_TRY(sums);
    CW_TRY(cw_bin_read(bin, sum_members, &classes));
    bool to_centroids = state->weld->keep == CW_KEEP_CENTROID;
    for (size_t i = 0; to_centroids && i < count; i++)
        for (int axis = 0; axis < 3; axis++)
            if (sums[i].offset[axis] != 0)
                positions[i].point[axis] += sums[i].offset[axis] / (double)sums[i].members;
    if (state->placing.pins)
        CW_TRY(cw_view_scan(state->placing.pins, state->placing.complex->space, first, first + count,
                            move_to_pins, &classes));
    if (classes.metric->in_plan)
        CW_TRY(settle_heights(bin, &classes, count));
    CW_TRY(cw_bin_read(bin, measure_shifts, &classes));
    for (size_t i = 0; i < count; i++)
        positions[i].shift = sqrt(positions[i].shift) / classes.metric->scale;
    for (size_t at = 0, block = (size_t)1 << column->block_shift; at < count; at += block)
        if (is_touched(state, first + at))
            CW_TRY(cw_column_write(column, first + at, CW_MIN(block, count - at), positions + at));
    return cw_progress_advance(cw_bin_words(bin) / MEMBER_WORDS);
}

/* Also estimates how many members the touched blocks have. */
static bool find_touched(locating *state, uint64_t old_inputs, uint64_t *members) {
    const cw_complex *complex = state->placing.complex;
    CW_TRY(cw_zones_open(&state->touched, cw_term(cw_rows(&complex->own_positions), false),
                         complex->space->block_shift + CW_TERM_KEYS));
    size_t blocks = state->touched.count;
    size_t touched = 0;
    CW_TRY(cw_view_scan(state->placing.map, complex->space, old_inputs, *members, touch_blocks, state));
    for (size_t i = 0; i < blocks; i++)
        touched += state->touched.marked[i];
    *members = *members / CW_MAX(blocks, 1) * touched;
    return true;
}

bool cw_locate_classes(const cw_weld *weld, cw_placing placing) {
    cw_complex *complex = placing.complex;
    const cw_workspace *space = complex->space;
    uint64_t inputs = cw_rows(&weld->input->points);
    uint64_t members = inputs;
    uint64_t classes = cw_rows(&complex->cells[0].first);
    uint64_t shift = cw_window_shift(space, classes, sizeof(cw_position) + sizeof(class_sum));
    CW_SCOPED(close_locating) locating state = {.weld = weld, .placing = placing};
    cw_column_reserve(&complex->own_positions, classes - cw_rows(&complex->own_positions));
    if (weld->metric.in_plan)
        CW_TRY(cw_find_heightless_vertices(space, weld->input, &state.heightless));
    if (placing.old_inputs > 0)
        CW_TRY(find_touched(&state, placing.old_inputs, &members));
    CW_TRY(cw_team_bounds(space->team, classes, &state.bounds));
    CW_TRY(cw_team_reduce(space->team, CW_GREATEST, &shift, 1));
    state.window_shift = (unsigned)shift;
    state.windows = CW_DIVIDE_UP(classes, (uint64_t)1 << shift);
    state.bins = cw_bins_open_shared(space, &state.windows, members * MEMBER_WORDS);
    CW_TRY(state.bins);
    CW_TRY(cw_in_lanes(space, 0, inputs, deal_members, &state));
    CW_TRY(cw_bins_each(state.bins, locate_window, &state));
    CW_TRY(cw_complex_find_bounds(complex));
    return !weld->metric.in_plan || cw_bound_heights(weld->input, &complex->bounds);
}
