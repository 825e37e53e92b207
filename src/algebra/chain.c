/* Adds up the terms of a chain. They are sorted, so that equal cells meet; only if some cancel does it take a
 * second pass, to take those out of the order in which they came. It costs a sort of the chain. */
#include "algebra/chain.h"

#include <stdlib.h>

#include "base/term.h"

enum { MOST_SORTED_BY_HAND = 8 };

/* Most chains are a handful of terms, for which calling a sort costs more than sorting. */
static void sort_terms(uint64_t *terms, size_t count) {
    if (count > MOST_SORTED_BY_HAND) {
        cw_sort_words(terms, count);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        for (size_t k = i; k > 0; k--) {
            uint64_t low = CW_MIN(terms[k - 1], terms[k]);
            uint64_t high = CW_MAX(terms[k - 1], terms[k]);
            terms[k - 1] = low;
            terms[k] = high;
        }
    }
}

static void add_up(cw_chain *chain, bool oriented) {
    uint64_t *sorted = chain->sorted.items;
    size_t kept = 0;
    for (size_t start = 0, end = 0; start < chain->sorted.count; start = end) {
        uint64_t cell = cw_term_cell(sorted[start]);
        int64_t sum = 0;
        for (; end < chain->sorted.count && cw_term_cell(sorted[end]) == cell; end++)
            sum += cw_term_is_negative(sorted[end]) ? -1 : 1;
        size_t copies = (size_t)labs(sum);
        if (!oriented)
            copies %= 2;
        chain->heavy |= copies > 1;
        chain->cancelled |= copies < end - start;
        while (copies--)
            sorted[kept++] = cw_term(cell, oriented && sum < 0);
    }
    chain->sorted.count = kept;
}

/* Each term of `sorted` admits the earliest equal one. */
static bool keep_survivors(const cw_chain *chain, uint64_t *terms, size_t count) {
    const cw_words *sorted = &chain->sorted;
    CW_AUTO size_t *admitted = cw_allocate_zeroed((sorted->count + 1) * sizeof *admitted);
    CW_TRY(admitted);
    for (size_t i = 0, kept = 0; i < count; i++) {
        size_t first = cw_lower_bound(sorted->items, sorted->count, terms[i]);
        size_t next = first + admitted[first];
        if (next < sorted->count && sorted->items[next] == terms[i]) {
            admitted[first]++;
            terms[kept++] = terms[i];
        }
    }
    return true;
}

bool cw_chain_reduce(cw_chain *chain, uint64_t *terms, size_t count, bool oriented) {
    CW_TRY(cw_resize(&chain->sorted, count));
    uint64_t *sorted = chain->sorted.items;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t term = terms[i];
        terms[kept] = term;
        sorted[kept] = term;
        kept += term != CW_NONE; /* without a branch; the next term overwrites a collapsed one */
    }
    chain->sorted.count = kept;
    chain->heavy = false;
    chain->cancelled = false;
    sort_terms(sorted, kept);
    bool repeats = false;
    for (size_t i = 1; i < kept; i++)
        repeats |= cw_term_cell(sorted[i] ^ sorted[i - 1]) == 0;
    if (repeats)
        add_up(chain, oriented);
    if (chain->cancelled)
        return keep_survivors(chain, terms, kept);
    return true;
}
