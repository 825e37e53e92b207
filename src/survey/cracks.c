/* The facings are sorted by feature, and those with one other feature are put in their order along the ring.
 * Where they follow each other they form a run, so a crack is found whatever the lengths of its sides. A run
 * is a crack if some part of it is ten times as long as it is wide, and is then taken whole. Runs whose ends
 * lie near each other count as one crack. All this costs a sort of the facings, of which a clean map has next
 * to none. */
#include "survey/cracks.h"

#include <stdlib.h>

#include "base/progress.h"
#include "external/components.h"
#include "spatial/pairs.h"

/* The widths at which a run is tried fall by this factor, from its greatest down to a thousandth of that. */
#define WIDTH_STEP 0.85
enum { WIDTH_STEPS = 43 };

/* An end of a run. */
typedef struct {
    cw_boxed head;
    uint64_t run, layer;
} run_end;

typedef struct {
    const cw_map *map;
    cw_fault_log *log;
    CW_ARRAY(cw_facing) facings; /* of one feature */
    cw_xys own, opposite;        /* the two banks of a run */
    CW_ARRAY(cw_fault_side) sides;

    cw_pairs ends;
    cw_column layers; /* of each run */
    cw_column links;
} crack_search;

static void close_search(crack_search *search) {
    cw_free(search->facings.items);
    cw_free(search->own.items);
    cw_free(search->opposite.items);
    cw_free(search->sides.items);
    cw_pairs_close(&search->ends);
    cw_column_close(&search->layers);
    cw_column_close(&search->links);
}

/* Facings of two features in their order, which may go on from the last to the first, as a ring does. */
typedef struct {
    const cw_facing *facings;
    size_t total, first, count;
    cw_xy scale;
} facing_run;

static const cw_facing *facing_at(const facing_run *run, size_t i) {
    return &run->facings[(run->first + i) % run->total];
}

static cw_xy own_point(const cw_facing *facing, size_t end) {
    return cw_xy_between(facing->from, facing->to, facing->shares[end]);
}

static cw_xy opposite_point(const cw_facing *facing, size_t end) {
    return cw_xy_between(facing->other_from, facing->other_to, facing->other_shares[end]);
}

static bool follows(const cw_map *map, const cw_facing *before, const cw_facing *after) {
    cw_xy scale = cw_ruler_scale(&map->ruler, before->to);
    double longest_jump = map->widths.max_crack;
    return cw_xy_distance(own_point(before, 1), own_point(after, 0), scale) <= longest_jump &&
           cw_xy_distance(opposite_point(before, 1), opposite_point(after, 0), scale) <= longest_jump;
}

/* The longest part of a run that is nowhere wider than this. */
static double length_within(const facing_run *run, double width) {
    double longest = 0;
    double so_far = 0;
    for (size_t i = 0; i < run->count; i++) {
        const cw_facing *facing = facing_at(run, i);
        double length = cw_xy_distance(own_point(facing, 0), own_point(facing, 1), run->scale);
        double narrow = fmin(facing->distances[0], facing->distances[1]);
        double wide = fmax(facing->distances[0], facing->distances[1]);
        if (wide > width)
            length *= narrow < width ? (width - narrow) / (wide - narrow) : 0;
        so_far = facing->distances[0] <= width ? so_far + length : length;
        longest = fmax(longest, so_far);
        if (facing->distances[1] > width)
            so_far = 0;
    }
    return longest;
}

static double greatest_width(const facing_run *run) {
    double width = 0;
    for (size_t i = 0; i < run->count; i++)
        width = fmax(width, fmax(facing_at(run, i)->distances[0], facing_at(run, i)->distances[1]));
    return width;
}

static bool is_crack(const facing_run *run) {
    double width = greatest_width(run);
    for (size_t step = 0; step < WIDTH_STEPS; step++) {
        double length = length_within(run, width);
        if (length >= CW_CRACK_LENGTHS_PER_WIDTH * width)
            return true;
        if (length == 0)
            break;
        width *= WIDTH_STEP;
    }
    return false;
}

/* A side along one bank, in the direction of the run, with the part of it that is faced. */
typedef struct {
    cw_xy from, to;
    cw_xy part[2];
} bank_side;

static bank_side bank_at(const facing_run *run, size_t i, bool is_opposite) {
    const cw_facing *facing = facing_at(run, i);
    if (is_opposite)
        return (bank_side){.from = facing->other_to,
                           .to = facing->other_from,
                           .part = {opposite_point(facing, 0), opposite_point(facing, 1)}};
    return (bank_side){
        .from = facing->from, .to = facing->to, .part = {own_point(facing, 0), own_point(facing, 1)}};
}

/* A run ends at a vertex if there is one about as near as the other bank, and so adds none of its own. */
static cw_xy end_of_bank(const facing_run *run, cw_xy point, cw_xy vertex, double width) {
    return cw_xy_distance(point, vertex, run->scale) <= 2 * width ? vertex : point;
}

/* The bank follows the feature's own vertices, and leaves them only where the facings jump. */
static bool trace_bank(const facing_run *run, bool is_opposite, cw_xys *bank) {
    bank_side side = bank_at(run, 0, is_opposite);
    bank->count = 0;
    CW_TRY(cw_push(bank, end_of_bank(run, side.part[0], side.from, facing_at(run, 0)->distances[0])));
    for (size_t i = 1; i < run->count; i++) {
        bank_side next = bank_at(run, i, is_opposite);
        if (cw_xy_equal(side.to, next.from)) {
            CW_TRY(cw_push(bank, side.to));
        } else if (!cw_xy_equal(side.from, next.from)) {
            CW_TRY(
                cw_push(bank, end_of_bank(run, side.part[1], side.to, facing_at(run, i - 1)->distances[1])));
            CW_TRY(cw_push(bank, end_of_bank(run, next.part[0], next.from, facing_at(run, i)->distances[0])));
        }
        side = next;
    }
    return cw_push(bank,
                   end_of_bank(run, side.part[1], side.to, facing_at(run, run->count - 1)->distances[1]));
}

static bool add_side(crack_search *search, cw_xy from, cw_xy to, uint64_t beyond) {
    return cw_xy_equal(from, to) ||
           cw_push(&search->sides, (cw_fault_side){.from = from, .to = to, .beyond = beyond});
}

static bool outline_run(crack_search *search, const facing_run *run) {
    CW_TRY(trace_bank(run, false, &search->own));
    CW_TRY(trace_bank(run, true, &search->opposite));
    const cw_xy *own = search->own.items;
    const cw_xy *opposite = search->opposite.items;
    search->sides.count = 0;
    CW_TRY(add_side(search, own[0], opposite[0], CW_NONE));
    for (size_t i = 1; i < search->opposite.count; i++)
        CW_TRY(add_side(search, opposite[i - 1], opposite[i], run->facings->other_label));
    CW_TRY(add_side(search, opposite[search->opposite.count - 1], own[search->own.count - 1], CW_NONE));
    for (size_t i = search->own.count - 1; i > 0; i--)
        CW_TRY(add_side(search, own[i], own[i - 1], run->facings->label));
    return true;
}

static bool note_end(crack_search *search, const facing_run *run, cw_xy own, cw_xy opposite) {
    cw_xy reach = {search->map->widths.max_crack / 2 / run->scale.x,
                   search->map->widths.max_crack / 2 / run->scale.y};
    cw_box box = {.least = {fmin(own.x, opposite.x) - reach.x, fmin(own.y, opposite.y) - reach.y},
                  .greatest = {fmax(own.x, opposite.x) + reach.x, fmax(own.y, opposite.y) + reach.y}};
    uint64_t number = cw_rows(&search->layers);
    run_end end = {.head = {.box = box, .group = number}, .run = number, .layer = run->facings->layer};
    return cw_pairs_add(&search->ends, &end.head, sizeof end);
}

static bool log_run(crack_search *search, const facing_run *run) {
    CW_TRY(outline_run(search, run));
    cw_area_sum area = {0};
    for (size_t i = 0; i < search->sides.count; i++)
        cw_area_add(&area, search->sides.items[i].from, search->sides.items[i].to);
    uint64_t labels[] = {run->facings->other_label, run->facings->label};
    uint64_t layer = run->facings->layer;
    cw_fault fault = {.head = {.kind = CW_CRACK,
                               .layer = (uint32_t)layer,
                               .label_count = CW_LENGTH(labels),
                               .area = fabs(cw_ruler_area(&search->map->ruler, &area)),
                               .width = greatest_width(run)},
                      .labels = labels,
                      .sides = search->sides.items,
                      .side_count = search->sides.count};
    CW_TRY(cw_fault_log_keep(search->log, 0, &fault));

    const cw_xys *own = &search->own;
    const cw_xys *opposite = &search->opposite;
    CW_TRY(note_end(search, run, own->items[0], opposite->items[0]));
    CW_TRY(note_end(search, run, own->items[own->count - 1], opposite->items[opposite->count - 1]));
    return cw_column_append(&search->layers, 1, &layer);
}

static bool search_pair(crack_search *search, const cw_facing *facings, size_t total) {
    const cw_map *map = search->map;
    size_t start = 0;
    while (start < total && follows(map, &facings[(start + total - 1) % total], &facings[start]))
        start++;
    for (size_t taken = 0; taken < total;) {
        facing_run next = {.facings = facings, .total = total, .first = start + taken, .count = 1};
        next.scale = cw_ruler_scale(&map->ruler, facing_at(&next, 0)->from);
        while (taken + next.count < total &&
               follows(map, facing_at(&next, next.count - 1), facing_at(&next, next.count)))
            next.count++;
        if (is_crack(&next))
            CW_TRY(log_run(search, &next));
        taken += next.count;
    }
    return true;
}

static int compare_facings(const void *first, const void *second) {
    const cw_facing *a = first;
    const cw_facing *b = second;
    if (a->other_label != b->other_label)
        return a->other_label < b->other_label ? -1 : 1;
    if (a->point != b->point)
        return a->point < b->point ? -1 : 1;
    if (a->shares[0] != b->shares[0])
        return a->shares[0] < b->shares[0] ? -1 : 1;
    int order = cw_xy_order(a->other_from, b->other_from);
    return order != 0 ? order : cw_xy_order(a->other_to, b->other_to);
}

static bool search_feature(crack_search *search, cw_sorter *sorter, cw_sorted *next) {
    uint64_t feature = next->major;
    uint64_t beside_gap = CW_NONE;
    CW_TRY(cw_resize(&search->facings, 0));
    while (next->found && next->major == feature) {
        if (next->size == 0)
            beside_gap = next->minor / 2;
        else if (next->minor / 2 != beside_gap)
            CW_TRY(cw_append(&search->facings, next->data, 1));
        CW_TRY(cw_sorter_next(sorter, next));
    }

    const cw_facing *facings = search->facings.items;
    qsort(search->facings.items, search->facings.count, sizeof *facings, compare_facings);
    for (size_t first = 0; first < search->facings.count;) {
        size_t end = first + 1;
        while (end < search->facings.count && facings[end].other_label == facings[first].other_label)
            end++;
        CW_TRY(search_pair(search, facings + first, end - first));
        first = end;
    }
    return cw_progress_advance(0);
}

static bool link_runs(void *links, const cw_boxed *first, const cw_boxed *second) {
    const run_end *a = (const run_end *)first;
    const run_end *b = (const run_end *)second;
    return a->layer != b->layer || cw_column_append(links, 1, (uint64_t[]){a->run, b->run});
}

static bool count_roots(void *context, uint64_t first, size_t count, uint64_t *roots) {
    crack_search *search = context;
    CW_AUTO cw_words layers = {0};
    CW_TRY(cw_view_load(&search->layers.view, first, count, &layers));
    for (size_t i = 0; i < count; i++)
        if (roots[i] == first + i)
            cw_fault_log_verdict(search->log, 0, (uint32_t)layers.items[i])->counts[CW_CRACK]++;
    return true;
}

static bool count_cracks(crack_search *search) {
    const cw_workspace *space = search->map->space;
    uint64_t runs = cw_rows(&search->layers);
    if (runs == 0)
        return true;
    CW_TRY(cw_column_flush(&search->layers));
    CW_TRY(cw_column_open_scratch(&search->links, space, CW_INTEGERS(2)));
    CW_TRY(cw_pairs_each(&search->ends, 1, link_runs, &search->links, NULL));
    CW_TRY(cw_column_flush(&search->links));
    CW_AUTO_COLUMN roots = {0};
    CW_TRY(cw_components(space, runs, &search->links.view, &roots));
    return cw_view_scan(&roots.view, space, 0, runs, count_roots, search);
}

bool cw_log_cracks(const cw_map *map, cw_sorter *sorter, cw_fault_log *log) {
    cw_sorted next;
    CW_TRY(cw_sorter_next(sorter, &next));
    if (!next.found)
        return true;

    const cw_drawing *drawing = &map->polygons;
    cw_box extent = {.least = {drawing->least.x, drawing->least.y},
                     .greatest = {drawing->greatest.x, drawing->greatest.y}};
    CW_SCOPED(close_search) crack_search search = {.map = map, .log = log};
    CW_TRY(cw_pairs_open(&search.ends, map->space, &extent));
    CW_TRY(cw_column_open_scratch(&search.layers, map->space, CW_INTEGERS(1)));
    while (next.found)
        CW_TRY(search_feature(&search, sorter, &next));
    return count_cracks(&search);
}
