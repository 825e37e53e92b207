#include "weld/number.h"

#include "base/vector.h"
#include "external/ordinals.h"
#include "store/shared.h"
#include "weld/chain.h"

/* A class's id is the rank of its founder among all founders. */
typedef struct {
    cw_view founders; /* for each new cell the row of its founder, or CW_NONE if it has no new one */
    cw_labelling *labelling;
    cw_tally *tally;
    cw_column labels;
    cw_ordinals ranks;
    uint64_t first_class; /* of this process, in a team */
    cw_view own_ranks;    /* counted from there, and as long as the labels' stride */
    cw_shared_view all_ranks;
    cw_join founder_ranks;
} numbering;

static void close_numbering(numbering *state) {
    cw_join_close(&state->founder_ranks);
    cw_shared_view_close(&state->all_ranks);
    cw_ordinals_close(&state->ranks);
    cw_column_close(&state->labels);
}

/* Labels are stored as distances back, since those pack well where founders are near. */
enum { IS_FOUNDER, HAS_COLLAPSED };

CW_VECTORISED static bool rank_founders(void *context, cw_range range, uint64_t *labels) {
    numbering *state = context;
    uint64_t collapsed = 0,
             first_key = state->labelling->old_classes + state->labelling->labels.first + range.first;
    for (size_t i = 0; i < cw_range_size(range); i++) {
        uint64_t label = labels[i],
                 joined = cw_term(first_key + i - cw_term_cell(label), cw_term_is_negative(label));
        collapsed += label == CW_COLLAPSED;
        labels[i] = label >= CW_COLLAPSED ? CW_NONE - label : joined;
    }
    CW_TRY(cw_gate_enter(range.job, 0) &&
           cw_ordinals_add(&state->ranks, labels, cw_range_size(range), IS_FOUNDER));
    state->tally->collapsed += collapsed;
    cw_gate_leave(range.job, 0);
    return cw_column_write(&state->labels, range.first, cw_range_size(range), labels);
}

CW_INLINE void find_founders(uint64_t first, size_t count, const uint64_t *labels, uint64_t *founders) {
    for (size_t i = 0; i < count; i++) {
        uint64_t back = cw_term_cell(labels[i]);
        founders[i] = labels[i] == HAS_COLLAPSED || back > first + i ? CW_NONE : first + i - back;
    }
}

static bool read_founders(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const numbering *state = (const numbering *)view;
    CW_TRY(cw_column_read(&state->labels, first, count, rows));
    find_founders(state->labelling->labels.first + first, count, rows, rows);
    return true;
}

static bool read_own_ranks(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const numbering *state = (const numbering *)((const char *)view - offsetof(numbering, own_ranks));
    uint64_t stored = cw_rows(&state->ranks.table);
    size_t present = first < stored ? CW_MIN(count, stored - first) : 0;
    CW_TRY(present == 0 || cw_column_read(&state->ranks.table, first, present, rows));
    for (size_t i = 0; i < count; i++)
        ((cw_ordinal_row *)rows)[i] =
            i < present ? (cw_ordinal_row){rows[2 * i], rows[2 * i + 1] + state->first_class}
                        : (cw_ordinal_row){0};
    return true;
}

static bool join_ranks(numbering *state) {
    const cw_workspace *space = cw_store_space(state->labelling->store);
    cw_share classes;
    CW_TRY(cw_team_share(space->team, state->ranks.total, &classes));
    state->first_class = classes.first;
    state->own_ranks = (cw_view){space->team ? state->labelling->labels.stride >> CW_ORDINAL_SHIFT
                                             : cw_rows(&state->ranks.table),
                                 2, read_own_ranks};
    return cw_shared_view_open(&state->all_ranks, space->team, &state->own_ranks) &&
           cw_join_open(&state->founder_ranks, space, &state->founders, 0, CW_ORDINAL_SHIFT,
                        &state->all_ranks.view);
}

/* Writes the map and the first members for a range of input cells, and lists its founders. */
CW_VECTORISED static bool number_range(numbering *state, cw_range range, cw_words *founders) {
    const cw_labelling *labelling = state->labelling;
    uint64_t first = range.first - labelling->old_inputs, old_classes = labelling->old_classes,
             first_class = 0;
    size_t count = cw_range_size(range), found = 0;
    CW_AUTO cw_words labels = {0}, ranks = {0};
    CW_TRY(cw_view_load(&state->labels.view, first, count, &labels) && cw_resize(founders, count));
    find_founders(labelling->labels.first + first, count, labels.items, founders->items);
    CW_TRY(cw_join_load(&state->founder_ranks, first, count, founders->items, &ranks));
    const cw_ordinal_row *rank_rows = (const cw_ordinal_row *)ranks.items;
    for (size_t i = 0; i < count; i++) {
        uint64_t label = labels.items[i], founder = founders->items[i];
        uint64_t merged = old_classes + (founder == CW_NONE ? first + i - cw_term_cell(label)
                                                            : cw_ordinal(rank_rows[i], founder));
        labels.items[i] = label == HAS_COLLAPSED ? CW_NONE : cw_term(merged, cw_term_is_negative(label));
        founders->items[found] = range.first + i;
        found += label == IS_FOUNDER;
    }
    founders->count = found;
    if (found)
        first_class = cw_term_cell(labels.items[founders->items[0] - range.first]) - state->first_class;
    return cw_column_write(&labelling->cells->map, range.first, count, labels.items) &&
           cw_column_write(&labelling->cells->first, first_class, found, founders->items);
}

static bool number_vertices(void *context, cw_range range) {
    CW_AUTO cw_words founders = {0};
    return number_range(context, range, &founders);
}

/* Shrinks the batch to the reduced chains of the founders. */
static bool keep_founders(const cw_labelling *labelling, cw_words founders, cw_list_batch *batch,
                          uint64_t *heavy) {
    bool oriented = cw_store_is_oriented(labelling->store), edges = labelling->dimension == 1;
    CW_SCOPED(cw_chain_free) cw_chain chain = {0};
    size_t kept = 0;
    for (size_t i = 0; i < founders.count; i++) {
        size_t list = founders.items[i] - batch->first, size = 2;
        uint64_t *terms = cw_list_items(batch, list);
        if (!edges) {
            CW_TRY(cw_chain_reduce(&chain, terms, cw_list_size(batch, list), oriented));
            size = chain.sorted.count;
            *heavy += chain.heavy;
        }
        for (size_t k = 0; k < size; k++)
            batch->items.items[kept++] = terms[k];
        founders.items[i] = kept;
    }
    batch->items.count = kept;
    batch->ends.count = 0;
    return cw_append(&batch->ends, founders.items, founders.count);
}

static bool number_cells(void *context, cw_range range, cw_list_batch *batch) {
    numbering *state = context;
    cw_labelling *labelling = state->labelling;
    CW_AUTO cw_words founders = {0};
    uint64_t heavy = 0;
    CW_TRY(number_range(state, range, &founders) && cw_merge_facets(labelling, batch));
    CW_TRY(keep_founders(labelling, founders, batch, &heavy) && cw_gate_enter(range.job, 0));
    cw_lists_reserve(&labelling->cells->chains, batch);
    state->tally->heavy += heavy;
    cw_gate_leave(range.job, 0);
    return cw_lists_write(&labelling->cells->chains, batch);
}

bool cw_number_classes(cw_labelling *labelling) {
    const cw_workspace *space = cw_store_space(labelling->store);
    cw_cells *cells = labelling->cells;
    uint64_t count = labelling->labels.rows;
    CW_SCOPED(close_numbering) numbering state = {{count, 1, read_founders}, labelling, &cells->tally};
    CW_TRY(cw_column_open_scratch(&state.labels, space, CW_INTEGERS(1)) &&
           cw_ordinals_open(&state.ranks, space));
    cw_column_reserve(&state.labels, count);
    CW_TRY(cw_scatter_each(&labelling->labels, rank_founders, &state));
    cw_scatter_close(&labelling->labels);
    CW_TRY(cw_column_flush(&state.labels) && cw_ordinals_finish(&state.ranks));
    CW_TRY(join_ranks(&state));
    cw_column_reserve(&cells->map, count);
    cw_column_reserve(&cells->first, state.ranks.total);
    CW_TRY(labelling->dimension == 0
               ? cw_in_chunks(space, labelling->old_inputs, labelling->old_inputs + count, number_vertices,
                              &state)
               : cw_lists_in_chunks(space, labelling->input, labelling->old_inputs, number_cells, &state));
    return cw_complex_flush(labelling->complex) && cw_team_wait(space->team);
}
