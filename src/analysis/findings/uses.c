/* Edges by the faces that use them. Two neighbours of one orientation run along their edge in opposite ways.
 */
#include "analysis/findings/search.h"

#include "base/progress.h"
#include "external/gather.h"

typedef struct {
    cw_column *uses;
    cw_bins *terms; /* by window of edges */
    unsigned window_shift;
} use_count;

static bool post_terms(void *context, cw_range range, cw_list_batch *faces) {
    const use_count *work = context;
    cw_lane *lane = cw_bins_lane(work->terms, range.lane);
    uint64_t first, end;
    CW_TRY(cw_key_span(&work->uses->view, faces->items.items, faces->items.count, 1, &first, &end));
    for (size_t i = 0; i < faces->items.count; i++) {
        uint64_t *room = cw_lane_add(lane, cw_term_cell(faces->items.items[i]) >> work->window_shift, 1);
        CW_TRY(room);
        *room = faces->items.items[i];
    }
    return true;
}

typedef struct {
    uint64_t first;
    cw_edge_uses *uses;
} window;

static bool count_terms(void *context, const uint64_t *terms, size_t count) {
    const window *edges = context;
    for (size_t i = 0; i < count; i++) {
        cw_edge_uses *uses = &edges->uses[cw_term_cell(terms[i]) - edges->first];
        ++*(cw_term_is_negative(terms[i]) ? &uses->against : &uses->along);
    }
    return true;
}

static bool count_window(void *context, const cw_bin *bin) {
    const use_count *work = context;
    uint64_t first = (uint64_t)bin->number << work->window_shift;
    size_t count = CW_MIN((uint64_t)1 << work->window_shift, cw_rows(work->uses) - first);
    CW_AUTO_POINTER(cw_edge_uses) uses = cw_allocate_zeroed(count * sizeof *uses);
    return uses && cw_bin_read(bin, count_terms, &(window){first, uses}) &&
           cw_column_write(work->uses, first, count, uses);
}

bool cw_count_edge_uses(cw_search *search) {
    const cw_workspace *space = cw_store_space(search->store);
    const cw_lists *faces = &cw_result(search->store)->cells[2].chains;
    uint64_t edges = cw_cell_count(cw_result(search->store), 1);
    use_count work = {&search->edge_uses, NULL, cw_window_shift(space, edges, sizeof(cw_edge_uses))};
    CW_TRY(cw_column_open_scratch(work.uses, space, CW_INTEGERS(1)));
    cw_column_reserve(work.uses, edges);
    CW_AUTO_BINS *terms = work.terms =
        cw_bins_open(space, (edges >> work.window_shift) + 1, cw_item_count(faces));
    cw_progress_expect(cw_list_count(faces));
    return terms && cw_lists_in_lanes(space, faces, 0, post_terms, &work) &&
           cw_bins_each(terms, count_window, &work) && cw_column_flush(work.uses);
}

typedef struct {
    cw_cursor uses;
    cw_search *search;
} use_check;

static void free_use_check(use_check *check) { cw_cursor_free(&check->uses); }

static bool check_edge(void *context, const cw_placed_edge *edge) {
    use_check *check = context;
    const cw_edge_uses *uses = (const cw_edge_uses *)cw_cursor_at(&check->uses, edge->number);
    CW_TRY(uses);
    uint64_t faces = (uint64_t)uses->along + uses->against;
    bool is_oriented = cw_store_is_oriented(check->search->store);
    if (faces < 2 || (faces == 2 && (uses->along == 1 || !is_oriented)))
        return true;
    cw_spot spot =
        cw_spot_at(faces > 2 ? CW_BRANCHING_EDGE : CW_FLIPPED_NEIGHBOUR, 1, edge->number, edge->points[0]);
    cw_move_towards(spot.point, edge->points[1], 0.5);
    return cw_note_at_cell(check->search, &spot, 0);
}

bool cw_search_edge_uses(cw_search *search) {
    CW_SCOPED(free_use_check) use_check check = {{.view = &search->edge_uses.view}, search};
    return cw_placed_edges_each(search->store, check_edge, &check);
}
