/* Finds the cells whose boundary has a boundary. Each cell two dimensions down gets a random word, and
 * each facet the signed sum of those of its chain. The sum over a closed cell's facets is then zero. That
 * takes a join of words instead of one of lists, and one pass over the chains of each dimension. */
#include "weld/closure.h"

#include <assert.h>

#include "base/hash.h"
#include "external/join.h"
#include "store/shared.h"

typedef struct {
    cw_view facet_sums;
    const cw_complex *complex;
    const cw_lists *facets;
    cw_join sums;
    cw_open_step found;
    void *context;
} closure_check;

static void close_check(closure_check *check) { cw_join_close(&check->sums); }

static uint64_t add_term(const cw_complex *complex, uint64_t sum, uint64_t word, bool negative) {
    if (!cw_is_oriented(complex))
        return sum ^ word;
    return negative ? sum - word : sum + word;
}

static bool read_facet_sums(const cw_view *view, uint64_t first, size_t count, uint64_t *sums) {
    const closure_check *check = (const closure_check *)view;
    bool edges = cw_lists_are_pairs(check->facets);
    CW_AUTO_BATCH batch = {0};
    for (uint64_t end = first + count; first < end; first += batch.ends.count) {
        CW_TRY(cw_lists_measure(check->facets, first, end, cw_batch_items(check->complex->space), &batch));
        CW_TRY(cw_lists_fill(check->facets, &batch));
        for (size_t i = 0, at = 0; i < batch.ends.count; i++) {
            uint64_t sum = 0;
            for (; at < batch.ends.items[i]; at++) {
                uint64_t term = edges ? cw_term(batch.items.items[at], at % 2 == 0) : batch.items.items[at];
                sum = add_term(check->complex, sum, cw_mix(cw_term_cell(term), 0), cw_term_is_negative(term));
            }
            *sums++ = sum;
        }
    }
    return true;
}

static bool check_batch(void *context, cw_range range, cw_list_batch *batch) {
    const closure_check *check = context;
    CW_AUTO cw_words sums = {0}, open = {0};
    CW_TRY(cw_join_load(&check->sums, batch->first_item, batch->items.count, batch->items.items, &sums));
    for (size_t i = 0, at = 0; i < batch->ends.count; i++) {
        uint64_t sum = 0;
        for (; at < batch->ends.items[i]; at++)
            sum = add_term(check->complex, sum, sums.items[at], cw_term_is_negative(batch->items.items[at]));
        if (sum != 0)
            CW_TRY(cw_push(&open, range.first + i));
    }
    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t i = 0; i < open.count; i++)
        CW_TRY(check->found(check->context, open.items[i]));
    cw_gate_leave(range.job, 0);
    return true;
}

bool cw_each_open_class(const cw_complex *complex, unsigned dimension, uint64_t first, cw_open_step found,
                        void *context) {
    assert(dimension >= 2);
    if (dimension == 2 && !complex->facts->has_raw_chains)
        return true; /* rings are closed */
    const cw_lists *chains = &complex->cells[dimension].chains;
    const cw_lists *facets = &complex->cells[dimension - 1].chains;
    CW_AUTO_SHARED_VIEW all_sums = {0};
    CW_SCOPED(close_check)
    closure_check check = {
        .facet_sums = {.rows = cw_list_count(facets), .fields = 1, .read = read_facet_sums},
        .complex = complex,
        .facets = facets,
        .found = found,
        .context = context};
    uint64_t first_item;
    CW_TRY(cw_shared_view_open(&all_sums, complex->space->team, &check.facet_sums));
    CW_TRY(cw_lists_locate(chains, first, &first_item));
    CW_TRY(cw_join_open(&check.sums, complex->space, &chains->items.view, first_item, CW_TERM_KEYS,
                        &all_sums.view));
    CW_TRY(cw_lists_in_chunks(complex->space, chains, first, check_batch, &check));
    return cw_team_wait(complex->space->team);
}
