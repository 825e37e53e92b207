/* Turns labels into numbers of classes, the map, and the merged chains. A class's number is the count of
 * first members before its own, so numbers follow the input whatever the engine and the threads. One bit
 * for each cell, with running counts, answers that. It takes two passes over the new cells, and one join
 * with those bits. */
#include "weld/number.h"

#include <assert.h>

#include "base/vector.h"
#include "external/ordinals.h"
#include "store/shared.h"
#include "weld/chain.h"

typedef struct {
    cw_view
        first_members; /* for each new cell the row of its first member, or CW_NONE if it has no new one */
    cw_labelling *labelling;
    cw_tally *tally;
    cw_column labels;
    cw_ordinals ordinals;
    uint64_t first_class; /* of this process, in a team */
    cw_view own_ordinals; /* counted from there, and as long as the labels' stride */
    cw_shared_view all_ordinals;
    cw_join first_member_ordinals;
} numbering;

static void close_numbering(numbering *state) {
    cw_join_close(&state->first_member_ordinals);
    cw_shared_view_close(&state->all_ordinals);
    cw_ordinals_close(&state->ordinals);
    cw_column_close(&state->labels);
}

/* Labels are stored as distances back, since those pack well where first members are near. */
enum { IS_FIRST_MEMBER, HAS_COLLAPSED };
_Static_assert(CW_NONE - CW_COLLAPSED == HAS_COLLAPSED, "count_first_members subtracts instead of branching");

CW_VECTORISED static bool count_first_members(void *context, cw_range range, uint64_t *labels) {
    numbering *state = context;
    uint64_t collapsed = 0;
    uint64_t first_key = state->labelling->old_classes + state->labelling->labels.first + range.first;
    for (size_t i = 0; i < cw_range_size(range); i++) {
        uint64_t label = labels[i];
        uint64_t joined = cw_term(first_key + i - cw_term_cell(label), cw_term_is_negative(label));
        collapsed += label == CW_COLLAPSED;
        labels[i] = label >= CW_COLLAPSED ? CW_NONE - label : joined;
    }
    CW_TRY(cw_gate_enter(range.job, 0));
    CW_TRY(cw_ordinals_add(&state->ordinals, labels, cw_range_size(range), IS_FIRST_MEMBER));
    state->tally->collapsed += collapsed;
    cw_gate_leave(range.job, 0);
    return cw_column_write(&state->labels, range.first, cw_range_size(range), labels);
}

CW_INLINE void find_first_members(uint64_t first, size_t count, const uint64_t *labels,
                                  uint64_t *first_members) {
    for (size_t i = 0; i < count; i++) {
        uint64_t back = cw_term_cell(labels[i]);
        first_members[i] = labels[i] == HAS_COLLAPSED || back > first + i ? CW_NONE : first + i - back;
    }
}

static bool read_first_members(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const numbering *state = (const numbering *)view;
    CW_TRY(cw_column_read(&state->labels, first, count, rows));
    find_first_members(state->labelling->labels.first + first, count, rows, rows);
    return true;
}

static bool read_own_ordinals(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const numbering *state = (const numbering *)((const char *)view - offsetof(numbering, own_ordinals));
    uint64_t stored = cw_rows(&state->ordinals.table);
    size_t present = first < stored ? CW_MIN(count, stored - first) : 0;
    if (present > 0)
        CW_TRY(cw_column_read(&state->ordinals.table, first, present, rows));
    cw_ordinal_row *ordinal_rows = (cw_ordinal_row *)rows;
    for (size_t i = 0; i < present; i++)
        ordinal_rows[i].before += state->first_class;
    for (size_t i = present; i < count; i++)
        ordinal_rows[i] = (cw_ordinal_row){0};
    return true;
}

static bool join_ordinals(numbering *state) {
    const cw_workspace *space = state->labelling->complex->space;
    cw_share classes;
    CW_TRY(cw_team_share(space->team, state->ordinals.total, &classes));
    state->first_class = classes.first;
    uint64_t rows =
        space->team ? state->labelling->labels.stride >> CW_ORDINAL_SHIFT : cw_rows(&state->ordinals.table);
    state->own_ordinals = (cw_view){.rows = rows, .fields = 2, .read = read_own_ordinals};
    CW_TRY(cw_shared_view_open(&state->all_ordinals, space->team, &state->own_ordinals));
    return cw_join_open(&state->first_member_ordinals, space, &state->first_members, 0, CW_ORDINAL_SHIFT,
                        &state->all_ordinals.view);
}

/* Writes the map and the first members for a range of input cells, and lists the first members among them. */
CW_VECTORISED static bool number_range(numbering *state, cw_range range, cw_words *first_members) {
    const cw_labelling *labelling = state->labelling;
    uint64_t first = range.first - labelling->old_inputs;
    uint64_t old_classes = labelling->old_classes;
    uint64_t first_class = 0;
    size_t count = cw_range_size(range);
    size_t found = 0;
    CW_AUTO cw_words labels = {0}, ordinals = {0};
    CW_TRY(cw_view_load(&state->labels.view, first, count, &labels));
    CW_TRY(cw_resize(first_members, count));
    find_first_members(labelling->labels.first + first, count, labels.items, first_members->items);
    CW_TRY(cw_join_load(&state->first_member_ordinals, first, count, first_members->items, &ordinals));
    const cw_ordinal_row *ordinal_rows = (const cw_ordinal_row *)ordinals.items;
    for (size_t i = 0; i < count; i++) {
        uint64_t label = labels.items[i];
        uint64_t first_member = first_members->items[i];
        uint64_t merged = old_classes + (first_member == CW_NONE ? first + i - cw_term_cell(label)
                                                                 : cw_ordinal(ordinal_rows[i], first_member));
        labels.items[i] = label == HAS_COLLAPSED ? CW_NONE : cw_term(merged, cw_term_is_negative(label));
        first_members->items[found] = range.first + i; /* without a branch; it stays only if counted */
        found += label == IS_FIRST_MEMBER;
    }
    first_members->count = found;
    if (found)
        first_class = cw_term_cell(labels.items[first_members->items[0] - range.first]) - state->first_class;
    CW_TRY(cw_column_write(&labelling->cells->map, range.first, count, labels.items));
    return cw_column_write(&labelling->cells->first, first_class, found, first_members->items);
}

static bool number_vertices(void *context, cw_range range) {
    CW_AUTO cw_words first_members = {0};
    return number_range(context, range, &first_members);
}

/* Shrinks the batch to the reduced chains of the first members. */
static bool keep_first_members(const cw_labelling *labelling, cw_words first_members, cw_list_batch *batch,
                               uint64_t *heavy) {
    bool oriented = cw_is_oriented(labelling->complex);
    bool edges = labelling->dimension == 1;
    CW_SCOPED(cw_chain_free) cw_chain chain = {0};
    size_t kept = 0;
    for (size_t i = 0; i < first_members.count; i++) {
        size_t list = first_members.items[i] - batch->first;
        size_t size = 2;
        uint64_t *terms = cw_list_items(batch, list);
        if (!edges) {
            CW_TRY(cw_chain_reduce(&chain, terms, cw_list_size(batch, list), oriented));
            size = chain.sorted.count;
            *heavy += chain.heavy;
        }
        for (size_t k = 0; k < size; k++)
            batch->items.items[kept++] = terms[k];
        first_members.items[i] = kept;
    }
    batch->items.count = kept;
    batch->ends.count = 0;
    return cw_append(&batch->ends, first_members.items, first_members.count);
}

static bool number_cells(void *context, cw_range range, cw_list_batch *batch) {
    numbering *state = context;
    cw_labelling *labelling = state->labelling;
    CW_AUTO cw_words first_members = {0};
    uint64_t heavy = 0;
    CW_TRY(number_range(state, range, &first_members));
    CW_TRY(cw_merge_facets(labelling, batch));
    CW_TRY(keep_first_members(labelling, first_members, batch, &heavy));
    CW_TRY(cw_gate_enter(range.job, 0));
    cw_lists_reserve(&labelling->cells->chains, batch);
    state->tally->heavy += heavy;
    cw_gate_leave(range.job, 0);
    return cw_lists_write(&labelling->cells->chains, batch);
}

bool cw_number_classes(cw_labelling *labelling) {
    const cw_workspace *space = labelling->complex->space;
    cw_cells *cells = labelling->cells;
    uint64_t count = labelling->labels.rows;
    CW_SCOPED(close_numbering)
    numbering state = {.first_members = {.rows = count, .fields = 1, .read = read_first_members},
                       .labelling = labelling,
                       .tally = &cells->tally};
    CW_TRY(cw_column_open_scratch(&state.labels, space, CW_INTEGERS(1)));
    CW_TRY(cw_ordinals_open(&state.ordinals, space));
    cw_column_reserve(&state.labels, count);
    CW_TRY(cw_scatter_each(&labelling->labels, count_first_members, &state));
    cw_scatter_close(&labelling->labels);
    CW_TRY(cw_column_flush(&state.labels));
    CW_TRY(cw_ordinals_finish(&state.ordinals));
    CW_TRY(join_ordinals(&state));
    assert(state.ordinals.total <= count);
    cw_column_reserve(&cells->map, count);
    cw_column_reserve(&cells->first, state.ordinals.total);
    if (labelling->dimension == 0)
        CW_TRY(cw_in_chunks(space, labelling->old_inputs, labelling->old_inputs + count, number_vertices,
                            &state));
    else
        CW_TRY(cw_lists_in_chunks(space, labelling->input, labelling->old_inputs, number_cells, &state));
    return cw_complex_flush(labelling->complex) && cw_team_wait(space->team);
}
