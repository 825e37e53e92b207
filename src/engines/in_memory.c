/* Labels vertices with a k-d tree, and cells with a dictionary of the rows of Δp·Pp. These are the
 * textbook methods, and share no search with the stream engine, so each checks the other. They hold all
 * cells of a dimension, some hundred bytes for each, and so step outside the budget if the machine has
 * room. */
#include "engines/in_memory.h"

#include <assert.h>

#include "base/hash.h"
#include "base/machine.h"
#include "base/progress.h"
#include "base/table.h"
#include "engines/points.h"

/* Upper estimates for the hungriest engine, with the slack of growing arrays. */
enum {
    BYTES_PER_VERTEX = 48 + CW_TREE_BYTES_PER_POINT,
    BYTES_PER_CELL = 32 + CW_TABLE_BYTES_EACH,
    BYTES_PER_TERM = 112
};

enum { ROWS_BETWEEN_REPORTS = 4096 };

static bool report_progress(uint64_t row, uint64_t rows) {
    if (row % ROWS_BETWEEN_REPORTS != 0)
        return true;
    return cw_progress_advance(CW_MIN(ROWS_BETWEEN_REPORTS, rows - row));
}

static void restore_budget(const size_t *budget) { cw_memory_set_budget(*budget); }

static bool leave_budget(const cw_labelling *labelling, uint64_t bytes) {
    if (labelling->old_inputs)
        return cw_fail("the store already holds a merge, and only the stream engine can add to one; "
                       "use --engine stream");
    size_t spare = cw_machine_spare_memory();
    if (bytes > spare)
        return cw_fail_system(
            "this engine works in memory and needs about %zu MiB for the cells of dimension "
            "%u, but the machine has %zu MiB to spare; use --engine stream",
            bytes / CW_MIB + 1, labelling->dimension, spare / CW_MIB);
    cw_memory_set_budget(cw_memory_budget() + spare);
    return true;
}

static bool put_label(cw_labelling *labelling, uint64_t row, uint64_t label) {
    return cw_scatter_put(&labelling->labels, cw_bins_lane(labelling->labels.bins, 0), row, label);
}

#define ANCHORED (CW_NONE - 1)

typedef struct {
    cw_metric metric;
    const double *points;
    uint64_t *seeds; /* for each vertex; CW_NONE until a seed takes it, or ANCHORED */
    size_t seed;
} vertex_search;

static void take_if_near(void *context, size_t vertex) {
    vertex_search *search = context;
    if (search->seeds[vertex] == CW_NONE &&
        cw_within_epsilon(&search->metric, search->points + 3 * search->seed, search->points + 3 * vertex))
        search->seeds[vertex] = search->seed;
}

/* Seeds lie more than ε apart, so each vertex is found by a bounded number of searches. */
static bool find_seeds(vertex_search *search, size_t count) {
    CW_AUTO size_t *originals = cw_allocate(count * sizeof *originals);
    CW_TRY(originals);
    CW_SCOPED(cw_point_tree_close) cw_point_tree *tree = cw_point_tree_open(search->points, count, originals);
    if (!tree)
        return cw_fail_system("out of memory: the vertices do not fit in a tree; use --engine stream");
    double reach = search->metric.epsilon * (1 + 1e-9); /* covers the rounding of the test */
    for (size_t vertex = 0; vertex < count; vertex++) {
        search->seed = vertex;
        if (search->seeds[vertex] == ANCHORED)
            search->seeds[vertex] = vertex; /* so that it is neither taken nor labelled */
        else if (originals[vertex] != vertex)
            search->seeds[vertex] = search->seeds[originals[vertex]];
        else if (search->seeds[vertex] == CW_NONE)
            cw_point_tree_search(tree, search->points + 3 * vertex, reach, take_if_near, search);
        CW_TRY(report_progress(vertex, count));
    }
    return true;
}

static bool start_seeds(const cw_view *anchors, size_t count, uint64_t *seeds) {
    cw_fill_with_none(seeds, count);
    if (!anchors)
        return true;
    CW_TRY(anchors->read(anchors, 0, count, seeds));
    for (size_t vertex = 0; vertex < count; vertex++)
        if (seeds[vertex] != CW_NONE)
            seeds[vertex] = ANCHORED;
    return true;
}

bool cw_label_vertices_in_memory(cw_labelling *labelling) {
    size_t count = labelling->points->rows;
    CW_SCOPED(restore_budget) __attribute__((unused)) size_t budget = cw_memory_budget();
    CW_TRY(leave_budget(labelling, count * BYTES_PER_VERTEX));
    CW_AUTO double *points = cw_allocate(3 * count * sizeof *points);
    CW_AUTO uint64_t *seeds = cw_allocate(count * sizeof *seeds);
    vertex_search search = {.metric = *labelling->metric, .points = points, .seeds = seeds};
    CW_TRY(points);
    CW_TRY(seeds);
    CW_TRY(labelling->points->read(labelling->points, 0, count, (uint64_t *)points));
    cw_metric_embed(&search.metric, points, count, 3);
    cw_progress_expect(count);
    CW_TRY(start_seeds(labelling->anchors, count, seeds));
    CW_TRY(find_seeds(&search, count));
    for (size_t vertex = 0; vertex < count; vertex++)
        if (seeds[vertex] != vertex)
            CW_TRY(put_label(labelling, vertex, cw_term(seeds[vertex], false)));
    return true;
}

struct cw_dictionary {
    cw_labelling *labelling;
    uint64_t row;
    CW_ARRAY(cw_pair) entries; /* of the open row: column and coefficient */
    cw_list_batch keys;        /* the entries of each class, with the first coefficient made positive */
    cw_words first_members;    /* for each key the term of the row that brought it */
    cw_table table;            /* of the keys' numbers */
};

static void free_dictionary(cw_dictionary *dictionary) {
    cw_free(dictionary->entries.items);
    cw_list_batch_free(&dictionary->keys);
    cw_free(dictionary->first_members.items);
    cw_free(dictionary->table.slots);
}

bool cw_dictionary_add(cw_dictionary *dictionary, uint64_t column, int64_t coefficient) {
    return cw_push(&dictionary->entries, (cw_pair){.key = column, .value = (uint64_t)coefficient});
}

/* Sorts, adds up and drops zeros; returns how many entries remain. */
static size_t reduce(cw_pair *entries, size_t count, bool modulo_two) {
    cw_sort_pairs(entries, count);
    size_t kept = 0;
    for (size_t i = 0; i < count;) {
        cw_pair sum = {.key = entries[i].key};
        while (i < count && entries[i].key == sum.key)
            sum.value += entries[i++].value;
        if (modulo_two)
            sum.value %= 2;
        if (sum.value)
            entries[kept++] = sum;
    }
    return kept;
}

static cw_pair *find_slot(const cw_dictionary *dictionary, uint64_t hash, const uint64_t *key, size_t size) {
    const cw_list_batch *keys = &dictionary->keys;
    cw_pair *slot = NULL;
    do
        slot = cw_table_probe(&dictionary->table, hash, slot);
    while (slot->value != CW_VACANT &&
           (cw_list_size(keys, slot->value) != size ||
            memcmp(cw_list_items(keys, slot->value), key, size * sizeof *key) != 0));
    return slot;
}

bool cw_dictionary_end_row(cw_dictionary *dictionary) {
    cw_labelling *labelling = dictionary->labelling;
    cw_pair *entries = dictionary->entries.items;
    size_t count = reduce(entries, dictionary->entries.count, !cw_is_oriented(labelling->complex));
    uint64_t row = dictionary->row++;
    dictionary->entries.count = 0;
    CW_TRY(report_progress(row, labelling->labels.rows));
    if (count == 0)
        return put_label(labelling, row, CW_COLLAPSED);
    bool negated = (int64_t)entries[0].value < 0;
    for (size_t i = 0; negated && i < count; i++)
        entries[i].value = -entries[i].value;
    const uint64_t *key = (const uint64_t *)entries;
    uint64_t hash = cw_hash(entries, count * sizeof *entries, 0);
    CW_TRY(cw_table_reserve(&dictionary->table, dictionary->table.count + 1));
    cw_pair *slot = find_slot(dictionary, hash, key, 2 * count);
    if (slot->value != CW_VACANT)
        return put_label(labelling, row,
                         cw_term_negated_if(dictionary->first_members.items[slot->value], negated));
    cw_table_fill(&dictionary->table, slot, hash, dictionary->first_members.count);
    CW_TRY(cw_push(&dictionary->first_members, cw_term(row, negated)));
    CW_TRY(cw_append(&dictionary->keys.items, key, 2 * count));
    return cw_list_close(&dictionary->keys);
}

static void free_factors(cw_factors *factors) {
    cw_list_batch_free(&factors->delta);
    cw_list_batch_free(&factors->map);
}

bool cw_label_cells_in_memory(cw_labelling *labelling, cw_formula formula) {
    const cw_cells *facets = &labelling->complex->cells[labelling->dimension - 1];
    cw_matrix delta = cw_matrix_of_cells(labelling->input);
    cw_matrix map = cw_matrix_of_map(&facets->map.view);
    size_t cells = cw_matrix_rows(delta);
    CW_SCOPED(restore_budget) __attribute__((unused)) size_t budget = cw_memory_budget();
    CW_TRY(leave_budget(labelling, (cells + cw_matrix_rows(map)) * BYTES_PER_CELL +
                                       cw_matrix_terms(delta) * BYTES_PER_TERM));
    CW_SCOPED(free_factors) cw_factors factors = {.classes = cw_rows(&facets->first)};
    CW_SCOPED(free_dictionary) cw_dictionary dictionary = {.labelling = labelling};
    CW_TRY(cw_matrix_read(delta, 0, cells, &factors.delta));
    CW_TRY(cw_matrix_read(map, 0, cw_matrix_rows(map), &factors.map));
    cw_progress_expect(cells);
    CW_TRY(formula(&factors, &dictionary));
    assert(dictionary.row == cells);
    return true;
}
