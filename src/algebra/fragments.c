/* Expands the term of a cell into those of its fragments. Fragments are numbered in the order of their
 * cells, so two numbers stand for any count of them. It costs one word for each fragment. */
#include "algebra/fragments.h"

static bool read_bounds(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    if (count == 0)
        return true;
    const cw_column *ends = ((const cw_bounds_view *)view)->ends;
    if (first == 0) {
        rows[0] = 0;
        CW_TRY(cw_column_read(ends, 0, count, rows + 1));
    } else {
        CW_TRY(cw_column_read(ends, first - 1, count + 1, rows));
    }

    bool ascends = true;
    for (size_t i = count; i-- > 0;) { /* backwards, to spread the ends out in place */
        ascends &= rows[i] <= rows[i + 1];
        rows[2 * i + 1] = rows[i + 1];
        rows[2 * i] = rows[i];
    }
    if (!ascends)
        return cw_fail_bug("a cell's fragments end before they start");
    return true;
}

cw_bounds_view cw_bounds_of(const cw_column *ends) {
    return (cw_bounds_view){.view = {.rows = cw_rows(ends), .fields = 2, .read = read_bounds}, .ends = ends};
}

bool cw_push_fragments(uint64_t term, const uint64_t bounds[2], cw_words *fragments) {
    uint64_t count = bounds[1] - bounds[0];
    bool reversed = cw_term_is_negative(term);
    CW_TRY(cw_reserve(fragments, fragments->count + count));
    for (uint64_t i = 0; i < count; i++) {
        uint64_t fragment = reversed ? bounds[1] - 1 - i : bounds[0] + i;
        fragments->items[fragments->count++] = cw_term(fragment, reversed);
    }
    return true;
}
