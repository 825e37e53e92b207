/* The merged tables are also the dictionaries of a store that grows. The new input marks a filter, and only
 * the old classes that pass it take part in the merge. */
#include <stdatomic.h>

#include "catalogue/measures.h"
#include "model/geometry.h"
#include "store/zones.h"
#include "weld/chain.h"
#include "weld/stream.h"

#define DISTRICT_WIDTH 256.0

typedef struct {
    _Atomic uint64_t *words;
    size_t bits;
} filter;

static bool open_filter(filter *marks, const cw_workspace *space, uint64_t entries) {
    size_t words = CW_MIN(entries + 1, cw_items_that_fit(space, sizeof(uint64_t), 4));
    marks->bits = 64 * words;
    return (marks->words = cw_allocate_zeroed(words * sizeof(uint64_t))) != NULL;
}

static bool is_marked(const filter *marks, uint64_t hash) {
    size_t bit = cw_hash_pick(hash, marks->bits);
    return atomic_load_explicit(&marks->words[bit / 64], memory_order_relaxed) >> bit % 64 & 1;
}

static void mark(filter *marks, uint64_t hash) {
    size_t bit = cw_hash_pick(hash, marks->bits);
    if (!is_marked(marks, hash)) {
        marks->words[bit / 64] |= (uint64_t)1 << bit % 64;
    }
}

typedef struct {
    filter marks;
    const cw_store *store;
    const cw_metric *metric;
    cw_grid districts;
    cw_box box;
    cw_column *seeds;
} seed_recall;

static void free_seed_recall(seed_recall *recall) { cw_free((void *)recall->marks.words); }

static bool mark_districts(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    seed_recall *recall = context;
    double *points = (double *)rows;
    cw_box_include(&recall->box, points, count);
    cw_metric_embed(recall->metric, points, count, 3);
    for (size_t i = 0; i < count; i++) {
        cw_cubes cubes;
        cw_grid_cover(&recall->districts, points + 3 * i, &cubes);
        for (int64_t x = cubes.low[0]; x <= cubes.high[0]; x++)
            for (int64_t y = cubes.low[1]; y <= cubes.high[1]; y++)
                for (int64_t z = cubes.low[2]; z <= cubes.high[2]; z++)
                    mark(&recall->marks, cw_cube_hash(x, y, z));
    }
    return true;
}

static bool find_marked_classes(const seed_recall *recall, cw_range range, cw_words *classes) {
    const cw_column *positions = cw_positions(cw_store_weld(recall->store));
    CW_AUTO_ARRAY(cw_position) rows = {0};
    for (uint64_t first = range.first; first < range.end; first += (uint64_t)1 << positions->block_shift) {
        cw_block block;
        CW_TRY(cw_column_outline(positions, first >> positions->block_shift, &block));
        cw_box box = cw_block_box(&block);
        if (!cw_boxes_meet(&box, &recall->box))
            continue;
        CW_TRY(cw_resize(&rows, block.rows) && cw_column_read(positions, first, block.rows, rows.items));
        for (size_t i = 0; i < block.rows; i++) {
            double *point = rows.items[i].point;
            if (!cw_box_holds(&recall->box, point))
                continue;
            cw_metric_embed(recall->metric, point, 1, 3);
            CW_TRY(!is_marked(&recall->marks, cw_grid_hash(&recall->districts, point)) ||
                   cw_push(classes, first + i));
        }
    }
    return true;
}

static bool recall_seeds(void *context, cw_range range) {
    const seed_recall *recall = context;
    const cw_store *store = recall->store;
    CW_AUTO cw_words classes = {0}, members = {0}, points = {0};
    CW_AUTO_ARRAY(cw_open_vertex) seeds = {0};
    CW_TRY(find_marked_classes(recall, range, &classes));
    size_t count = classes.count;
    CW_TRY(cw_resize(&members, count) && cw_resize(&points, 3 * count) && cw_resize(&seeds, count));
    CW_TRY(cw_gather(cw_store_space(store), &cw_store_weld(store)->cells[0].first.view, classes.items, count,
                     0, members.items));
    CW_TRY(cw_gather(cw_store_space(store), &cw_store_input(store)->points.view, members.items, count, 0,
                     points.items));
    cw_metric_embed(recall->metric, (double *)points.items, count, 3);
    for (size_t i = 0; i < count; i++) {
        seeds.items[i] = (cw_open_vertex){classes.items[i], CW_NONE, {0}};
        memcpy(seeds.items[i].point, points.items + 3 * i, sizeof seeds.items[i].point);
    }
    CW_TRY(cw_gate_enter(range.job, 0) && cw_column_append(recall->seeds, count, seeds.items));
    cw_gate_leave(range.job, 0);
    return true;
}

bool cw_find_old_seeds(const cw_labelling *labelling, const cw_metric *metric, cw_column *seeds) {
    const cw_store *store = labelling->store;
    /* Classes are found by their positions, which lie within ε of their seeds, and rounding may add to that.
     */
    cw_metric wider = {.epsilon = 4 * metric->epsilon};
    CW_SCOPED(free_seed_recall)
    seed_recall recall = {{0}, store, metric, cw_grid_of(&wider, DISTRICT_WIDTH / 4, 0), CW_EMPTY_BOX, seeds};
    CW_TRY(open_filter(&recall.marks, cw_store_space(store), labelling->labels.rows));
    CW_TRY(cw_view_scan(&cw_store_input(store)->points.view, cw_store_space(store), labelling->old_inputs,
                        cw_rows(&cw_store_input(store)->points), mark_districts, &recall));
    cw_metric_widen(metric, &recall.box, recall.districts.reach);
    return cw_in_chunks(cw_store_space(store), 0, labelling->old_classes, recall_seeds, &recall) &&
           cw_column_flush(seeds);
}

typedef struct {
    filter marks;
    const cw_labelling *labelling;
    unsigned shift; /* from a chain's items to cells */
    cw_old_cell_visitor step;
    void *context;
    cw_zones greatest; /* the greatest item of each new chain, which a congruent one has too */
    pthread_mutex_t stepping;
} cell_recall;

static void close_recall(cell_recall *recall) {
    cw_free(recall->marks.words);
    cw_free(recall->greatest.marked);
}

/* The same for any order and any signs, so that old chains need no sorting. */
static uint64_t hash_facets(const uint64_t *items, size_t count, unsigned shift) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t spread = ((items[i] >> shift) + 1) * 0x9e3779b97f4a7c15U;
        sum += spread * (spread >> 32);
    }
    return sum;
}

static bool mark_cells(void *context, cw_range range, cw_list_batch *batch) {
    (void)range;
    cell_recall *recall = context;
    bool oriented = cw_store_is_oriented(recall->labelling->store);
    CW_SCOPED(cw_chain_free) cw_chain chain = {0};
    CW_TRY(cw_merge_facets(recall->labelling, batch));
    for (size_t i = 0; i < batch->ends.count; i++) {
        CW_TRY(!recall->shift ||
               cw_chain_reduce(&chain, cw_list_items(batch, i), cw_list_size(batch, i), oriented));
        const uint64_t *items = cw_list_items(batch, i);
        size_t count = recall->shift ? chain.sorted.count : 2;
        uint64_t greatest = 0;
        for (size_t k = 0; k < count; k++)
            greatest = CW_MAX(greatest, items[k]);
        cw_zones_add(&recall->greatest, greatest);
        mark(&recall->marks, hash_facets(items, count, recall->shift));
    }
    return true;
}

static bool recall_batch(cell_recall *recall, const cw_list_batch *batch) {
    bool ok = true;
    for (size_t i = 0; ok && i < batch->ends.count; i++) {
        if (!is_marked(&recall->marks,
                       hash_facets(cw_list_items(batch, i), cw_list_size(batch, i), recall->shift)))
            continue;
        pthread_mutex_lock(&recall->stepping);
        ok = recall->step(recall->context, batch->first + i, cw_list_items(batch, i), cw_list_size(batch, i));
        pthread_mutex_unlock(&recall->stepping);
    }
    return ok;
}

/* No two old chains are congruent, so their order does not matter. */
static bool recall_cells(void *context, cw_range range) {
    cell_recall *recall = context;
    const cw_lists *chains = &recall->labelling->cells->chains;
    uint64_t first_item, end_item, fields = chains->items.shape.fields;
    bool matters;
    CW_TRY(
        cw_lists_locate(chains, range.first, &first_item) && cw_lists_locate(chains, range.end, &end_item) &&
        cw_zones_meet(&recall->greatest, &chains->items, first_item / fields, end_item / fields, &matters));
    size_t most_items = cw_batch_items(cw_store_space(recall->labelling->store));
    for (CW_AUTO_BATCH batch = {0}; matters && range.first < range.end; range.first += batch.ends.count)
        CW_TRY(cw_lists_measure(chains, range.first, range.end, most_items, &batch) &&
               cw_lists_fill(chains, &batch) && recall_batch(recall, &batch));
    return true;
}

bool cw_find_old_cells(const cw_labelling *labelling, cw_old_cell_visitor recall, void *context) {
    const cw_workspace *space = cw_store_space(labelling->store);
    unsigned shift = labelling->dimension > 1;
    uint64_t facets = cw_rows(&labelling->complex->cells[labelling->dimension - 1].first);
    CW_SCOPED(close_recall)
    cell_recall state = {{0}, labelling, shift, recall, context, .stepping = PTHREAD_MUTEX_INITIALIZER};
    return open_filter(&state.marks, space, labelling->labels.rows) &&
           cw_zones_open(&state.greatest, facets << shift, space->block_shift) &&
           cw_lists_in_chunks(space, labelling->input, labelling->old_inputs, mark_cells, &state) &&
           cw_in_chunks(space, 0, labelling->old_classes, recall_cells, &state);
}
