/* Counts how often faces run along each edge and against it, and finds the edges where that is unusual. Two
 * neighbours of one orientation run along their edge in opposite ways, and a third face makes it branch.
 *
 * The faces' terms are dealt into bins by windows of edges, so it costs one pass through bins in any order,
 * and then a pass over the edges. */
#include "analysis/findings/search.h"

#include "base/progress.h"
#include "external/gather.h"

typedef struct {
    cw_column *uses;
    cw_bins *terms; /* by window of edges */
    unsigned window_shift;
} use_count;

static bool deal_terms(void *context, cw_range range, cw_list_batch *faces) {
    const use_count *work = context;
    const cw_words *terms = &faces->items;
    /* This checks that each term has a bin. */
    uint64_t first;
    uint64_t end;
    CW_TRY(cw_key_span(&work->uses->view, terms->items, terms->count, CW_TERM_KEYS, &first, &end));
    cw_lane *lane = cw_bins_lane(work->terms, range.lane);
    for (size_t i = 0; i < terms->count; i++) {
        uint64_t *room = cw_lane_add(lane, cw_term_cell(terms->items[i]) >> work->window_shift, 1);
        CW_TRY(room);
        *room = terms->items[i];
    }
    return true;
}

typedef struct {
    uint64_t first;
    cw_edge_uses *uses;
} edge_window;

static bool count_terms(void *context, const uint64_t *terms, size_t count) {
    const edge_window *window = context;
    for (size_t i = 0; i < count; i++) {
        cw_edge_uses *uses = &window->uses[cw_term_cell(terms[i]) - window->first];
        if (cw_term_is_negative(terms[i]))
            uses->against++;
        else
            uses->along++;
    }
    return true;
}

static bool count_window(void *context, const cw_bin *bin) {
    const use_count *work = context;
    uint64_t first = (uint64_t)bin->number << work->window_shift;
    size_t count = CW_MIN((uint64_t)1 << work->window_shift, cw_rows(work->uses) - first);
    CW_AUTO_POINTER(cw_edge_uses) uses = cw_allocate_zeroed(count * sizeof *uses);
    CW_TRY(uses);
    edge_window window = {.first = first, .uses = uses};
    CW_TRY(cw_bin_read(bin, count_terms, &window));
    return cw_column_write(work->uses, first, count, uses);
}

bool cw_count_edge_uses(cw_search *search) {
    const cw_complex *result = cw_result(search->store);
    const cw_lists *faces = &result->cells[2].chains;
    uint64_t edges = cw_cell_count(result, 1);
    CW_TRY(cw_column_open_scratch(&search->edge_uses, result->space, CW_INTEGERS(1)));
    cw_column_reserve(&search->edge_uses, edges);

    unsigned window_shift = cw_window_shift(result->space, edges, sizeof(cw_edge_uses));
    CW_AUTO_BINS *terms = cw_bins_open(result->space, (edges >> window_shift) + 1, cw_item_count(faces));
    CW_TRY(terms);
    use_count work = {.uses = &search->edge_uses, .terms = terms, .window_shift = window_shift};
    cw_progress_expect(cw_list_count(faces));
    CW_TRY(cw_lists_in_lanes(result->space, faces, 0, deal_terms, &work));
    CW_TRY(cw_bins_each(terms, count_window, &work));
    return cw_column_flush(&search->edge_uses);
}

typedef struct {
    cw_search *search;
    bool is_oriented;
    cw_cache *uses;
} use_check;

static bool check_edge(void *context, const cw_placed_edge *edge) {
    const use_check *check = context;
    const cw_edge_uses *uses = cw_cached_row(check->uses, &check->search->edge_uses.view, edge->number);
    CW_TRY(uses);
    uint64_t faces = (uint64_t)uses->along + uses->against;
    bool branches = faces > 2;
    bool is_flipped = faces == 2 && uses->along != 1 && check->is_oriented;
    if (!branches && !is_flipped)
        return true;
    cw_spot spot =
        cw_spot_at(branches ? CW_BRANCHING_EDGE : CW_FLIPPED_NEIGHBOUR, 1, edge->number, edge->points[0]);
    cw_move_towards(spot.point, edge->points[1], 0.5);
    return cw_note_at_cell(check->search, &spot, 0);
}

bool cw_search_edge_uses(cw_search *search) {
    CW_AUTO_CACHE uses = CW_CACHE_FOR_SCAN;
    use_check check = {.search = search, .is_oriented = cw_store_is_oriented(search->store), .uses = &uses};
    return cw_placed_edges_each(search->store, check_edge, &check);
}
