/* Finds each vertex's earliest seed without holding all seeds.
 *
 * Space is cut into districts, districts are dealt into bins, and each bin is worked through in input
 * order. That is exact for a vertex whose ε-ball stays inside its district, unless it depends on one whose
 * ball does not. The few others stay open, and go through another round on a shifted grid. A seed that was
 * settled lies more than ε inside its district, so every open vertex near it has met it, and later rounds
 * need not.
 *
 * Each vertex passes through the bins once for each round in which it is open, and costs one search there. */
#include <assert.h>
#include <stdatomic.h>

#include "base/progress.h"
#include "base/vector.h"
#include "external/sorter.h"
#include "store/shared.h"
#include "weld/districts.h"
#include "weld/seeds.h"
#include "weld/stream.h"

/* A record is its head, the point, and the fallback if it has one. */
enum { POINT_AT = 1, FALLBACK_AT = 4, RECORD_WORDS = 4 /* without a fallback */ };
enum { HAS_FALLBACK = 1, ON_BORDER = 2, KEY_SHIFT = 2 };

enum { MOST_UNCERTAIN_NEIGHBOURS = 64, FETCHED_TOGETHER = 32 };

/* Each may take the available memory, divided by this. */
enum { PARTS_FOR_SEEDS = 3, PARTS_FOR_OPEN = 8 };

typedef struct {
    cw_labelling *labelling;
    const cw_metric *metric;
    cw_grid districts;
    cw_bins *bins;
    size_t bin_count, most_seeds;
    cw_sorter *still_open;
    atomic_bool overflowed;
} vertex_round;

CW_INLINE bool deal(const vertex_round *round, cw_lane *lane, uint64_t key, uint64_t fallback,
                    const double point[3]) {
    cw_cubes cubes;
    bool on_border = cw_grid_cover(&round->districts, point, &cubes);
    bool has_fallback = fallback != CW_NONE;
    uint64_t district = on_border ? cw_grid_hash(&round->districts, point)
                                  : cw_cube_hash(cubes.low[0], cubes.low[1], cubes.low[2]);
    uint64_t *record =
        cw_lane_add(lane, cw_hash_pick(district, round->bin_count), (size_t)RECORD_WORDS + has_fallback);
    CW_TRY(record);
    record[0] = key << KEY_SHIFT | (on_border ? ON_BORDER : 0) | (has_fallback ? HAS_FALLBACK : 0);
    memcpy(record + POINT_AT, point, 3 * sizeof *point);
    if (has_fallback)
        record[FALLBACK_AT] = fallback;
    return true;
}

CW_VECTORISED static bool deal_new(void *context, cw_range range) {
    const vertex_round *round = context;
    const cw_labelling *labelling = round->labelling;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(labelling->points, range.first, cw_range_size(range), &rows));
    double *point = (double *)rows.items;
    cw_metric_embed(round->metric, point, cw_range_size(range), 3);
    cw_lane *lane = cw_bins_lane(round->bins, range.lane);
    CW_AUTO cw_words anchors = {0};
    if (labelling->anchors)
        CW_TRY(cw_view_load(labelling->anchors, range.first, cw_range_size(range), &anchors));
    for (uint64_t row = range.first; row < range.end; row++, point += 3)
        if (!anchors.items || anchors.items[row - range.first] == CW_NONE)
            CW_TRY(deal(round, lane, cw_key_of(labelling, row), CW_NONE, point));
    return true;
}

static bool deal_open(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const vertex_round *round = context;
    const cw_open_vertex *vertices = (const cw_open_vertex *)rows;
    for (size_t i = 0; i < count; i++)
        CW_TRY(deal(round, cw_bins_lane(round->bins, 0), vertices[i].key, vertices[i].fallback,
                    vertices[i].point));
    return true;
}

typedef struct {
    vertex_round *round;
    cw_lane *labels;
    cw_seeds seeds;
    bool full; /* a possible seed was left out, so only what joins an earlier one is settled from here on */
} bin_work;

static bool leave_open(bin_work *work, cw_open_vertex vertex, cw_seeds_near near) {
    vertex.fallback = CW_MIN(vertex.fallback, near.certain);
    if (vertex.fallback == CW_NONE) {
        work->full |= near.uncertain_count >= MOST_UNCERTAIN_NEIGHBOURS;
        if (!work->full)
            CW_TRY(cw_seeds_add(&work->seeds, vertex.point, vertex.key, false));
    }
    return cw_sorter_add(work->round->still_open, vertex.key, 0, &vertex, sizeof vertex);
}

CW_INLINE const uint64_t *next_record(const uint64_t *record) {
    return record + RECORD_WORDS + (record[0] & HAS_FALLBACK);
}

/* Returns the first record that it has not fetched for. */
CW_INLINE const uint64_t *fetch_ahead(const cw_seeds *seeds, const uint64_t *record, const uint64_t *end) {
    const uint32_t *buckets[FETCHED_TOGETHER];
    size_t count = 0;
    for (; count < CW_LENGTH(buckets) && record < end; record = next_record(record))
        buckets[count++] = cw_seeds_fetch_bucket(seeds, (const double *)(record + POINT_AT));
    for (size_t i = 0; i < count; i++)
        cw_seeds_fetch_last(seeds, buckets[i]);
    return record;
}

CW_VECTORISED static bool resolve_page(void *context, const uint64_t *words, size_t count) {
    bin_work *work = context;
    const uint64_t *end = words + count;
    const uint64_t *fetched = work->seeds.seeds.count > CW_SEEDS_IN_CACHE ? words : end;
    for (const uint64_t *record = words; record < end; record = next_record(record)) {
        if (record == fetched)
            fetched = fetch_ahead(&work->seeds, record, end);

        const double *point = (const double *)(record + POINT_AT);
        uint64_t key = record[0] >> KEY_SHIFT;
        uint64_t fallback = record[0] & HAS_FALLBACK ? record[FALLBACK_AT] : CW_NONE;
        cw_seeds_near near = cw_seeds_search(&work->seeds, point);
        uint64_t seed = CW_MIN(near.certain, fallback);
        bool inside = !(record[0] & ON_BORDER);
        bool knows_earliest = inside && seed < near.uncertain && (!work->full || near.certain != CW_NONE);
        if (knows_earliest) {
            CW_TRY(cw_label_vertex(work->round->labelling, work->labels, key, seed));
            continue;
        }
        if (!work->full && work->seeds.seeds.count >= work->round->most_seeds) {
            work->full = true;
            work->round->overflowed = true;
        }
        if (inside && !work->full && seed == CW_NONE && near.uncertain == CW_NONE) {
            CW_TRY(cw_seeds_add(&work->seeds, point, key, true));
        } else {
            cw_open_vertex vertex = {
                .key = key, .fallback = fallback, .point = {point[0], point[1], point[2]}};
            CW_TRY(leave_open(work, vertex, near));
        }
    }
    return cw_progress_advance(count / RECORD_WORDS);
}

static bool resolve_bin(void *context, const cw_bin *bin) {
    vertex_round *round = context;
    bin_work work = {.round = round, .labels = cw_bins_lane(round->labelling->labels.bins, bin->job->worker)};
    bool ok = cw_seeds_open(&work.seeds, round->metric) && cw_bin_read(bin, resolve_page, &work);
    cw_seeds_close(&work.seeds);
    return ok;
}

static bool collect_open(const cw_workspace *space, cw_sorter *sorter, cw_column *open) {
    cw_column_close(open);
    CW_TRY(cw_column_open_scratch(open, space, CW_OPEN_VERTEX_SHAPE));
    for (cw_sorted vertex; cw_sorter_next(sorter, &vertex);) {
        if (!vertex.found)
            return cw_column_flush(open);
        CW_TRY(cw_column_append(open, 1, vertex.data));
    }
    return false;
}

/* Works through `open` and then the input from `first_new` on, and replaces `open` by what is left. */
static bool run_round(vertex_round *round, cw_column *open, uint64_t first_new) {
    const cw_workspace *space = round->labelling->complex->space;
    uint64_t end = round->labelling->points->rows;
    uint64_t count = cw_rows(open) + end - first_new;
    cw_progress_expect(count + end - first_new);
    round->bin_count = cw_bins_needed(space, count, CW_SEED_BYTES, PARTS_FOR_SEEDS);
    CW_AUTO_BINS *bins = cw_bins_open_shared(space, &round->bin_count, RECORD_WORDS * count);
    CW_TRY(bins);
    round->bins = bins;
    round->bin_count *= cw_team_size(space->team);
    CW_AUTO_SORTER *still_open = cw_sorter_open(space, PARTS_FOR_OPEN);
    CW_TRY(still_open);
    round->still_open = still_open;
    CW_TRY(cw_view_scan(&open->view, space, 0, cw_rows(open), deal_open, round));
    CW_TRY(cw_in_lanes(space, first_new, end, deal_new, round));
    round->most_seeds =
        CW_MIN(cw_items_that_fit(space, CW_SEED_BYTES * 3 / 2, space->threads), CW_MOST_SEEDS);
    CW_TRY(cw_bins_each(bins, resolve_bin, round));
    CW_TRY(cw_sorter_share(&still_open, round->labelling->labels.stride));
    return collect_open(space, still_open, open);
}

/* In a team the first rank does it, reading the others' vertices as it goes. */
static bool sweep(cw_labelling *labelling, const cw_metric *metric, const cw_column *open) {
    const cw_team *team = labelling->complex->space->team;
    CW_AUTO_SHARED_VIEW all = {0};
    CW_TRY(cw_shared_view_open(&all, team, &open->view));
    if (cw_team_rank(team) == 0)
        CW_TRY(cw_sweep_vertices(labelling, metric, &all.view));
    return cw_team_wait(team);
}

bool cw_stream_label_vertices(cw_labelling *labelling) {
    const cw_workspace *space = labelling->complex->space;
    const cw_metric *metric = labelling->metric;
    CW_AUTO_COLUMN open = {0};
    CW_TRY(cw_column_open_scratch(&open, space, CW_OPEN_VERTEX_SHAPE));
    if (labelling->old_classes > 0)
        CW_TRY(cw_find_old_seeds(labelling, metric, &open));
    double width;
    CW_TRY(cw_first_district_width(labelling, &width));
    for (unsigned number = 0;; number++) {
        uint64_t before = cw_rows(&open);
        vertex_round round = {
            .labelling = labelling, .metric = metric, .districts = cw_grid_of(metric, width, number + 1)};
        uint64_t first_new = number == 0 ? labelling->old_inputs : labelling->points->rows;
        CW_TRY(run_round(&round, &open, first_new));
        enum { BEFORE, AFTER, OVERFLOWS };
        uint64_t counts[] = {[BEFORE] = before, [AFTER] = cw_rows(&open), [OVERFLOWS] = round.overflowed};
        CW_TRY(cw_team_reduce(space->team, CW_SUM, counts, CW_LENGTH(counts)));
        assert(number == 0 || counts[AFTER] <= counts[BEFORE]);
        bool narrowing = counts[OVERFLOWS] && width > CW_NARROWEST_DISTRICT;
        bool worthwhile = number == 0 || narrowing || counts[AFTER] <= counts[BEFORE] / 2;
        if (counts[AFTER] <= cw_chunk_rows(space) || !worthwhile)
            return sweep(labelling, metric, &open);
        if (narrowing)
            width /= CW_DISTRICT_STEP;
    }
}
