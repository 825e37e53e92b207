/* A region that reaches a border of its strip is only a part. Parts get numbers, and their sides go to a
 * table. The two strips at a border find the same edges on it in the same order, so their parts are linked by
 * rank. The components of those links are the regions, and a sort brings their sides together. The sides of
 * the outside are dropped, most of them at once. The cost beyond the sweeps is that of the regions which
 * cross a border. */
#include "strips/regions.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/progress.h"
#include "external/components.h"
#include "external/gather.h"

enum { OUTSIDE_PART = 0 };
enum { SORTER_PARTS = 4, REGION_PARTS = 4 };

/* With the spare room of a growing array. */
enum { BYTES_PER_SIDE = 2 * sizeof(cw_region_side) };

enum { SIDE_WORDS = sizeof(cw_region_side) / sizeof(uint64_t) };
enum { WINDING_WORDS = sizeof(cw_winding_number) / sizeof(uint64_t) };

/* A piece of a part is a list: this head, the cover, the windings, and some of the part's sides. */
typedef struct {
    uint64_t part;
    uint32_t group, cover_count;
    uint64_t winding_count;
} piece_head;

enum { HEAD_WORDS = sizeof(piece_head) / sizeof(uint64_t), MOST_SIDES_IN_PIECE = 256 };

struct cw_region_finder {
    const cw_workspace *space;
    cw_wanted_regions wanted;
    cw_region_visitor visit;
    void *context;

    pthread_mutex_t lock; /* for all below */
    uint64_t part_count;
    cw_lists pieces;
    cw_column links;
    /* For each border the parts along it, from the strip that came first, until the other has come. */
    CW_ARRAY(cw_words) waiting;
    bool is_tangled;
    uint64_t sides, stacking;
};

cw_region_finder *cw_region_finder_open(const cw_workspace *space, cw_wanted_regions wanted,
                                        cw_region_visitor visit, void *context) {
    cw_region_finder *finder = cw_allocate(sizeof *finder);
    CW_TRY(finder);
    *finder = (cw_region_finder){.space = space,
                                 .wanted = wanted,
                                 .visit = visit,
                                 .context = context,
                                 .lock = PTHREAD_MUTEX_INITIALIZER,
                                 .part_count = OUTSIDE_PART + 1};
    bool is_open = cw_lists_open_scratch(&finder->pieces, space) &&
                   cw_column_open_scratch(&finder->links, space, CW_INTEGERS(2));
    if (!is_open)
        cw_region_finder_close(&finder);
    return finder;
}

void cw_region_finder_close(cw_region_finder **closed) {
    cw_region_finder *finder = *closed;
    if (!finder)
        return;
    cw_lists_close(&finder->pieces);
    cw_column_close(&finder->links);
    for (size_t border = 0; border < finder->waiting.count; border++)
        cw_free(finder->waiting.items[border].items);
    cw_free(finder->waiting.items);
    cw_free(finder);
    *closed = NULL;
}

bool cw_fail_region_too_large(const cw_region *region) {
    return cw_fail_system_advising(CW_ADVICE_MEMORY,
                                   "the region at %.15g, %.15g has %zu sides, which do not fit in the memory "
                                   "budget; raise --memory",
                                   region->corner.x, region->corner.y, region->side_count);
}

/* One strip, with the halves of each wanted region. */
typedef struct {
    cw_region_finder *finder;
    const cw_strip *strip;
    const cw_sweep *sweep;
    cw_counts half_ends, halves;
    cw_words parts; /* for each region; CW_NONE if it is unwanted or lies in this strip alone */
    CW_ARRAY(cw_region_side) sides;
    cw_words cover;
    cw_list_batch pieces;
} strip_regions;

static void free_strip_regions(strip_regions *work) {
    cw_free(work->half_ends.items);
    cw_free(work->halves.items);
    cw_free(work->parts.items);
    cw_free(work->sides.items);
    cw_free(work->cover.items);
    cw_list_batch_free(&work->pieces);
}

static bool is_wanted(const strip_regions *work, uint32_t region) {
    if (region == CW_OUTSIDE)
        return false;
    return work->finder->wanted == CW_ALL_REGIONS || cw_cover_count(cw_windings_of(work->sweep, region)) != 1;
}

/* An edge belongs to the strip in which it starts. */
static bool is_own_side(const strip_regions *work, uint32_t half) {
    uint32_t region = work->sweep->left.items[half];
    if (region == CW_NO_INDEX || region == work->sweep->left.items[cw_twin(half)] || !is_wanted(work, region))
        return false;
    return cw_stretch_holds(&work->strip->stretch,
                            cw_low_end(&work->strip->kernel.graph, cw_edge_of_half(half)));
}

static bool sort_halves_by_region(strip_regions *work) {
    const cw_counts *left = &work->sweep->left;
    CW_AUTO cw_counts own = {0};
    CW_TRY(cw_resize(&work->half_ends, work->sweep->regions.count + 1));
    uint32_t *ends = work->half_ends.items;
    memset(ends, 0, work->half_ends.count * sizeof *ends);
    for (uint32_t half = 0; half < left->count; half++) {
        if (!is_own_side(work, half))
            continue;
        CW_TRY(cw_push(&own, half));
        ends[left->items[half] + 1]++;
    }
    for (size_t region = 1; region < work->half_ends.count; region++)
        ends[region] += ends[region - 1];
    CW_TRY(cw_resize(&work->halves, own.count));
    for (size_t i = 0; i < own.count; i++)
        work->halves.items[ends[left->items[own.items[i]]]++] = own.items[i];
    return true;
}

static uint64_t only_cover(cw_windings windings) {
    uint64_t label = CW_NONE;
    for (size_t i = 0; i < windings.count; i++) {
        if (windings.items[i].winding <= 0)
            continue;
        if (label != CW_NONE)
            return CW_NONE;
        label = windings.items[i].label;
    }
    return label;
}

static cw_region_side side_of(const strip_regions *work, uint32_t half) {
    const cw_graph *graph = &work->strip->kernel.graph;
    uint32_t first_use = cw_uses_of(graph, cw_edge_of_half(half)).items[0];
    cw_spot spot = cw_spot_of(work->strip, first_use);
    uint32_t beyond = work->sweep->left.items[cw_twin(half)];
    return (cw_region_side){.from = graph->vertices.items[cw_start_of_half(graph, half)],
                            .to = graph->vertices.items[cw_start_of_half(graph, cw_twin(half))],
                            .beyond = only_cover(cw_windings_of(work->sweep, beyond)),
                            .label = cw_label_at(graph->sketch, first_use),
                            .figure = spot.figure,
                            .point = spot.point,
                            .is_against = half != cw_half_of_side(graph, cw_edge_of_half(half), first_use)};
}

static bool describe(strip_regions *work, uint32_t region, size_t first, size_t end) {
    cw_windings windings = cw_windings_of(work->sweep, region);
    work->cover.count = 0;
    for (size_t i = 0; i < windings.count; i++)
        if (windings.items[i].winding > 0)
            CW_TRY(cw_push(&work->cover, windings.items[i].label));
    CW_TRY(cw_resize(&work->sides, end - first));
    for (size_t i = first; i < end; i++)
        work->sides.items[i - first] = side_of(work, work->halves.items[i]);
    return true;
}

static bool visit_whole(strip_regions *work, uint32_t region, size_t first, size_t end) {
    CW_TRY(describe(work, region, first, end));
    cw_region whole = {.group = work->strip->group,
                       .worker = work->strip->worker,
                       .in_strip = region,
                       .cover = work->cover.items,
                       .cover_count = work->cover.count,
                       .windings = cw_windings_of(work->sweep, region),
                       .sides = work->sides.items,
                       .side_count = work->sides.count};
    return work->finder->visit(work->finder->context, &whole);
}

static bool put_pieces(strip_regions *work, uint32_t region, size_t first, size_t end) {
    cw_words *words = &work->pieces.items;
    cw_windings windings = cw_windings_of(work->sweep, region);
    for (; first < end; first += MOST_SIDES_IN_PIECE) {
        CW_TRY(describe(work, region, first, CW_MIN(end, first + MOST_SIDES_IN_PIECE)));
        piece_head head = {.part = work->parts.items[region],
                           .group = work->strip->group,
                           .cover_count = (uint32_t)work->cover.count,
                           .winding_count = windings.count};
        CW_TRY(cw_append(words, &head, HEAD_WORDS));
        CW_TRY(cw_append(words, work->cover.items, work->cover.count));
        CW_TRY(cw_append(words, windings.items, WINDING_WORDS * windings.count));
        CW_TRY(cw_append(words, work->sides.items, SIDE_WORDS * work->sides.count));
        CW_TRY(cw_list_close(&work->pieces));
    }
    return true;
}

static bool number_parts(strip_regions *work) {
    const cw_sweep *sweep = work->sweep;
    CW_TRY(cw_resize(&work->parts, sweep->regions.count));
    pthread_mutex_lock(&work->finder->lock);
    for (uint32_t region = 0; region < sweep->regions.count; region++) {
        bool is_part = sweep->regions.items[region].is_open && is_wanted(work, region);
        work->parts.items[region] = is_part ? work->finder->part_count++ : CW_NONE;
    }
    pthread_mutex_unlock(&work->finder->lock);
    work->parts.items[CW_OUTSIDE] = OUTSIDE_PART;
    return true;
}

/* Under the lock. */
static bool link_along(strip_regions *work, size_t border, const cw_counts *regions) {
    cw_region_finder *finder = work->finder;
    if (regions->count == 0)
        return true;
    while (finder->waiting.count < work->strip->count)
        CW_TRY(cw_push(&finder->waiting, (cw_words){0}));
    cw_words *waiting = &finder->waiting.items[border];
    if (waiting->count == 0) {
        for (size_t i = 0; i < regions->count; i++)
            CW_TRY(cw_push(waiting, work->parts.items[regions->items[i]]));
        return true;
    }

    CW_AUTO cw_words others = *waiting;
    CW_AUTO cw_words links = {0};
    *waiting = (cw_words){0};
    finder->is_tangled |= others.count != regions->count;
    for (size_t i = 0; i < CW_MIN(regions->count, others.count); i++) {
        uint64_t link[2] = {others.items[i], work->parts.items[regions->items[i]]};
        if (link[0] != link[1] && link[0] != CW_NONE && link[1] != CW_NONE)
            CW_TRY(cw_append(&links, link, CW_LENGTH(link)));
    }
    return cw_column_append(&finder->links, links.count / 2, links.items);
}

static bool hand_in(strip_regions *work) {
    cw_region_finder *finder = work->finder;
    pthread_mutex_lock(&finder->lock);
    cw_lists_reserve(&finder->pieces, &work->pieces);
    bool linked = link_along(work, work->strip->number - 1, &work->sweep->entering) &&
                  link_along(work, work->strip->number, &work->sweep->leaving);
    pthread_mutex_unlock(&finder->lock);
    return linked && cw_lists_write(&finder->pieces, &work->pieces);
}

/* Gives whether the sweeps so far, with this one, are of any use. */
static bool add_sweep(cw_region_finder *finder, uint64_t sides, uint64_t stacking, bool is_tangled) {
    pthread_mutex_lock(&finder->lock);
    finder->sides = sides;
    finder->stacking += stacking;
    finder->is_tangled |= is_tangled || finder->stacking > cw_most_stacking(sides);
    bool is_of_use = !finder->is_tangled;
    pthread_mutex_unlock(&finder->lock);
    return is_of_use;
}

bool cw_region_finder_take(cw_region_finder *finder, cw_strip *strip) {
    cw_sweep *sweep = &strip->kernel.sweep;
    uint64_t sides = strip->drawing->point_count;
    sweep->is_tangled = true;
    if (!add_sweep(finder, sides, 0, false))
        return true;
    CW_TRY(cw_sweep_run(sweep, &strip->kernel.graph, &strip->stretch, cw_most_stacking(sides)));
    if (!add_sweep(finder, sides, sweep->stacking, sweep->is_tangled))
        return true;

    CW_SCOPED(free_strip_regions) strip_regions work = {.finder = finder, .strip = strip, .sweep = sweep};
    CW_TRY(sort_halves_by_region(&work));
    CW_TRY(number_parts(&work));
    size_t first = 0;
    for (uint32_t region = 0; region < sweep->regions.count; region++) {
        size_t end = work.half_ends.items[region];
        if (first < end && work.parts.items[region] == CW_NONE)
            CW_TRY(visit_whole(&work, region, first, end));
        else
            CW_TRY(put_pieces(&work, region, first, end));
        first = end;
    }
    return hand_in(&work);
}

/* Regions that a worker has taken from the sorted pieces. */
typedef struct {
    CW_ARRAY(cw_region) regions; /* without their pointers */
    cw_words covers;             /* each followed by the windings */
    CW_ARRAY(cw_region_side) sides;
} region_batch;

typedef struct {
    cw_region_finder *finder;
    cw_column roots;
    cw_sorter *sorter;
    cw_sorted next;
    size_t most_sides;
    region_batch batches[CW_MAX_WORKERS];
} joining;

static void close_joining(joining *work) {
    cw_column_close(&work->roots);
    cw_sorter_close(&work->sorter);
    for (size_t i = 0; i < CW_MAX_WORKERS; i++) {
        cw_free(work->batches[i].regions.items);
        cw_free(work->batches[i].covers.items);
        cw_free(work->batches[i].sides.items);
    }
}

static bool file_pieces(void *context, cw_range range, cw_list_batch *pieces) {
    joining *work = context;
    size_t count = cw_range_size(range);
    CW_AUTO uint64_t *parts = cw_allocate(2 * count * sizeof *parts);
    CW_TRY(parts);
    uint64_t *roots = parts + count;
    for (size_t i = 0; i < count; i++)
        parts[i] = ((const piece_head *)cw_list_items(pieces, i))->part;
    CW_TRY(cw_gather(work->finder->space, &work->roots.view, parts, count, CW_PLAIN_KEYS, roots));
    for (size_t i = 0; i < count; i++) {
        size_t bytes = cw_list_size(pieces, i) * sizeof(uint64_t);
        if (roots[i] != OUTSIDE_PART)
            CW_TRY(cw_sorter_add(work->sorter, roots[i], 0, cw_list_items(pieces, i), bytes));
    }
    return true;
}

static void add_up(cw_region *region, const cw_region_side *sides, size_t count) {
    if (region->side_count == 0)
        region->corner = sides[0].from;
    for (size_t i = 0; i < count; i++) {
        cw_xy from = cw_xy_minus(sides[i].from, region->corner);
        cw_xy to = cw_xy_minus(sides[i].to, region->corner);
        region->area += cw_xy_cross(from, to) / 2;
        region->travel.x += fabs(to.x - from.x);
        region->travel.y += fabs(to.y - from.y);
    }
    region->side_count += count;
}

static bool take_region(joining *work, region_batch *batch) {
    const piece_head *head = work->next.data;
    cw_region region = {.group = head->group,
                        .in_strip = CW_NO_INDEX,
                        .cover_count = head->cover_count,
                        .windings.count = head->winding_count};
    size_t cover_words = region.cover_count + WINDING_WORDS * region.windings.count;
    size_t words_before_sides = HEAD_WORDS + cover_words;
    size_t first_side = batch->sides.count;
    CW_TRY(cw_append(&batch->covers, (const uint64_t *)work->next.data + HEAD_WORDS, cover_words));
    for (uint64_t root = work->next.major; work->next.found && work->next.major == root;) {
        const cw_region_side *sides = (const void *)((const uint64_t *)work->next.data + words_before_sides);
        size_t count = (work->next.size / sizeof(uint64_t) - words_before_sides) / SIDE_WORDS;
        add_up(&region, sides, count);
        if (region.side_count <= work->most_sides)
            CW_TRY(cw_append(&batch->sides, sides, count));
        else
            batch->sides.count = first_side;
        CW_TRY(cw_sorter_next(work->sorter, &work->next));
    }
    return cw_push(&batch->regions, region);
}

static bool take_regions(void *context, cw_job *job) {
    joining *work = context;
    region_batch *batch = &work->batches[job->worker];
    batch->regions.count = 0;
    batch->sides.count = 0;
    CW_TRY(cw_resize(&batch->covers, 0));
    while (work->next.found && batch->sides.count + batch->covers.count < CW_SIDES_ALWAYS_GIVEN)
        CW_TRY(take_region(work, batch));
    job->last = !work->next.found;
    return cw_progress_advance(0);
}

static int compare_sides(const void *first, const void *second) {
    const cw_region_side *a = first;
    const cw_region_side *b = second;
    bool a_is_forward = cw_xy_before(a->from, a->to);
    bool b_is_forward = cw_xy_before(b->from, b->to);
    cw_xy low = a_is_forward ? a->from : a->to;
    int order = cw_xy_order(low, b_is_forward ? b->from : b->to);
    if (order != 0)
        return order;
    return -cw_xy_turn(low, a_is_forward ? a->to : a->from, b_is_forward ? b->to : b->from);
}

/* A line that crosses a border has parts on its two sides that may turn out to be one region. */
static size_t sort_sides(cw_region_side *sides, size_t count) {
    qsort(sides, count, sizeof *sides, compare_sides);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        bool runs_back = i + 1 < count && cw_xy_equal(sides[i].from, sides[i + 1].to) &&
                         cw_xy_equal(sides[i].to, sides[i + 1].from);
        if (runs_back)
            i++;
        else
            sides[kept++] = sides[i];
    }
    return kept;
}

static bool visit_regions(void *context, cw_job *job) {
    joining *work = context;
    region_batch *batch = &work->batches[job->worker];
    const uint64_t *cover = batch->covers.items;
    size_t first_side = 0;
    for (size_t i = 0; i < batch->regions.count; i++) {
        cw_region region = batch->regions.items[i];
        region.worker = job->worker;
        region.cover = cover;
        cover += region.cover_count;
        region.windings.items = (const cw_winding_number *)cover;
        cover += WINDING_WORDS * region.windings.count;
        if (region.side_count <= work->most_sides) {
            cw_region_side *sides = batch->sides.items + first_side;
            first_side += region.side_count;
            region.side_count = sort_sides(sides, region.side_count);
            region.sides = sides;
        }
        CW_TRY(work->finder->visit(work->finder->context, &region));
    }
    return true;
}

bool cw_region_finder_finish(cw_region_finder *finder) {
    const cw_workspace *space = finder->space;
    if (finder->stacking > cw_most_stacking(finder->sides))
        return cw_fail_stacking(finder->sides);
    if (finder->is_tangled)
        return cw_fail_bug("edges cross that were found not to");
    if (cw_list_count(&finder->pieces) == 0)
        return true;
    CW_TRY(cw_lists_flush(&finder->pieces));
    CW_TRY(cw_column_flush(&finder->links));

    CW_SCOPED(close_joining) joining work = {.finder = finder};
    CW_TRY(cw_components(space, finder->part_count, &finder->links.view, &work.roots));
    work.sorter = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(work.sorter);
    cw_progress_expect(cw_list_count(&finder->pieces));
    CW_TRY(cw_lists_in_chunks(space, &finder->pieces, 0, file_pieces, &work));
    cw_lists_close(&finder->pieces);

    CW_TRY(cw_sorter_next(work.sorter, &work.next));
    work.most_sides = CW_MAX(cw_memory_available() / REGION_PARTS / BYTES_PER_SIDE, CW_SIDES_ALWAYS_GIVEN);
    return cw_parallel(
        (cw_work){.workers = space->threads, .take = take_regions, .run = visit_regions, .context = &work});
}
