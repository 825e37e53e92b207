#include "result/complex.h"

#include "base/progress.h"
#include "result/pieces.h"

bool cw_require_finished(const cw_store *store) {
    if (cw_store_is_finished(store))
        return true;
    if (store->writable)
        return cw_fail("the store has input that is not merged yet; merge it first");
    return cw_fail("%s: its merge is not finished; run the same merge again to go on with it", store->folder);
}

bool cw_result_extent(const cw_store *store, cw_box *box, double *max_shift) {
    const cw_column *positions = &store->positions;
    CW_AUTO cw_bytes bytes = {0};
    *box = CW_EMPTY_BOX;
    *max_shift = 0;
    for (uint64_t index = 0; index << positions->block_shift < cw_rows(positions); index++) {
        cw_block block;
        double least, greatest;
        CW_TRY(cw_progress_advance(0) && cw_column_block(positions, index, &bytes, &block));
        cw_box around = cw_block_box(&block);
        cw_box_include(box, around.least, 1);
        cw_box_include(box, around.greatest, 1);
        cw_block_bounds(&block, 3, &least, &greatest);
        *max_shift = CW_MAX(*max_shift, greatest);
    }
    return true;
}

/* A bit for each cell of a window, and a set of those for each lane. */
typedef struct {
    uint64_t *bits; /* CW_AUTO releases them */
    size_t words;
    uint64_t first;
    const cw_column *items;
} facet_marks;

static bool mark_facets(void *context, cw_range range) {
    const facet_marks *marks = context;
    CW_AUTO cw_words items = {0};
    CW_TRY(cw_view_load(&marks->items->view, range.first, cw_range_size(range), &items));
    uint64_t *bits = marks->bits + range.lane * marks->words, first = marks->first, size = 64 * marks->words;
    unsigned shift = marks->items->shape.fields == 1;
    for (size_t i = 0; i < items.count; i++) {
        uint64_t bit = (items.items[i] >> shift) - first;
        if (bit < size)
            bits[bit / 64] |= (uint64_t)1 << bit % 64;
    }
    return true;
}

static bool list_unmarked(const facet_marks *marks, unsigned lanes, uint64_t end, cw_column *cells) {
    for (size_t word = 0; word < marks->words; word++) {
        uint64_t unmarked = UINT64_MAX, found[64];
        size_t count = 0;
        for (unsigned lane = 0; lane < lanes; lane++)
            unmarked &= ~marks->bits[lane * marks->words + word];
        for (; unmarked; unmarked &= unmarked - 1) {
            found[count] = marks->first + 64 * word + (uint64_t)__builtin_ctzll(unmarked);
            count += found[count] < end;
        }
        CW_TRY(cw_column_append(cells, count, found));
    }
    return true;
}

bool cw_free_cells(cw_store *store, unsigned dimension, cw_column *cells) {
    const cw_workspace *space = &store->space;
    uint64_t count = cw_result_count(store, dimension);
    size_t lane_bytes = space->threads * sizeof(uint64_t);
    CW_AUTO facet_marks marks = {.words = CW_MIN(count / 64 + 1, cw_items_that_fit(space, lane_bytes, 2))};
    marks.items = dimension + 1 < CW_DIMENSIONS ? &cw_result(store, dimension + 1)->chains.items : NULL;
    CW_TRY(cw_column_open_scratch(cells, space, CW_INTEGERS(1)) &&
           (marks.bits = cw_allocate(marks.words * lane_bytes)));
    for (; marks.first < count; marks.first += 64 * marks.words) {
        uint64_t rows = marks.items ? cw_rows(marks.items) : 0;
        memset(marks.bits, 0, marks.words * lane_bytes);
        cw_progress_expect(rows);
        CW_TRY(cw_in_chunks(space, 0, rows, mark_facets, &marks) &&
               list_unmarked(&marks, space->threads, count, cells));
    }
    return cw_column_flush(cells);
}

typedef struct {
    const cw_store *store;
    unsigned dimension;
    cw_batch_step step;
    void *context;
} map_walk;

static bool map_range(void *context, cw_range range) {
    const map_walk *walk = context;
    const cw_store *store = walk->store;
    CW_AUTO cw_words terms = {0};
    CW_AUTO_BATCH batch = {.first = range.first};
    CW_TRY(cw_view_load(&store->merged[walk->dimension].map.view, range.first, cw_range_size(range), &terms));
    if (walk->dimension == 1 && store->manifest.is_split)
        return cw_edge_pieces(store, terms.items, terms.count, &batch, NULL) &&
               walk->step(walk->context, range, &batch);
    CW_TRY(walk->dimension < 2 || cw_follow_split(store, walk->dimension, terms.items, terms.count));
    CW_TRY(cw_resize(&batch.items, terms.count) && cw_resize(&batch.ends, terms.count));
    batch.items.count = 0;
    for (size_t i = 0; i < terms.count; i++) {
        batch.items.items[batch.items.count] = terms.items[i];
        batch.ends.items[i] = batch.items.count += terms.items[i] != CW_NONE;
    }
    return walk->step(walk->context, range, &batch);
}

bool cw_map_each(cw_store *store, unsigned dimension, cw_batch_step step, void *context) {
    uint64_t count = cw_rows(&store->merged[dimension].map);
    cw_progress_expect(count);
    return cw_in_chunks(&store->space, 0, count, map_range, &(map_walk){store, dimension, step, context});
}
