#include "result/complex.h"

#include "base/progress.h"

bool cw_require_finished(const cw_store *store) {
    if (cw_store_is_finished(store))
        return true;
    if (cw_store_is_writable(store))
        return cw_fail("the store has input that is not merged yet; merge it first");
    return cw_fail("%s: its merge is not finished; run the same merge again to go on with it",
                   cw_store_folder(store));
}

static bool extend_to_team(const cw_team *team, cw_box *box, double *max_shift) {
    enum { WORDS = 7 };
    uint64_t own[WORDS] = {cw_bits(*max_shift)};
    memcpy(own + 1, box, sizeof *box);
    CW_AUTO cw_words all = {0};
    CW_TRY(cw_team_gather(team, own, WORDS, &all));
    for (const double *given = (const double *)all.items; given < (const double *)all.items + all.count;
         given += WORDS) {
        *max_shift = CW_MAX(*max_shift, given[0]);
        cw_box_include(box, given + 1, given[1] <= given[4] ? 2 : 0);
    }
    return true;
}

bool cw_complex_extent(const cw_complex *complex, cw_box *box, double *max_shift) {
    const cw_position_bounds *bounds = &cw_holder_of_positions(complex)->bounds;
    *box = CW_EMPTY_BOX;
    *max_shift = 0;
    if (cw_cell_count(complex, 0) > 0) {
        cw_box_include(box, bounds->least, 1);
        cw_box_include(box, bounds->greatest, 1);
        *max_shift = bounds->max_shift;
    }
    return extend_to_team(complex->space->team, box, max_shift);
}

/* A bit for each cell of a window, and a set of those for each lane. */
typedef struct {
    uint64_t *bits;
    size_t words;
    uint64_t first, own_first; /* of the window among this rank's cells, and of those among all */
    const cw_view *items;
    unsigned shift; /* from items to cells */
} facet_marks;

static void free_facet_marks(facet_marks *marks) { cw_free(marks->bits); }

static bool mark_facets(void *context, cw_range range) {
    const facet_marks *marks = context;
    CW_AUTO cw_words items = {0};
    CW_TRY(cw_view_load(marks->items, range.first, cw_range_size(range), &items));
    uint64_t *bits = marks->bits + range.lane * marks->words, first = marks->own_first + marks->first,
             size = 64 * marks->words;
    unsigned shift = marks->shift;
    for (size_t i = 0; i < items.count; i++) {
        uint64_t bit = (items.items[i] >> shift) - first;
        if (bit < size)
            bits[bit / 64] |= (uint64_t)1 << bit % 64;
    }
    return true;
}

static bool list_unmarked(const facet_marks *marks, unsigned lanes, uint64_t end, cw_column *cells) {
    for (size_t word = 0; word < marks->words; word++) {
        uint64_t unmarked = UINT64_MAX, found[64];
        size_t count = 0;
        for (unsigned lane = 0; lane < lanes; lane++)
            unmarked &= ~marks->bits[lane * marks->words + word];
        for (; unmarked; unmarked &= unmarked - 1) {
            found[count] = marks->first + 64 * word + (uint64_t)__builtin_ctzll(unmarked);
            count += found[count] < end;
        }
        CW_TRY(cw_column_append(cells, count, found));
    }
    return true;
}

typedef struct {
    cw_words bounds;
    const facet_marks *marks;
    unsigned rank;
    cw_bins *bins;
} facet_exchange;

static void free_facet_exchange(facet_exchange *exchange) { cw_free(exchange->bounds.items); }

static bool send_facets(void *context, cw_range range) {
    const facet_exchange *exchange = context;
    CW_AUTO cw_words items = {0};
    CW_TRY(cw_view_load(exchange->marks->items, range.first, cw_range_size(range), &items));
    for (size_t i = 0; i < items.count; i++) {
        unsigned owner = cw_owner_of(&exchange->bounds, items.items[i] >> exchange->marks->shift);
        uint64_t *sent = owner == exchange->rank
                             ? &items.items[i]
                             : cw_lane_add(cw_bins_lane(exchange->bins, range.lane), owner, 1);
        CW_TRY(sent);
        *sent = items.items[i];
    }
    return true;
}

static bool append_page(void *column, const uint64_t *words, size_t count) {
    return cw_column_append(column, count, words);
}

static bool receive_facets(void *column, const cw_bin *bin) { return cw_bin_read(bin, append_page, column); }

/* In a team, the cells of other ranks have facets here too. */
static bool exchange_facets(const cw_workspace *space, const facet_marks *marks, uint64_t count,
                            cw_column *received) {
    size_t one = 1;
    CW_SCOPED(free_facet_exchange) facet_exchange exchange = {{0}, marks, space->team->rank};
    CW_AUTO_BINS *bins = exchange.bins = cw_bins_open_shared(space, &one, 0);
    return bins && cw_team_bounds(space->team, count, &exchange.bounds) &&
           cw_column_open_scratch(received, space, CW_INTEGERS(1)) &&
           cw_in_chunks(space, 0, marks->items->rows, send_facets, &exchange) &&
           cw_bins_each(bins, receive_facets, received) && cw_column_flush(received);
}

bool cw_list_maximal_cells(const cw_complex *complex, unsigned dimension, cw_column *cells) {
    const cw_workspace *space = complex->space;
    uint64_t count = cw_cell_count(complex, dimension);
    size_t lane_bytes = space->threads * sizeof(uint64_t);
    CW_AUTO_COLUMN received = {0};
    const cw_view *own =
        dimension + 1 < CW_DIMENSIONS ? &complex->cells[dimension + 1].chains.items.view : &received.view;
    CW_SCOPED(free_facet_marks)
    facet_marks marks = {
        .own_first = cw_cell_share(complex, dimension).first, .items = own, .shift = dimension > 0};
    CW_TRY(!space->team || exchange_facets(space, &marks, count, &received));
    marks.words = CW_MIN(count / 64 + 1, cw_items_that_fit(space, lane_bytes, 2));
    CW_TRY(cw_column_open_scratch(cells, space, CW_INTEGERS(1)) &&
           (marks.bits = cw_allocate(marks.words * lane_bytes)));
    for (; marks.first < count; marks.first += 64 * marks.words) {
        memset(marks.bits, 0, marks.words * lane_bytes);
        for (int pass = 0; pass < 2; pass++) {
            marks.items = pass ? &received.view : own;
            cw_progress_expect(marks.items->rows);
            CW_TRY(cw_in_chunks(space, 0, marks.items->rows, mark_facets, &marks));
        }
        CW_TRY(list_unmarked(&marks, space->threads, count, cells));
    }
    return cw_column_flush(cells);
}
