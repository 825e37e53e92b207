/* The groups of a drawing are laid side by side along x, and a sample of the points gives borders that share
 * them out evenly. Each path is dealt to bins as runs of sides, so a strip gets only the part of a large
 * polygon that lies in it. That costs one write and one read of the points, and more by the sides that cross
 * a border: about the square root of all, for each strip. */
#include "strips/strips.h"

#include <assert.h>
#include <stdlib.h>

#include "base/progress.h"
#include "base/search.h"
#include "external/bins.h"

/* The strips in work take a third of the memory, beside the bins and what the visitor collects. */
enum { STRIP_PARTS = 3, SAMPLES_PER_STRIP = 64 };

/* A record of the bins is this, and then the points. */
typedef struct {
    uint64_t figure, label;
    uint32_t first_point;
    uint32_t group : 24, count : 8;
} run_head;

enum { RUN_HEAD_WORDS = sizeof(run_head) / sizeof(uint64_t), MOST_RUN_POINTS = 64, POINT_WORDS = 2 };
enum { MOST_GROUPS = 1 << 24 };

typedef struct {
    cw_strip strip;
    cw_words records;
    CW_ARRAY(cw_pair) by_group; /* where each record starts */
} strip_memory;

typedef struct {
    double reach;
    CW_ARRAY(cw_place_in_sweep) borders; /* where each strip but the first starts */
    cw_bins *bins;
    strip_memory *workers;
    unsigned worker_count;
    cw_strip_visitor visit;
    void *context;
} stripping;

static void close_stripping(stripping *work) {
    for (unsigned i = 0; i < work->worker_count; i++) {
        cw_kernel_free(&work->workers[i].strip.kernel);
        cw_free(work->workers[i].strip.path_starts.items);
        cw_free(work->workers[i].records.items);
        cw_free(work->workers[i].by_group.items);
    }
    cw_free(work->workers);
    cw_free(work->borders.items);
    cw_bins_close(&work->bins);
    cw_memory_trim(); /* the many arrays of the kernels leave gaps in the heap that nothing else would fill */
}

static bool is_before(cw_place_in_sweep a, cw_place_in_sweep b) {
    return a.group < b.group || (a.group == b.group && a.x < b.x);
}

static int compare_places(const void *first, const void *second) {
    const cw_place_in_sweep *a = first;
    const cw_place_in_sweep *b = second;
    return is_before(*b, *a) - is_before(*a, *b);
}

/* A strip that is narrower than the reach would hold little but its neighbours' sides. */
static bool choose_borders(stripping *work, const cw_drawing *drawing) {
    size_t wanted =
        cw_bins_needed(drawing->space, drawing->point_count, CW_KERNEL_BYTES_PER_POINT, STRIP_PARTS);
    size_t count = CW_MIN(drawing->sample.count, wanted * SAMPLES_PER_STRIP);
    CW_TRY(cw_resize(&work->borders, count));
    cw_place_in_sweep *places = work->borders.items;
    for (size_t i = 0; i < count; i++)
        places[i] = drawing->sample.items[i * drawing->sample.count / count];
    qsort(places, count, sizeof *places, compare_places);

    wanted = CW_MIN(wanted, count);
    work->borders.count = 0;
    for (size_t strip = 1; strip < wanted; strip++) {
        cw_place_in_sweep border = places[strip * count / wanted];
        cw_place_in_sweep reached = {.group = border.group, .x = border.x - work->reach};
        if (work->borders.count == 0 || is_before(places[work->borders.count - 1], reached))
            places[work->borders.count++] = border;
    }
    return true;
}

typedef struct {
    const cw_place_in_sweep *borders;
    cw_place_in_sweep place;
} border_search;

static bool has_passed(void *context, uint64_t border) {
    const border_search *search = context;
    return !is_before(search->place, search->borders[border]);
}

static size_t strip_at(const stripping *work, cw_place_in_sweep place, size_t guess) {
    const cw_place_in_sweep *borders = work->borders.items;
    bool is_too_high = guess > 0 && is_before(place, borders[guess - 1]);
    bool is_too_low = guess < work->borders.count && !is_before(place, borders[guess]);
    if (!is_too_high && !is_too_low)
        return guess;
    return cw_count_leading(work->borders.count, has_passed,
                            &(border_search){.borders = borders, .place = place});
}

typedef struct {
    size_t first, end;
} strip_range;

/* A path on its way into the bins. */
typedef struct {
    const stripping *work;
    cw_lane *lane;
    run_head head; /* of its first point */
    const cw_xy *points;
    strip_range open;     /* the strips that have got the last side */
    uint32_t *run_starts; /* for each of those, the point at which its run starts */
} dealing;

static bool deal_run(const dealing *path, size_t strip, uint32_t last) {
    for (uint32_t first = path->run_starts[strip]; first < last; first += MOST_RUN_POINTS - 1) {
        uint8_t count = (uint8_t)CW_MIN(last + 1 - first, MOST_RUN_POINTS);
        uint64_t *record = cw_lane_add(path->lane, strip, RUN_HEAD_WORDS + POINT_WORDS * (size_t)count);
        CW_TRY(record);
        run_head head = path->head;
        head.first_point += first;
        head.count = count;
        memcpy(record, &head, sizeof head);
        memcpy(record + RUN_HEAD_WORDS, path->points + first, count * sizeof(cw_xy));
    }
    return true;
}

static bool holds(strip_range range, size_t strip) { return range.first <= strip && strip < range.end; }

/* Ends and starts runs at a point, so that just these strips are open. */
static bool change_strips(dealing *path, strip_range next, uint32_t point) {
    for (size_t strip = path->open.first; strip < path->open.end; strip++)
        if (!holds(next, strip))
            CW_TRY(deal_run(path, strip, point));
    for (size_t strip = next.first; strip < next.end; strip++)
        if (!holds(path->open, strip))
            path->run_starts[strip] = point;
    path->open = next;
    return true;
}

static bool deal_path(dealing *path, size_t count) {
    const stripping *work = path->work;
    strip_range range = {.first = path->open.first, .end = path->open.first + 1};
    for (uint32_t side = 0; side + 1 < count; side++) {
        double from = path->points[side].x;
        double to = path->points[side + 1].x;
        cw_place_in_sweep least = {.group = path->head.group, .x = CW_MIN(from, to) - work->reach};
        cw_place_in_sweep greatest = {.group = path->head.group, .x = CW_MAX(from, to) + work->reach};
        range.first = strip_at(work, least, range.first);
        range.end = strip_at(work, greatest, range.end - 1) + 1;
        if (range.first != path->open.first || range.end != path->open.end)
            CW_TRY(change_strips(path, range, side));
    }
    return change_strips(path, (strip_range){.first = range.first, .end = range.first}, (uint32_t)count - 1);
}

static bool deal_figures(void *context, cw_range range, cw_list_batch *figures) {
    const stripping *work = context;
    CW_AUTO uint32_t *run_starts = cw_allocate((work->borders.count + 1) * sizeof *run_starts);
    CW_TRY(run_starts);
    dealing path = {.work = work, .lane = cw_bins_lane(work->bins, range.lane), .run_starts = run_starts};
    for (size_t i = 0; i < figures->ends.count; i++) {
        uint32_t group = cw_figure_head_in(figures, i).group;
        assert(group < MOST_GROUPS);
        path.head = (run_head){.figure = range.first + i, .group = group % MOST_GROUPS};
        for (cw_path_cursor cursor = cw_paths_in(figures, i); cw_next_path(&cursor);) {
            path.head.label = cursor.label;
            path.points = cursor.points;
            CW_TRY(deal_path(&path, cursor.count));
            path.head.first_point += (uint32_t)cursor.count;
        }
    }
    return true;
}

static run_head head_at(const uint64_t *record) {
    run_head head;
    memcpy(&head, record, sizeof head);
    return head;
}

static bool keep_page(void *memory, const uint64_t *words, size_t count) {
    return cw_append(&((strip_memory *)memory)->records, words, count);
}

static bool load_records(strip_memory *memory, const cw_bin *bin) {
    memory->records.count = 0;
    memory->by_group.count = 0;
    CW_TRY(cw_reserve(&memory->records, cw_bin_words(bin)));
    CW_TRY(cw_bin_read(bin, keep_page, memory));
    bool is_sorted = true;
    uint32_t group = 0;
    for (size_t at = 0; at < memory->records.count;) {
        run_head head = head_at(memory->records.items + at);
        is_sorted &= head.group >= group;
        group = head.group;
        CW_TRY(cw_push(&memory->by_group, (cw_pair){.key = group, .value = at}));
        at += RUN_HEAD_WORDS + POINT_WORDS * (size_t)head.count;
    }
    if (!is_sorted)
        cw_sort_pairs(memory->by_group.items, memory->by_group.count);
    return true;
}

static cw_stretch stretch_of(const stripping *work, size_t strip, uint32_t group) {
    const cw_place_in_sweep *borders = work->borders.items;
    cw_stretch stretch = CW_WHOLE_PLANE;
    if (strip > 0 && borders[strip - 1].group == group)
        stretch.start.x = borders[strip - 1].x;
    if (strip < work->borders.count && borders[strip].group == group)
        stretch.end = (cw_xy){borders[strip].x, -INFINITY};
    return stretch;
}

static bool visit_bin(void *context, const cw_bin *bin) {
    const stripping *work = context;
    strip_memory *memory = &work->workers[bin->job->worker];
    cw_strip *strip = &memory->strip;
    CW_TRY(load_records(memory, bin));
    strip->number = bin->number;
    strip->count = work->borders.count + 1;
    strip->worker = bin->job->worker;

    for (size_t i = 0; i < memory->by_group.count;) {
        strip->group = (uint32_t)memory->by_group.items[i].key;
        strip->stretch = stretch_of(work, bin->number, strip->group);
        strip->path_starts.count = 0;
        cw_sketch_clear(&strip->kernel.sketch);
        for (; i < memory->by_group.count && memory->by_group.items[i].key == strip->group; i++) {
            const uint64_t *record = memory->records.items + memory->by_group.items[i].value;
            run_head head = head_at(record);
            const cw_xy *points = (const cw_xy *)(record + RUN_HEAD_WORDS);
            CW_TRY(cw_sketch_add(&strip->kernel.sketch, head.label, points, head.count));
            CW_TRY(cw_push(&strip->path_starts, (cw_spot){.figure = head.figure, .point = head.first_point}));
        }
        CW_TRY(work->visit(work->context, strip));
    }
    return cw_progress_advance(memory->records.count / POINT_WORDS);
}

bool cw_each_strip(const cw_drawing *drawing, double reach, cw_strip_visitor visit, void *context) {
    enum { LIKELY_WORDS_PER_POINT = 3 };
    const cw_workspace *space = drawing->space;
    CW_SCOPED(close_stripping) stripping work = {.reach = reach, .visit = visit, .context = context};
    if (drawing->point_count == 0)
        return true;
    work.workers = cw_allocate_zeroed(space->threads * sizeof *work.workers);
    CW_TRY(work.workers);
    work.worker_count = space->threads;
    for (unsigned worker = 0; worker < space->threads; worker++)
        work.workers[worker].strip.drawing = drawing;
    CW_TRY(choose_borders(&work, drawing));
    work.bins = cw_bins_open(space, work.borders.count + 1, LIKELY_WORDS_PER_POINT * drawing->point_count);
    CW_TRY(work.bins);

    cw_progress_expect(cw_figure_count(drawing) + drawing->point_count);
    CW_TRY(cw_lists_in_lanes(space, &drawing->figures, 0, deal_figures, &work));
    return cw_bins_each(work.bins, visit_bin, &work);
}

bool cw_strip_note_edits(cw_strip *strip, cw_sorter *notes) {
    const cw_edits *edits = &strip->kernel.edits;
    CW_AUTO_ARRAY(uint64_t) order = {0};
    CW_TRY(cw_resize(&order, edits->count));
    for (size_t i = 0; i < edits->count; i++)
        order.items[i] = (uint64_t)edits->items[i].point << 32 | i;
    cw_sort_words(order.items, order.count);

    /* The points of a figure follow each other, so each figure gets one record. */
    CW_SCOPED(cw_edits_free) cw_edits of_figure = {0};
    for (size_t i = 0; i < order.count;) {
        uint64_t figure = cw_spot_of(strip, edits->items[(uint32_t)order.items[i]].point).figure;
        for (of_figure.count = 0; i < order.count; i++) {
            cw_edit edit = edits->items[(uint32_t)order.items[i]];
            cw_spot spot = cw_spot_of(strip, edit.point);
            if (spot.figure != figure)
                break;
            edit.point = spot.point;
            CW_TRY(cw_push(&of_figure, edit));
        }
        CW_TRY(cw_sorter_add(notes, figure, 0, of_figure.items, of_figure.count * sizeof(cw_edit)));
    }
    return true;
}

static bool edit_figure(void *context, cw_revision *revision) {
    (void)context;
    cw_edits edits = {.items = revision->notes, .count = revision->note_bytes / sizeof(cw_edit)};
    revision->head.flags |= CW_FIGURE_NODED;
    return cw_sketch_edit(revision->sketch, &edits, revision->revised);
}

bool cw_drawing_edit(cw_drawing *drawing, cw_sorter *notes) {
    return cw_drawing_revise(drawing, notes, 0, edit_figure, NULL);
}
