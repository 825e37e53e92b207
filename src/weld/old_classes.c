/* Finds the classes of earlier merges that new input may join. The merged tables are also the dictionaries
 * of a store that grows, so it needs no index: the new input marks a filter of bits, and only the old
 * classes that pass it take part in the merge. It costs a pass over the new input, and one over those old
 * blocks whose bounds come near it. */
#include <stdatomic.h>

#include "catalogue/measures.h"
#include "model/geometry.h"
#include "store/zones.h"
#include "weld/chain.h"
#include "weld/stream.h"

#define DISTRICT_WIDTH 256.0 /* in ε */
#define WIDENING 4

enum { PARTS_OF_MEMORY = 4, WORD_BITS = 64 };

typedef struct {
    _Atomic uint64_t *words;
    size_t bits;
} filter;

static bool open_filter(filter *marks, const cw_workspace *space, uint64_t entries) {
    size_t words = CW_MIN(entries + 1, cw_items_that_fit(space, sizeof(uint64_t), PARTS_OF_MEMORY));
    marks->bits = WORD_BITS * words;
    marks->words = cw_allocate_zeroed(words * sizeof(uint64_t));
    return marks->words != NULL;
}

static bool is_marked(const filter *marks, uint64_t hash) {
    size_t bit = cw_hash_pick(hash, marks->bits);
    uint64_t word = atomic_load_explicit(&marks->words[bit / WORD_BITS], memory_order_relaxed);
    return word >> (bit % WORD_BITS) & 1;
}

static void mark(filter *marks, uint64_t hash) {
    size_t bit = cw_hash_pick(hash, marks->bits);
    if (!is_marked(marks, hash)) {
        marks->words[bit / WORD_BITS] |= (uint64_t)1 << (bit % WORD_BITS);
    }
}

typedef struct {
    filter marks;
    const cw_labelling *labelling;
    const cw_metric *metric;
    cw_grid districts;
    cw_box box;
    cw_column *seeds;
} seed_search;

static void free_seed_search(seed_search *search) { cw_free((void *)search->marks.words); }

static bool mark_districts(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    seed_search *search = context;
    double *points = (double *)rows;
    cw_box_include(&search->box, points, count);
    cw_metric_embed(search->metric, points, count, 3);
    for (size_t i = 0; i < count; i++) {
        cw_cubes cubes;
        cw_grid_cover(&search->districts, points + 3 * i, &cubes);
        for (int64_t x = cubes.low[0]; x <= cubes.high[0]; x++)
            for (int64_t y = cubes.low[1]; y <= cubes.high[1]; y++)
                for (int64_t z = cubes.low[2]; z <= cubes.high[2]; z++)
                    mark(&search->marks, cw_cube_hash(x, y, z));
    }
    return true;
}

static bool find_marked_classes(const seed_search *search, cw_range range, cw_words *classes) {
    const cw_column *positions = cw_positions(search->labelling->complex);
    CW_AUTO_ARRAY(cw_position) rows = {0};
    for (uint64_t first = range.first; first < range.end; first += (uint64_t)1 << positions->block_shift) {
        cw_block block;
        CW_TRY(cw_column_outline(positions, first >> positions->block_shift, &block));
        cw_box box = cw_block_box(&block);
        if (!cw_boxes_meet(&box, &search->box))
            continue;
        CW_TRY(cw_resize(&rows, block.rows));
        CW_TRY(cw_column_read(positions, first, block.rows, rows.items));
        for (size_t i = 0; i < block.rows; i++) {
            double *point = rows.items[i].point;
            if (!cw_box_holds(&search->box, point))
                continue;
            cw_metric_embed(search->metric, point, 1, 3);
            if (is_marked(&search->marks, cw_grid_hash(&search->districts, point)))
                CW_TRY(cw_push(classes, first + i));
        }
    }
    return true;
}

static bool collect_seeds(void *context, cw_range range) {
    const seed_search *search = context;
    const cw_labelling *labelling = search->labelling;
    const cw_workspace *space = labelling->complex->space;
    CW_AUTO cw_words classes = {0}, members = {0}, points = {0};
    CW_AUTO_ARRAY(cw_open_vertex) seeds = {0};
    CW_TRY(find_marked_classes(search, range, &classes));
    size_t count = classes.count;
    CW_TRY(cw_resize(&members, count));
    CW_TRY(cw_resize(&points, 3 * count));
    CW_TRY(cw_resize(&seeds, count));
    CW_TRY(
        cw_gather(space, &labelling->cells->first.view, classes.items, count, CW_PLAIN_KEYS, members.items));
    CW_TRY(cw_gather(space, labelling->points, members.items, count, CW_PLAIN_KEYS, points.items));
    cw_metric_embed(search->metric, (double *)points.items, count, 3);
    for (size_t i = 0; i < count; i++) {
        seeds.items[i] = (cw_open_vertex){.key = classes.items[i], .fallback = CW_NONE};
        memcpy(seeds.items[i].point, points.items + 3 * i, sizeof seeds.items[i].point);
    }
    CW_TRY(cw_gate_enter(range.job, 0));
    CW_TRY(cw_column_append(search->seeds, count, seeds.items));
    cw_gate_leave(range.job, 0);
    return true;
}

bool cw_find_old_seeds(const cw_labelling *labelling, const cw_metric *metric, cw_column *seeds) {
    const cw_workspace *space = labelling->complex->space;
    /* Classes are found by their positions, which lie within ε of their seeds, and rounding may add to that.
     */
    cw_metric wider = {.epsilon = WIDENING * metric->epsilon};
    CW_SCOPED(free_seed_search)
    seed_search search = {.labelling = labelling,
                          .metric = metric,
                          .districts = cw_grid_of(&wider, DISTRICT_WIDTH / WIDENING, 0),
                          .box = CW_EMPTY_BOX,
                          .seeds = seeds};
    CW_TRY(open_filter(&search.marks, space, labelling->labels.rows));
    CW_TRY(cw_view_scan(labelling->points, space, labelling->old_inputs, labelling->points->rows,
                        mark_districts, &search));
    cw_metric_widen(metric, &search.box, search.districts.reach);
    CW_TRY(cw_in_chunks(space, 0, labelling->old_classes, collect_seeds, &search));
    return cw_column_flush(seeds);
}

typedef struct {
    filter marks;
    const cw_labelling *labelling;
    unsigned shift; /* from a chain's items to cells */
    cw_old_cell_visitor visit;
    void *context;
    cw_zones greatest; /* the greatest item of each new chain, which a congruent one has too */
    pthread_mutex_t visiting;
} cell_search;

static void free_cell_search(cell_search *search) {
    cw_free(search->marks.words);
    cw_free(search->greatest.marked);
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
    cell_search *search = context;
    bool oriented = cw_is_oriented(search->labelling->complex);
    CW_SCOPED(cw_chain_free) cw_chain chain = {0};
    CW_TRY(cw_merge_facets(search->labelling, batch));
    for (size_t i = 0; i < batch->ends.count; i++) {
        bool is_edge = search->shift == CW_PLAIN_KEYS;
        if (!is_edge)
            CW_TRY(cw_chain_reduce(&chain, cw_list_items(batch, i), cw_list_size(batch, i), oriented));
        const uint64_t *items = cw_list_items(batch, i);
        size_t count = is_edge ? 2 : chain.sorted.count;
        uint64_t greatest = 0;
        for (size_t k = 0; k < count; k++)
            greatest = CW_MAX(greatest, items[k]);
        cw_zones_add(&search->greatest, greatest);
        mark(&search->marks, hash_facets(items, count, search->shift));
    }
    return true;
}

static bool visit_marked(cell_search *search, const cw_list_batch *batch) {
    bool ok = true;
    for (size_t i = 0; ok && i < batch->ends.count; i++) {
        if (!is_marked(&search->marks,
                       hash_facets(cw_list_items(batch, i), cw_list_size(batch, i), search->shift)))
            continue;
        pthread_mutex_lock(&search->visiting);
        ok =
            search->visit(search->context, batch->first + i, cw_list_items(batch, i), cw_list_size(batch, i));
        pthread_mutex_unlock(&search->visiting);
    }
    return ok;
}

/* No two old chains are congruent, so their order does not matter. */
static bool search_range(void *context, cw_range range) {
    cell_search *search = context;
    const cw_lists *chains = &search->labelling->cells->chains;
    uint64_t first_item;
    uint64_t end_item;
    uint64_t fields = chains->items.shape.fields;
    bool matters;
    CW_TRY(cw_lists_locate(chains, range.first, &first_item));
    CW_TRY(cw_lists_locate(chains, range.end, &end_item));
    CW_TRY(
        cw_zones_meet(&search->greatest, &chains->items, first_item / fields, end_item / fields, &matters));
    size_t most_items = cw_batch_items(search->labelling->complex->space);
    if (!matters)
        return true;
    CW_AUTO_BATCH batch = {0};
    for (uint64_t first = range.first; first < range.end; first += batch.ends.count) {
        CW_TRY(cw_lists_measure(chains, first, range.end, most_items, &batch));
        CW_TRY(cw_lists_fill(chains, &batch));
        CW_TRY(visit_marked(search, &batch));
    }
    return true;
}

bool cw_find_old_cells(const cw_labelling *labelling, cw_old_cell_visitor visit, void *context) {
    const cw_workspace *space = labelling->complex->space;
    unsigned shift = labelling->dimension == 1 ? CW_PLAIN_KEYS : CW_TERM_KEYS;
    uint64_t facets = cw_rows(&labelling->complex->cells[labelling->dimension - 1].first);
    CW_SCOPED(free_cell_search)
    cell_search state = {.labelling = labelling,
                         .shift = shift,
                         .visit = visit,
                         .context = context,
                         .visiting = PTHREAD_MUTEX_INITIALIZER};
    CW_TRY(open_filter(&state.marks, space, labelling->labels.rows));
    CW_TRY(cw_zones_open(&state.greatest, facets << shift, space->block_shift));
    CW_TRY(cw_lists_in_chunks(space, labelling->input, labelling->old_inputs, mark_cells, &state));
    return cw_in_chunks(space, 0, labelling->old_classes, search_range, &state);
}
