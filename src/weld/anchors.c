/* Finds each vertex's anchor. Unlike a seed, that depends on no other vertex's class, so one round is enough:
 * every vertex is dealt to its district, and a fixed one also as a post to each district within ε of it. Each
 * bin then holds its posts in memory and searches them. It costs a pass through bins, and two sorts of the
 * vertices that have an anchor. */
#include "weld/anchors.h"

#include <assert.h>

#include "base/progress.h"
#include "external/sorter.h"
#include "weld/seeds.h"

#define DISTRICT_WIDTH 128.0 /* in ε */

/* Each may take the available memory, divided by this. */
enum { PARTS_FOR_POSTS = 3, PARTS_FOR_SORTER = 6 };

typedef struct {
    uint64_t term; /* of the vertex; negative for a post */
    double point[3];
} record;

enum { RECORD_WORDS = sizeof(record) / sizeof(uint64_t) };

typedef struct {
    const cw_weld *weld;
    cw_grid districts;
    cw_bins *bins;
    size_t bin_count, most_posts;
    cw_sorter *found; /* anchors, by their vertex and its distance */
} anchor_search;

static void close_search(anchor_search *search) {
    cw_bins_close(&search->bins);
    cw_sorter_close(&search->found);
}

static bool deal(const anchor_search *search, cw_lane *lane, uint64_t district, uint64_t term,
                 const double point[3]) {
    record *dealt = (record *)cw_lane_add(lane, cw_hash_pick(district, search->bin_count), RECORD_WORDS);
    CW_TRY(dealt);
    *dealt = (record){.term = term, .point = {point[0], point[1], point[2]}};
    return true;
}

static bool deal_post(const anchor_search *search, cw_lane *lane, uint64_t vertex, const double point[3]) {
    cw_cubes cubes;
    cw_grid_cover(&search->districts, point, &cubes);
    for (int64_t x = cubes.low[0]; x <= cubes.high[0]; x++)
        for (int64_t y = cubes.low[1]; y <= cubes.high[1]; y++)
            for (int64_t z = cubes.low[2]; z <= cubes.high[2]; z++)
                CW_TRY(deal(search, lane, cw_cube_hash(x, y, z), cw_term(vertex, true), point));
    return true;
}

static bool deal_vertices(void *context, cw_range range) {
    const anchor_search *search = context;
    const cw_weld *weld = search->weld;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(&weld->input->points.view, range.first, cw_range_size(range), &rows));
    double *point = (double *)rows.items;
    cw_metric_embed(&weld->metric, point, cw_range_size(range), 3);
    cw_lane *lane = cw_bins_lane(search->bins, range.lane);
    for (uint64_t vertex = range.first; vertex < range.end; vertex++, point += 3) {
        CW_TRY(deal(search, lane, cw_grid_hash(&search->districts, point), cw_term(vertex, false), point));
        if (cw_intervals_hold(&weld->fixed, vertex))
            CW_TRY(deal_post(search, lane, vertex, point));
    }
    return true;
}

/* One load of a bin's posts. A bin takes several if they do not fit at once. */
typedef struct {
    const anchor_search *search;
    cw_seeds posts;
    uint64_t seen;  /* of the bin's posts, in this pass */
    uint64_t taken; /* by this load and those before it */
} load;

static void close_load(load *work) { cw_seeds_close(&work->posts); }

static bool load_posts(void *context, const uint64_t *words, size_t count) {
    load *work = context;
    for (const record *post = (const record *)words; post < (const record *)(words + count); post++) {
        if (!cw_term_is_negative(post->term))
            continue;
        work->seen++;
        if (work->seen <= work->taken || work->posts.seeds.count >= work->search->most_posts)
            continue;
        work->taken++;
        cw_nearest_seed nearest = cw_seeds_nearest(&work->posts, post->point);
        bool is_copy = nearest.key != CW_NONE && nearest.square == 0;
        if (!is_copy)
            CW_TRY(cw_seeds_add(&work->posts, post->point, cw_term_cell(post->term), true));
    }
    return true;
}

static bool search_posts(void *context, const uint64_t *words, size_t count) {
    load *work = context;
    for (const record *vertex = (const record *)words; vertex < (const record *)(words + count); vertex++) {
        if (cw_term_is_negative(vertex->term))
            continue;
        cw_nearest_seed nearest = cw_seeds_nearest(&work->posts, vertex->point);
        if (nearest.key != CW_NONE)
            CW_TRY(cw_sorter_add(work->search->found, cw_term_cell(vertex->term), cw_bits(nearest.square),
                                 &nearest.key, sizeof nearest.key));
    }
    return cw_progress_advance(0);
}

static bool search_bin(void *context, const cw_bin *bin) {
    CW_SCOPED(close_load) load work = {.search = context};
    CW_TRY(cw_seeds_open(&work.posts, &work.search->weld->metric));
    do {
        work.seen = 0;
        cw_seeds_clear(&work.posts);
        CW_TRY(cw_bin_read(bin, load_posts, &work));
        if (work.posts.seeds.count > 0)
            CW_TRY(cw_bin_read(bin, search_posts, &work));
    } while (work.taken < work.seen);
    return true;
}

/* Each load may have found one. */
static bool take_nearest(cw_sorter *found, cw_sorted *next, uint64_t vertex, uint64_t *anchor) {
    uint64_t least_distance = next->minor;
    *anchor = CW_NONE;
    while (next->found && next->major == vertex) {
        if (next->minor == least_distance)
            *anchor = CW_MIN(*anchor, *(const uint64_t *)next->data);
        CW_TRY(cw_sorter_next(found, next));
    }
    return true;
}

static bool write_anchors(const cw_workspace *space, cw_sorter *found, uint64_t vertices,
                          cw_column *anchors) {
    CW_AUTO cw_words rows = {0};
    cw_sorted next;
    CW_TRY(cw_sorter_next(found, &next));
    CW_TRY(cw_column_open_scratch(anchors, space, CW_INTEGERS(1)));
    for (uint64_t first = 0; first < vertices; first += rows.count) {
        CW_TRY(cw_resize(&rows, CW_MIN(vertices - first, cw_chunk_rows(space))));
        for (size_t i = 0; i < rows.count; i++)
            CW_TRY(take_nearest(found, &next, first + i, &rows.items[i]));
        CW_TRY(cw_column_append(anchors, rows.count, rows.items));
        CW_TRY(cw_progress_advance(0));
    }
    return cw_column_flush(anchors);
}

bool cw_find_anchors(const cw_weld *weld, cw_column *anchors) {
    const cw_workspace *space = weld->complex->space;
    assert(!space->team);
    uint64_t vertices = cw_rows(&weld->input->points);
    uint64_t posts = 0;
    for (size_t i = 0; i < weld->fixed.count; i += 2)
        posts += weld->fixed.items[i + 1] - weld->fixed.items[i];

    CW_SCOPED(close_search)
    anchor_search search = {.weld = weld,
                            .districts = cw_grid_of(&weld->metric, DISTRICT_WIDTH, 1),
                            .bin_count = cw_bins_needed(space, posts, CW_SEED_BYTES, PARTS_FOR_POSTS)};
    cw_progress_expect(vertices);
    search.bins = cw_bins_open(space, search.bin_count, RECORD_WORDS * (vertices + posts));
    CW_TRY(search.bins);
    CW_TRY(cw_in_lanes(space, 0, vertices, deal_vertices, &search));

    search.found = cw_sorter_open(space, PARTS_FOR_SORTER);
    CW_TRY(search.found);
    size_t fitting = cw_items_that_fit(space, CW_SEED_BYTES, (size_t)2 * space->threads);
    search.most_posts = CW_CLAMP(fitting, 1, CW_MOST_SEEDS);
    CW_TRY(cw_bins_each(search.bins, search_bin, &search));
    cw_bins_close(&search.bins);
    return write_anchors(space, search.found, vertices, anchors);
}

static bool sort_by_anchor(void *sorter, uint64_t first, size_t count, uint64_t *anchors) {
    for (size_t i = 0; i < count; i++)
        if (anchors[i] != CW_NONE)
            CW_TRY(cw_sorter_add(sorter, anchors[i], first + i, NULL, 0));
    return cw_progress_advance(0);
}

bool cw_label_anchored(cw_labelling *labelling) {
    assert(labelling->old_inputs == 0);
    const cw_workspace *space = labelling->complex->space;
    CW_AUTO_SORTER *members = cw_sorter_open(space, PARTS_FOR_SORTER);
    CW_TRY(members);
    CW_TRY(cw_view_scan(labelling->anchors, space, 0, labelling->anchors->rows, sort_by_anchor, members));

    cw_lane *lane = cw_bins_lane(labelling->labels.bins, 0);
    cw_sorted first_member = {0};
    for (;;) {
        cw_sorted member;
        CW_TRY(cw_sorter_next(members, &member));
        if (!member.found)
            return true;
        if (first_member.found && member.major == first_member.major)
            CW_TRY(
                cw_scatter_put(&labelling->labels, lane, member.minor, cw_term(first_member.minor, false)));
        else
            first_member = member;
    }
}

typedef struct {
    const cw_weld *weld;
    const cw_view *anchors;
    cw_scatter *pins;
} pinning;

static bool pin_range(void *context, cw_range range) {
    const pinning *work = context;
    size_t count = cw_range_size(range);
    CW_AUTO cw_words anchors = {0};
    CW_AUTO cw_words classes = {0};
    CW_AUTO cw_words points = {0};
    CW_TRY(cw_view_load(work->anchors, range.first, count, &anchors));
    CW_TRY(cw_view_load(&work->weld->complex->cells[0].map.view, range.first, count, &classes));
    CW_TRY(cw_view_load(&work->weld->input->points.view, range.first, count, &points));
    cw_lane *lane = cw_bins_lane(work->pins->bins, range.lane);
    for (size_t i = 0; i < count; i++)
        if (anchors.items[i] == range.first + i)
            CW_TRY(cw_scatter_put_fields(work->pins, lane, cw_term_cell(classes.items[i]),
                                         points.items + 3 * i, 3));
    return true;
}

bool cw_pin_classes(const cw_weld *weld, const cw_view *anchors, cw_column *pins) {
    const cw_workspace *space = weld->complex->space;
    CW_AUTO_SCATTER points = {0};
    pinning work = {.weld = weld, .anchors = anchors, .pins = &points};
    CW_TRY(cw_scatter_open(&points, space, cw_rows(&weld->complex->cells[0].first), 3, 0));
    for (size_t i = 0; i < weld->fixed.count; i += 2)
        CW_TRY(cw_in_lanes(space, weld->fixed.items[i], weld->fixed.items[i + 1], pin_range, &work));
    CW_TRY(cw_column_open_scratch(pins, space, CW_INTEGERS(3)));
    return cw_scatter_into(&points, pins);
}
