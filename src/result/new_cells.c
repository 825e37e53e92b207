/* Cells are numbered in the order of their first fragments, and new fragments come last. So the new cells are
 * found by a binary search, and the segments of lines by three gathers for each chunk of lines. */
#include "result/new_cells.h"

#include "algebra/fragments.h"
#include "external/gather.h"
#include "result/complex.h"

bool cw_add_new_cells(const cw_complex *complex, unsigned dimension, cw_intervals *cells) {
    if (!cw_cuts_cells(complex, dimension))
        return true;
    const cw_cells *tables = &complex->cells[dimension];
    uint64_t first_new_fragment = 0;
    uint64_t first_new_cell;
    if (cw_rows(&tables->fragment_ends) > 0)
        CW_TRY(cw_column_read(&tables->fragment_ends, cw_rows(&tables->fragment_ends) - 1, 1,
                              &first_new_fragment));
    CW_TRY(cw_view_lower_bound(&tables->first.view, first_new_fragment, &first_new_cell));
    return cw_intervals_add(cells, first_new_cell, cw_rows(&tables->first) - first_new_cell);
}

typedef struct {
    const cw_complex *complex;
    cw_column *segments;
} segment_listing;

static bool look_up(const cw_complex *complex, const cw_view *table, const cw_words *terms, cw_words *rows) {
    CW_TRY(cw_resize(rows, terms->count * table->fields));
    return cw_gather(complex->space, table, terms->items, terms->count, CW_TERM_KEYS, rows->items);
}

static bool list_segments(void *context, uint64_t first, size_t count, uint64_t *lines) {
    (void)first;
    const segment_listing *work = context;
    const cw_cells *edges = &work->complex->cells[1];
    cw_bounds_view view = cw_bounds_of(&edges->fragment_ends);
    CW_AUTO cw_words bounds = {0};
    CW_AUTO cw_words fragments = {0};
    CW_TRY(cw_resize(&bounds, 2 * count));
    CW_TRY(cw_gather(work->complex->space, &view.view, lines, count, CW_PLAIN_KEYS, bounds.items));
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_push_fragments(cw_term(lines[i], false), bounds.items + 2 * i, &fragments));

    CW_AUTO cw_words classes = {0};
    CW_AUTO cw_words firsts = {0};
    CW_TRY(look_up(work->complex, &edges->map.view, &fragments, &classes));
    CW_TRY(look_up(work->complex, &edges->first.view, &classes, &firsts));
    size_t kept = 0;
    for (size_t i = 0; i < classes.count; i++)
        if (firsts.items[i] == cw_term_cell(fragments.items[i]))
            classes.items[kept++] = cw_term_cell(classes.items[i]);
    return cw_column_append(work->segments, kept, classes.items);
}

bool cw_list_segments_of_lines(const cw_complex *complex, cw_column *segments) {
    CW_AUTO_COLUMN lines = {0};
    segment_listing work = {.complex = complex, .segments = segments};
    CW_TRY(cw_list_maximal_cells(complex->before, 1, &lines));
    CW_TRY(cw_column_open_scratch(segments, complex->space, CW_INTEGERS(1)));
    CW_TRY(cw_view_scan(&lines.view, complex->space, 0, cw_rows(&lines), list_segments, &work));
    return cw_column_flush(segments);
}
