#include "analysis/verify.h"

#include <inttypes.h>

#include "analysis/product.h"
#include "base/progress.h"
#include "result/complex.h"

/* One of the two merges that a store may hold. */
typedef struct {
    const cw_store *store;
    cw_verification *verification;
    const char *name; /* goes in front of its faults */
    const cw_cells *cells;
    const cw_tally *tallies;
    const cw_view *vertex_map;
} merge_check;

#define note_fault(check, ...)                                                                               \
    (cw_put(&(check)->verification->faults, (check)->name),                                                  \
     cw_put_format(&(check)->verification->faults, __VA_ARGS__),                                             \
     cw_put_char(&(check)->verification->faults, '\0'))

/* Reading a block checks its checksum. */
static bool read_all_blocks(const cw_store *store) {
    CW_AUTO cw_bytes bytes = {0};
    for (size_t i = 0; i < CW_STORE_COLUMNS; i++) {
        const cw_column *column = store->columns[i];
        uint64_t blocks = column ? CW_DIVIDE_UP(cw_rows(column), (uint64_t)1 << column->block_shift) : 0;
        cw_progress_expect(blocks);
        for (uint64_t index = 0; index < blocks; index++)
            CW_TRY(cw_column_block(column, index, &bytes, &(cw_block){0}) && cw_progress_advance(1));
    }
    return true;
}

typedef struct {
    const cw_column *first_members;
    uint64_t classes, collapsed; /* met so far */
    uint64_t misplaced;          /* the first input cell that is out of order, or CW_NONE */
} map_count;

static bool count_map_rows(void *context, uint64_t first, size_t count, uint64_t *terms) {
    map_count *counted = context;
    uint64_t earlier = counted->classes;
    CW_AUTO cw_words members = {0};
    CW_TRY(cw_view_load(&counted->first_members->view, earlier,
                        CW_MIN(count, cw_rows(counted->first_members) - earlier), &members));
    for (size_t i = 0; i < count; i++) {
        size_t next = counted->classes - earlier;
        if (terms[i] == CW_NONE)
            counted->collapsed++;
        else if (next < members.count && members.items[next] == first + i &&
                 terms[i] == cw_term(counted->classes, false))
            counted->classes++;
        else if (cw_term_cell(terms[i]) >= counted->classes)
            counted->misplaced = CW_MIN(counted->misplaced, first + i);
    }
    return true;
}

/* input = output + duplicates + collapsed, and ids count up in order of first appearance. */
static bool check_counts(const merge_check *check, unsigned dimension) {
    const cw_store *store = check->store;
    const cw_cells *cells = &check->cells[dimension];
    uint64_t inputs = dimension ? cw_list_count(&cells->input) : cw_rows(&store->points);
    uint64_t classes = dimension ? cw_list_count(&cells->chains) : cw_rows(&store->positions);
    map_count counted = {&cells->first, .misplaced = CW_NONE};
    CW_TRY(cw_view_scan(&cells->map.view, &store->space, 0, cw_rows(&cells->map), count_map_rows, &counted));
    if (counted.misplaced != CW_NONE)
        note_fault(check, "in dimension %u, input cell %" PRIu64 " maps to a class out of order", dimension,
                   counted.misplaced + 1);
    else if (cw_rows(&cells->map) != inputs || counted.classes != classes ||
             cw_rows(&cells->first) != classes || counted.collapsed != check->tallies[dimension].collapsed)
        note_fault(check,
                   "in dimension %u, the counts do not add up: the store has %" PRIu64 " cells in, %" PRIu64
                   " out and %" PRIu64 " collapsed, but its map has %" PRIu64 ", %" PRIu64 " and %" PRIu64,
                   dimension, inputs, classes, check->tallies[dimension].collapsed, cw_rows(&cells->map),
                   counted.classes, counted.collapsed);
    return true;
}

static bool compare(const merge_check *check, const cw_product *a, const cw_product *b,
                    cw_unequal_rows *unequal) {
    const cw_store *store = check->store;
    return cw_products_compare(&store->space, a, b, store->manifest.orientation == CW_UNORIENTED, unequal);
}

/* Δp·Pp = Pp+1·δp */
static bool check_maps(const merge_check *check, unsigned p) {
    const cw_cells *cells = &check->cells[p + 1];
    cw_product before = {cw_matrix_of_cells(&cells->input),
                         cw_matrix_of_map(p ? &check->cells[p].map.view : check->vertex_map)};
    cw_product after = {cw_matrix_of_map(&cells->map.view), cw_matrix_of_cells(&cells->chains)};
    cw_unequal_rows unequal;
    CW_TRY(compare(check, &before, &after, &unequal));
    if (unequal.count)
        note_fault(check, "Δ%u·P%u differs from P%u·δ%u in %" PRIu64 " of its rows, first in row %" PRIu64, p,
                   p, p + 1, p, unequal.count, unequal.first + 1);
    return true;
}

/* δp+1·δp = 0, but for the cells that the merge found to be open. Where the maps hold, a row of this product
 * is the image of a row of Δp+1·Δp, so those cells came in open. */
static bool check_boundaries(const merge_check *check, unsigned p) {
    cw_product twice = {cw_matrix_of_cells(&check->cells[p + 2].chains),
                        cw_matrix_of_cells(&check->cells[p + 1].chains)};
    cw_unequal_rows nonzero;
    CW_TRY(compare(check, &twice, NULL, &nonzero));
    uint64_t open = check->verification->open[p + 2] = check->tallies[p + 2].open;
    if (nonzero.count != open)
        note_fault(check,
                   "δ%u·δ%u is not zero in %" PRIu64 " of its rows, but %" PRIu64 " cells came in open",
                   p + 1, p, nonzero.count, open);
    return true;
}

static bool check_merge(const merge_check *check, unsigned lowest) {
    unsigned top = cw_store_dimension(check->store);
    for (unsigned dimension = lowest; dimension <= top; dimension++)
        CW_TRY(check_counts(check, dimension));
    if (check->verification->faults.count)
        return true; /* the matrices may not even fit together */
    for (unsigned p = 0; p + 1 <= top; p++)
        CW_TRY(check_maps(check, p));
    for (unsigned p = 0; p + 2 <= top; p++)
        CW_TRY(check_boundaries(check, p));
    return true;
}

/* Sp takes a merged cell to the input of the second merge: an edge to its pieces, any other cell to itself.
 */
static cw_matrix cutting(const cw_store *store, unsigned p, cw_view *pieces) {
    *pieces = cw_identity_map(p ? cw_list_count(&store->split[p].input) : cw_rows(&store->positions));
    return (cw_matrix){p == 1 ? &store->segment_ends.view : NULL, pieces};
}

/* δp·Sp = Sp+1·Δp, with δp from the first merge and Δp from the second. */
static bool check_cutting(const merge_check *check, unsigned p) {
    const cw_store *store = check->store;
    cw_view facets, cells;
    cw_product whole = {cw_matrix_of_cells(&store->merged[p + 1].chains), cutting(store, p, &facets)};
    cw_product cut = {cutting(store, p + 1, &cells), cw_matrix_of_cells(&store->split[p + 1].input)};
    uint64_t rows = cw_matrix_rows(cut.left), pieces;
    CW_TRY(cw_matrix_locate(cut.left, rows, &pieces));
    if (rows != cw_matrix_rows(whole.left) || pieces != cells.rows) {
        note_fault(check, "in dimension %u, the counts of merged cells and of their pieces do not add up",
                   p + 1);
        return true;
    }
    cw_unequal_rows unequal;
    CW_TRY(compare(check, &whole, &cut, &unequal));
    if (unequal.count)
        note_fault(check,
                   "in dimension %u, %" PRIu64 " merged cells differ from their pieces, first cell %" PRIu64,
                   p + 1, unequal.count, unequal.first + 1);
    return true;
}

static bool check_store(const merge_check *first) {
    const cw_store *store = first->store;
    CW_TRY(read_all_blocks(store) && check_merge(first, 0));
    if (!store->manifest.is_split || first->verification->faults.count)
        return true;
    cw_view vertices = cw_identity_map(cw_rows(&store->positions));
    merge_check second = {store,        first->verification,   "after splitting edges: ",
                          store->split, store->manifest.split, &vertices};
    for (unsigned p = 0; p < cw_store_dimension(store); p++)
        CW_TRY(check_cutting(&second, p));
    return check_merge(&second, 1);
}

bool cw_verify(cw_store *store, cw_verification *verification) {
    CW_TRY(cw_require_finished(store));
    merge_check check = {store,         verification,           "",
                         store->merged, store->manifest.merged, &store->merged[0].map.view};
    if (!check_store(&check)) {
        CW_TRY(strstr(cw_last_error()->message, "the store is damaged"));
        note_fault(&check, "%s", cw_last_error()->message);
    }
    return !verification->faults.failed;
}
