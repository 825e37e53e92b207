#include "analysis/pairs.h"

#include "base/progress.h"

enum { BUNCH = 16, PAGE_ITEMS = 512, PAGE_WORDS = 1 << 15, FAN_OUT = 32, MOST_LEVELS = 14 };
enum { TESTS_FOR_EACH_ITEM = 4000, TESTS_FOR_FREE = 200000000 };

#define NODE_SHAPE CW_INTEGERS(sizeof(cw_boxed) / sizeof(uint64_t))

static double longest_side(const cw_box *box) {
    return fmax(fmax(box->greatest[0] - box->least[0], box->greatest[1] - box->least[1]),
                box->greatest[2] - box->least[2]);
}

bool cw_pairs_open(cw_pairs *pairs, const cw_workspace *space, const cw_box *extent) {
    *pairs = (cw_pairs){space, cw_sorter_open(space, 4), .width = longest_side(extent)};
    memcpy(pairs->origin, extent->least, sizeof pairs->origin);
    return pairs->sorter != NULL;
}

void cw_pairs_close(cw_pairs *pairs) { cw_sorter_close(&pairs->sorter); }

/* Puts two zeros between each two of the low 20 bits. */
static uint64_t spread(uint64_t bits) {
    bits &= 0xFFFFF;
    bits = (bits | bits << 32) & 0x001F00000000FFFF;
    bits = (bits | bits << 16) & 0x001F0000FF0000FF;
    bits = (bits | bits << 8) & 0x100F00F00F00F00F;
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3;
    return (bits | bits << 2) & 0x1249249249249249;
}

/* A share of the extent as 40 bits; fmax also takes care of NaN. */
static uint64_t grid_units(const cw_pairs *pairs, double length) {
    return (uint64_t)fmin(fmax(length / pairs->width * 0x1p40, 0), 0x1p40 - 1);
}

bool cw_pairs_add(cw_pairs *pairs, const cw_boxed *item, size_t size) {
    const cw_box *box = &item->box;
    /* Large boxes get pages of their own, so that one of them does not make a page of small ones meet all. */
    uint64_t size_class = (uint64_t)__builtin_clzll(grid_units(pairs, longest_side(box)) | 1) / 5;
    uint64_t major = size_class << 60, minor = 0;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t middle =
            grid_units(pairs, (box->least[axis] + box->greatest[axis]) / 2 - pairs->origin[axis]);
        major |= spread(middle >> 20) << axis;
        minor |= spread(middle) << axis;
    }
    pairs->count++;
    return cw_sorter_add(pairs->sorter, major, minor, item, size);
}

static void enclose(cw_boxed *node, const cw_boxed *part, bool is_first) {
    if (is_first)
        *node = *part;
    cw_box_include(&node->box, part->box.least, 1);
    cw_box_include(&node->box, part->box.greatest, 1);
    if (node->group != part->group)
        node->group = CW_NONE;
}

static bool may_pair(const cw_boxed *a, const cw_boxed *b) {
    return cw_boxes_meet(&a->box, &b->box) && (a->group != b->group || a->group == CW_NONE);
}

/* Stored as a list in which each item follows its size in words. */
typedef struct {
    cw_list_batch stored;
    size_t count;
    const cw_boxed *items[PAGE_ITEMS];
    cw_boxed bunches[PAGE_ITEMS / BUNCH];
} page;

typedef struct {
    cw_lists pages;
    cw_column levels[MOST_LEVELS]; /* a node for each page, then for each FAN_OUT nodes of the level below */
    unsigned top;
    page loaded[2];
    cw_pair_visitor visit;
    void *context;
    int64_t tests_left;
} tree;

static void close_tree(tree *packed) {
    cw_lists_close(&packed->pages);
    for (unsigned level = 0; level < MOST_LEVELS; level++)
        cw_column_close(&packed->levels[level]);
    cw_list_batch_free(&packed->loaded[0].stored);
    cw_list_batch_free(&packed->loaded[1].stored);
}

static bool pack_pages(cw_pairs *pairs, tree *packed) {
    CW_AUTO_BATCH batch = {0};
    cw_sorted item;
    CW_TRY(cw_lists_open_scratch(&packed->pages, pairs->space));
    CW_TRY(cw_column_open_scratch(&packed->levels[0], pairs->space, NODE_SHAPE));
    CW_TRY(cw_sorter_next(pairs->sorter, &item));
    while (item.found) {
        cw_boxed node;
        uint64_t size_class = item.major >> 60;
        cw_list_batch_clear(&batch);
        for (size_t count = 0; item.found && item.major >> 60 == size_class && count < PAGE_ITEMS &&
                               batch.items.count < PAGE_WORDS;
             count++) {
            size_t words = item.size / sizeof(uint64_t);
            enclose(&node, item.data, count == 0);
            CW_TRY(cw_push(&batch.items, words) && cw_append(&batch.items, item.data, words));
            CW_TRY(cw_sorter_next(pairs->sorter, &item));
        }
        CW_TRY(cw_list_close(&batch) && cw_lists_append(&packed->pages, &batch));
        CW_TRY(cw_column_append(&packed->levels[0], 1, &node));
    }
    cw_sorter_close(&pairs->sorter);
    return cw_lists_flush(&packed->pages) && cw_column_flush(&packed->levels[0]);
}

static bool read_children(const cw_column *level, uint64_t parent, cw_boxed children[FAN_OUT],
                          size_t *count) {
    *count = CW_MIN(FAN_OUT, cw_rows(level) - parent * FAN_OUT);
    return cw_column_read(level, parent * FAN_OUT, *count, children);
}

static bool pack_levels(const cw_workspace *space, tree *packed) {
    for (; cw_rows(&packed->levels[packed->top]) > FAN_OUT; packed->top++) {
        cw_column *below = &packed->levels[packed->top], *above = below + 1;
        CW_TRY(cw_column_open_scratch(above, space, NODE_SHAPE));
        for (uint64_t parent = 0; parent * FAN_OUT < cw_rows(below); parent++) {
            cw_boxed children[FAN_OUT], node;
            size_t count;
            CW_TRY(read_children(below, parent, children, &count));
            for (size_t i = 0; i < count; i++)
                enclose(&node, &children[i], i == 0);
            CW_TRY(cw_column_append(above, 1, &node));
        }
        CW_TRY(cw_column_flush(above));
    }
    return true;
}

static bool load_page(const cw_lists *pages, uint64_t number, page *into) {
    if (into->count && into->stored.first == number)
        return true;
    into->count = 0;
    CW_TRY(cw_lists_read(pages, number, 1, &into->stored));
    const cw_words *words = &into->stored.items;
    for (size_t at = 0; at < words->count; at += 1 + words->items[at], into->count++) {
        const cw_boxed *item = into->items[into->count] = (const cw_boxed *)(words->items + at + 1);
        enclose(&into->bunches[into->count / BUNCH], item, into->count % BUNCH == 0);
    }
    return true;
}

static bool join_bunches(tree *packed, const page *a, size_t a_bunch, const page *b, size_t b_bunch) {
    size_t a_end = CW_MIN(a->count, (a_bunch + 1) * BUNCH), b_end = CW_MIN(b->count, (b_bunch + 1) * BUNCH);
    for (size_t i = a_bunch * BUNCH; i < a_end; i++) {
        if (!may_pair(a->items[i], &b->bunches[b_bunch]))
            continue;
        packed->tests_left -= BUNCH;
        for (size_t k = a == b && a_bunch == b_bunch ? i + 1 : b_bunch * BUNCH; k < b_end; k++)
            CW_TRY(!may_pair(a->items[i], b->items[k]) ||
                   packed->visit(packed->context, a->items[i], b->items[k]));
    }
    return true;
}

static bool join_pages(tree *packed, uint64_t first, uint64_t second) {
    page *a = &packed->loaded[0], *b = &packed->loaded[first != second];
    CW_TRY(load_page(&packed->pages, first, a) && load_page(&packed->pages, second, b));
    packed->tests_left -= (int64_t)b->count;
    for (size_t i = 0; i * BUNCH < a->count; i++)
        for (size_t k = a == b ? i : 0; k * BUNCH < b->count; k++)
            CW_TRY(!may_pair(&a->bunches[i], &b->bunches[k]) || join_bunches(packed, a, i, b, k));
    return cw_progress_advance(a == b ? a->count : 0);
}

/* Pairs the children, at `level`, of two nodes of the level above; `first` is not after `second`. */
static bool join_children(tree *packed, unsigned level, uint64_t first, uint64_t second) {
    cw_boxed a[FAN_OUT], b[FAN_OUT];
    size_t a_count, b_count;
    CW_TRY(read_children(&packed->levels[level], first, a, &a_count));
    CW_TRY(read_children(&packed->levels[level], second, b, &b_count));
    for (size_t i = 0; i < a_count; i++) {
        for (size_t k = first == second ? i : 0; k < b_count && packed->tests_left > 0; k++) {
            uint64_t left = first * FAN_OUT + i, right = second * FAN_OUT + k;
            if (may_pair(&a[i], &b[k]))
                CW_TRY(level ? join_children(packed, level - 1, left, right)
                             : join_pages(packed, left, right));
        }
    }
    return true;
}

bool cw_pairs_each(cw_pairs *pairs, cw_pair_visitor visit, void *context, bool *complete) {
    CW_SCOPED(close_tree)
    tree packed = {.visit = visit,
                   .context = context,
                   .tests_left = TESTS_FOR_FREE + TESTS_FOR_EACH_ITEM * (int64_t)pairs->count};
    cw_progress_expect(pairs->count);
    CW_TRY(pack_pages(pairs, &packed) && pack_levels(pairs->space, &packed));
    CW_TRY(join_children(&packed, packed.top, 0, 0));
    *complete = packed.tests_left > 0;
    return true;
}
