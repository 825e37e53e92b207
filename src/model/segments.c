#include "model/segments.h"

static bool read_bounds(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    if (count == 0)
        return true;
    const cw_column *ends = ((const cw_bounds_view *)view)->ends;
    rows[0] = 0;
    CW_TRY(first ? cw_column_read(ends, first - 1, count + 1, rows)
                 : cw_column_read(ends, 0, count, rows + 1));
    for (size_t i = count; i-- > 0;) {
        rows[2 * i + 1] = rows[i + 1];
        rows[2 * i] = rows[i];
    }
    return true;
}

cw_bounds_view cw_bounds_of(const cw_column *ends) {
    return (cw_bounds_view){{cw_rows(ends), 2, read_bounds}, ends};
}

bool cw_list_segments(const cw_store *store, const uint64_t *terms, size_t count, const uint64_t *bounds,
                      cw_list_batch *segments) {
    cw_list_batch_clear(segments);
    for (size_t i = 0; i < count; i++) {
        uint64_t first = bounds[2 * i], end = bounds[2 * i + 1];
        bool reversed = cw_term_is_negative(terms[i]);
        if (first > end)
            return cw_fail_damaged(store->database, "an edge's segments end before they start");
        CW_TRY(cw_reserve(&segments->items, segments->items.count + end - first));
        for (uint64_t k = 0; k < end - first; k++)
            segments->items.items[segments->items.count++] =
                cw_term(reversed ? end - 1 - k : first + k, reversed);
        CW_TRY(cw_list_close(segments));
    }
    return true;
}
