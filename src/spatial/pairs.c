/* Joins a set of boxes with itself.
 *
 * The items are sorted by size and along a Morton curve, and packed into pages. A box tree over the pages
 * finds the pages that meet, and each such pair is a job. Pages have a fixed size, so the jobs depend on
 * nothing but the items. It costs a sort, and a read of each page for each page that meets it. A thread holds
 * two pages, and the pairs between them. */
#include "spatial/pairs.h"

#include <assert.h>

#include "base/parallel.h"
#include "base/progress.h"
#include "base/vector.h"
#include "spatial/box_tree.h"

/* Within a page, the box around a bunch of items saves testing them one by one. */
enum { PAGE_ITEMS = 512, PAGE_WORDS = 1 << 15, BUNCH_ITEMS = 16 };

enum { TESTS_FOR_EACH_ITEM = 4000, TESTS_FOR_FREE = 200000000 };

/* The items are the caller's main business, but it may keep other sorters open. */
enum { SORTER_PARTS = 4 };

/* A coordinate on the curve has 40 bits. The major key interleaves the upper 20 of each axis, under the size
 * class, and the minor key the lower 20. A size class spans five powers of two. */
enum { HALF_BITS = 20, SIZE_CLASS_SHIFT = 3 * HALF_BITS, BITS_PER_SIZE_CLASS = 5 };

static double longest_side(const cw_box *box) {
    double longest = box->greatest[0] - box->least[0];
    for (size_t axis = 1; axis < 3; axis++)
        longest = fmax(longest, box->greatest[axis] - box->least[axis]);
    return longest;
}

bool cw_pairs_open(cw_pairs *pairs, const cw_workspace *space, const cw_box *extent) {
    *pairs = (cw_pairs){.space = space, .width = longest_side(extent)};
    memcpy(pairs->origin, extent->least, sizeof pairs->origin);
    pairs->sorter = cw_sorter_open(space, SORTER_PARTS);
    return pairs->sorter != NULL;
}

void cw_pairs_close(cw_pairs *pairs) { cw_sorter_close(&pairs->sorter); }

/* Puts two zeros between each two of the low 20 bits. */
static uint64_t spread(uint64_t bits) {
    bits &= (1 << HALF_BITS) - 1;
    bits = (bits | bits << 32) & 0x001F00000000FFFF;
    bits = (bits | bits << 16) & 0x001F0000FF0000FF;
    bits = (bits | bits << 8) & 0x100F00F00F00F00F;
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3;
    return (bits | bits << 2) & 0x1249249249249249;
}

/* A length in steps of the curve; fmax also takes care of NaN. */
static uint64_t grid_units(const cw_pairs *pairs, double length) {
    const double steps = (double)((uint64_t)1 << 2 * HALF_BITS);
    return (uint64_t)fmin(fmax(length / pairs->width * steps, 0), steps - 1);
}

bool cw_pairs_add(cw_pairs *pairs, const cw_boxed *item, size_t size) {
    assert(size >= sizeof *item && size % sizeof(uint64_t) == 0);
    const cw_box *box = &item->box;
    /* Large boxes get pages of their own, so that one of them does not make a page of small ones meet all. */
    uint64_t leading_zeros = (uint64_t)__builtin_clzll(grid_units(pairs, longest_side(box)) | 1);
    uint64_t major = leading_zeros / BITS_PER_SIZE_CLASS << SIZE_CLASS_SHIFT;
    uint64_t minor = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        double middle = (box->least[axis] + box->greatest[axis]) / 2;
        uint64_t coordinate = grid_units(pairs, middle - pairs->origin[axis]);
        major |= spread(coordinate >> HALF_BITS) << axis;
        minor |= spread(coordinate) << axis;
    }
    pairs->count++;
    return cw_sorter_add(pairs->sorter, major, minor, item, size);
}

/* What stands for several items has a group only if they all share it. */
static void enclose(cw_boxed *around, const cw_boxed *item, bool is_first) {
    if (is_first)
        *around = *item;
    cw_box_join(&around->box, &item->box);
    if (around->group != item->group)
        around->group = CW_NONE;
}

static bool are_of_one_group(uint64_t a, uint64_t b) { return a == b && a != CW_NONE; }

CW_INLINE bool may_pair(const cw_boxed *a, const cw_boxed *b) {
    return cw_boxes_meet(&a->box, &b->box) && !are_of_one_group(a->group, b->group);
}

typedef struct {
    cw_list_batch stored; /* one list, in which each item follows its size in words */
    size_t count;
    const cw_boxed *items[PAGE_ITEMS];
    cw_boxed bunches[PAGE_ITEMS / BUNCH_ITEMS];
} page;

/* The first does not come after the second. */
typedef struct {
    uint64_t first, second;
} page_pair;

typedef struct {
    uint16_t first, second;
} item_pair;

/* What one thread holds. */
typedef struct {
    page_pair job;
    page loaded[2];
    CW_ARRAY(item_pair) found;
    int64_t tests;
} desk;

typedef struct {
    cw_lists pages;
    cw_column boxes, groups; /* for each page */
    cw_box_tree tree;

    /* For the thread that takes a job. */
    cw_cache cached_boxes, cached_groups;
    page_pair next;

    desk *desks;
    unsigned workers;
    _Atomic int64_t tests_left; /* changes only at the gate */
    cw_pair_visitor visit;
    void *context;
} self_join;

static void close_join(self_join *join) {
    cw_box_tree_close(&join->tree);
    cw_lists_close(&join->pages);
    cw_column_close(&join->boxes);
    cw_column_close(&join->groups);
    cw_cache_free(&join->cached_boxes);
    cw_cache_free(&join->cached_groups);
    for (unsigned worker = 0; join->desks && worker < join->workers; worker++) {
        cw_list_batch_free(&join->desks[worker].loaded[0].stored);
        cw_list_batch_free(&join->desks[worker].loaded[1].stored);
        cw_free(join->desks[worker].found.items);
    }
    cw_free(join->desks);
}

/* `item` is the page's first, and afterwards that of the next page. */
static bool pack_page(cw_sorter *sorter, cw_sorted *item, cw_list_batch *batch, cw_boxed *around) {
    uint64_t size_class = item->major >> SIZE_CLASS_SHIFT;
    cw_list_batch_clear(batch);
    for (size_t count = 0; count < PAGE_ITEMS && batch->items.count < PAGE_WORDS; count++) {
        size_t words = item->size / sizeof(uint64_t);
        enclose(around, item->data, count == 0);
        CW_TRY(cw_push(&batch->items, words));
        CW_TRY(cw_append(&batch->items, item->data, words));
        CW_TRY(cw_sorter_next(sorter, item));
        if (!item->found || item->major >> SIZE_CLASS_SHIFT != size_class)
            break;
    }
    return cw_list_close(batch);
}

static bool pack_pages(cw_pairs *pairs, self_join *join) {
    cw_workspace windowed = cw_windowed(pairs->space);
    CW_TRY(cw_lists_open_scratch(&join->pages, pairs->space));
    CW_TRY(cw_column_open_scratch(&join->boxes, &windowed, CW_BOX_SHAPE));
    CW_TRY(cw_column_open_scratch(&join->groups, &windowed, CW_INTEGERS(1)));

    CW_AUTO_BATCH batch = {0};
    cw_sorted item;
    CW_TRY(cw_sorter_next(pairs->sorter, &item));
    while (item.found) {
        cw_boxed around = {0};
        CW_TRY(pack_page(pairs->sorter, &item, &batch, &around));
        CW_TRY(cw_lists_append(&join->pages, &batch));
        CW_TRY(cw_column_append(&join->boxes, 1, &around.box));
        CW_TRY(cw_column_append(&join->groups, 1, &around.group));
    }
    cw_sorter_close(&pairs->sorter);
    CW_TRY(cw_lists_flush(&join->pages));
    CW_TRY(cw_column_flush(&join->groups));
    return cw_column_flush(&join->boxes);
}

/* Moves `join->next` on to the first pair of pages that may hold a pair of items, or past the last page. */
static bool find_page_pair(self_join *join) {
    page_pair *next = &join->next;
    uint64_t page_count = cw_rows(&join->boxes);
    while (next->first < page_count) {
        const cw_box *box = cw_cached_row(&join->cached_boxes, &join->boxes.view, next->first);
        CW_TRY(box);
        CW_TRY(cw_box_tree_find(&join->tree, box, &next->second));
        if (next->second == page_count) {
            next->first++;
            next->second = next->first;
            continue;
        }
        uint64_t first_group;
        uint64_t second_group;
        CW_TRY(cw_cached_word(&join->cached_groups, &join->groups.view, next->first, &first_group));
        CW_TRY(cw_cached_word(&join->cached_groups, &join->groups.view, next->second, &second_group));
        if (!are_of_one_group(first_group, second_group))
            break;
        next->second++;
        CW_TRY(cw_progress_advance(0));
    }
    return true;
}

static bool take_page_pair(void *context, cw_job *job) {
    self_join *join = context;
    join->desks[job->worker].job = join->next;
    join->next.second++;
    CW_TRY(find_page_pair(join));
    job->last = join->next.first == cw_rows(&join->boxes) || join->tests_left <= 0;
    return true;
}

static bool load_page(const cw_lists *pages, uint64_t number, page *into) {
    if (into->count > 0 && into->stored.first == number)
        return true;
    into->count = 0;
    CW_TRY(cw_lists_read(pages, number, 1, &into->stored));
    const cw_words *words = &into->stored.items;
    for (size_t at = 0; at < words->count; at += 1 + words->items[at]) {
        const cw_boxed *item = (const cw_boxed *)(words->items + at + 1);
        enclose(&into->bunches[into->count / BUNCH_ITEMS], item, into->count % BUNCH_ITEMS == 0);
        into->items[into->count++] = item;
    }
    return true;
}

static bool join_bunches(desk *own, const page *a, size_t a_bunch, const page *b, size_t b_bunch) {
    size_t a_end = CW_MIN(a->count, (a_bunch + 1) * BUNCH_ITEMS);
    size_t b_end = CW_MIN(b->count, (b_bunch + 1) * BUNCH_ITEMS);
    bool is_one_bunch = a == b && a_bunch == b_bunch;
    for (size_t i = a_bunch * BUNCH_ITEMS; i < a_end; i++) {
        if (!may_pair(a->items[i], &b->bunches[b_bunch]))
            continue;
        own->tests += BUNCH_ITEMS;
        for (size_t k = is_one_bunch ? i + 1 : b_bunch * BUNCH_ITEMS; k < b_end; k++)
            if (may_pair(a->items[i], b->items[k]))
                CW_TRY(cw_push(&own->found, (item_pair){.first = (uint16_t)i, .second = (uint16_t)k}));
    }
    return true;
}

static bool find_item_pairs(desk *own, const page *a, const page *b) {
    own->found.count = 0;
    own->tests = (int64_t)b->count;
    for (size_t i = 0; i * BUNCH_ITEMS < a->count; i++)
        for (size_t k = a == b ? i : 0; k * BUNCH_ITEMS < b->count; k++)
            if (may_pair(&a->bunches[i], &b->bunches[k]))
                CW_TRY(join_bunches(own, a, i, b, k));
    return true;
}

static bool join_pages(void *context, cw_job *job) {
    self_join *join = context;
    desk *own = &join->desks[job->worker];
    page *a = &own->loaded[0];
    page *b = own->job.first == own->job.second ? a : &own->loaded[1];
    CW_TRY(load_page(&join->pages, own->job.first, a));
    CW_TRY(load_page(&join->pages, own->job.second, b));
    CW_TRY(find_item_pairs(own, a, b));

    /* Jobs pay for their tests in their order, so it is always the same one that comes too late. */
    CW_TRY(cw_gate_enter(job, 0));
    bool is_too_late = join->tests_left <= 0;
    join->tests_left -= own->tests;
    cw_gate_leave(job, 0);
    if (is_too_late)
        return true;

    for (size_t i = 0; i < own->found.count; i++) {
        item_pair pair = own->found.items[i];
        CW_TRY(join->visit(join->context, a->items[pair.first], b->items[pair.second]));
    }
    return cw_progress_advance(a == b ? a->count : 0);
}

bool cw_pairs_each(cw_pairs *pairs, unsigned workers, cw_pair_visitor visit, void *context, bool *complete) {
    int64_t allowed_tests = TESTS_FOR_FREE + TESTS_FOR_EACH_ITEM * (int64_t)pairs->count;
    CW_SCOPED(close_join)
    self_join join = {.workers = workers,
                      .tests_left = complete ? allowed_tests : INT64_MAX,
                      .visit = visit,
                      .context = context};
    cw_progress_expect(pairs->count);
    CW_TRY(pack_pages(pairs, &join));
    CW_TRY(cw_box_tree_over_table(&join.tree, pairs->space, &join.boxes.view));
    join.desks = cw_allocate_zeroed(workers * sizeof *join.desks);
    CW_TRY(join.desks);

    CW_TRY(find_page_pair(&join));
    cw_work work = {.workers = workers, .take = take_page_pair, .run = join_pages, .context = &join};
    if (join.next.first < cw_rows(&join.boxes))
        CW_TRY(cw_parallel(work));
    if (complete)
        *complete = join.tests_left > 0;
    return true;
}
