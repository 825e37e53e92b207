/* Checks each complex of a store against the one before it.
 *
 * The checks are products of the stored matrices, and share no code with the engines, so a fault in one of
 * those cannot hide itself. They cost a read of every block, and two products out of core for each dimension.
 */
#include "analysis/verify.h"

#include <inttypes.h>

#include "algebra/product.h"
#include "base/progress.h"
#include "result/complex.h"

typedef struct {
    const cw_store *store;
    const cw_complex *complex;
    const cw_input_tables *input; /* what it is made of, unless that is a complex */
    cw_verification *verification;
    const char *name; /* goes in front of its faults */
} complex_check;

/* A macro, since the text takes no list of arguments. */
#define note_fault(check, ...)                                                                               \
    do {                                                                                                     \
        cw_put(&(check)->verification->faults, (check)->name);                                               \
        cw_put_format(&(check)->verification->faults, __VA_ARGS__);                                          \
        cw_put_char(&(check)->verification->faults, '\0');                                                   \
    } while (0)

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
        bool is_first_member = next < members.count && members.items[next] == first + i;
        if (terms[i] == CW_NONE)
            counted->collapsed++;
        else if (is_first_member && terms[i] == cw_term(counted->classes, false))
            counted->classes++;
        else if (cw_term_cell(terms[i]) >= counted->classes)
            counted->misplaced = CW_MIN(counted->misplaced, first + i);
    }
    return true;
}

/* The facets of the cells that the complex was made from. */
static const cw_lists *chains_before(const complex_check *check, unsigned dimension) {
    const cw_complex *before = check->complex->before;
    return before ? &before->cells[dimension].chains : &check->input->cells[dimension];
}

/* Fragments that come from no cell lie past the last end, so the map may have more rows than this. */
static bool count_fragments(const complex_check *check, unsigned dimension, uint64_t *fragments) {
    const cw_complex *complex = check->complex;
    uint64_t inputs =
        dimension == 0 ? cw_rows(&check->input->points) : cw_list_count(&check->input->cells[dimension]);
    uint64_t cells_before = complex->before ? cw_cell_count(complex->before, dimension) : inputs;
    const cw_cells *cells = &complex->cells[dimension];
    *fragments = cells_before;
    if (!cw_cuts_cells(complex, dimension) || cw_rows(&cells->fragment_ends) != cells_before)
        return true;
    if (cells_before > 0)
        CW_TRY(cw_column_read(&cells->fragment_ends, cells_before - 1, 1, fragments));
    *fragments = CW_MAX(*fragments, cw_rows(&cells->map));
    return true;
}

/* input = output + duplicates + collapsed, and ids count up in order of first appearance. */
static bool check_counts(const complex_check *check, unsigned dimension) {
    const cw_store *store = check->store;
    const cw_cells *cells = &check->complex->cells[dimension];
    uint64_t classes = dimension ? cw_list_count(&cells->chains) : cw_cell_count(check->complex, 0);
    uint64_t inputs;
    CW_TRY(count_fragments(check, dimension, &inputs));
    map_count counted = {.first_members = &cells->first, .misplaced = CW_NONE};
    CW_TRY(cw_view_scan(&cells->map.view, cw_store_space(store), 0, cw_rows(&cells->map), count_map_rows,
                        &counted));
    bool adds_up = cw_rows(&cells->map) == inputs && counted.classes == classes &&
                   cw_rows(&cells->first) == classes && counted.collapsed == cells->tally.collapsed;
    if (counted.misplaced != CW_NONE)
        note_fault(check, "in dimension %u, input cell %" PRIu64 " maps to a class out of order", dimension,
                   counted.misplaced + 1);
    else if (!adds_up)
        note_fault(check,
                   "in dimension %u, the counts do not add up: the store has %" PRIu64 " cells in, %" PRIu64
                   " out and %" PRIu64 " collapsed, but its map has %" PRIu64 ", %" PRIu64 " and %" PRIu64,
                   dimension, inputs, classes, cells->tally.collapsed, cw_rows(&cells->map), counted.classes,
                   counted.collapsed);
    return true;
}

static bool compare(const complex_check *check, const cw_product *a, const cw_product *b,
                    cw_unequal_rows *unequal) {
    const cw_store *store = check->store;
    return cw_products_compare(cw_store_space(store), a, b, !cw_store_is_oriented(store), unequal);
}

static cw_matrix map_of(const cw_complex *complex, unsigned dimension, cw_view *identity) {
    const cw_cells *cells = &complex->cells[dimension];
    if (cw_keeps_numbers(complex, dimension)) {
        *identity = cw_identity_map(cw_cell_count(complex->before, dimension));
        return cw_matrix_of_map(identity);
    }
    return (cw_matrix){.ends = cw_cuts_cells(complex, dimension) ? &cells->fragment_ends.view : NULL,
                       .items = &cells->map.view};
}

/* Δp·Pp = Pp+1·δp, where Δp is of the complex before. */
static bool check_maps(const complex_check *check, unsigned p) {
    const cw_complex *complex = check->complex;
    cw_view identity;
    cw_product before = {.left = cw_matrix_of_cells(chains_before(check, p + 1)),
                         .right = map_of(complex, p, &identity)};
    cw_product after = {.left = map_of(complex, p + 1, &identity),
                        .right = cw_matrix_of_cells(&complex->cells[p + 1].chains)};
    cw_unequal_rows unequal;
    CW_TRY(compare(check, &before, &after, &unequal));
    if (unequal.count)
        note_fault(check, "Δ%u·P%u differs from P%u·δ%u in %" PRIu64 " of its rows, first in row %" PRIu64, p,
                   p, p + 1, p, unequal.count, unequal.first + 1);
    return true;
}

/* δp+1·δp = 0, but for the cells that the merge found to be open. Where the maps hold, a row of this product
 * is the image of a row of Δp+1·Δp, so those cells came in open. */
static bool check_boundaries(const complex_check *check, unsigned p) {
    cw_product twice = {.left = cw_matrix_of_cells(&check->complex->cells[p + 2].chains),
                        .right = cw_matrix_of_cells(&check->complex->cells[p + 1].chains)};
    cw_unequal_rows nonzero;
    CW_TRY(compare(check, &twice, NULL, &nonzero));
    uint64_t open = check->complex->cells[p + 2].tally.open;
    check->verification->open[p + 2] = open;
    if (nonzero.count != open)
        note_fault(check,
                   "δ%u·δ%u is not zero in %" PRIu64 " of its rows, but %" PRIu64 " cells came in open",
                   p + 1, p, nonzero.count, open);
    return true;
}

static bool check_complex(const complex_check *check) {
    unsigned top = cw_result_dimension(check->store);
    for (unsigned dimension = 0; dimension <= top; dimension++)
        if (!cw_keeps_numbers(check->complex, dimension))
            CW_TRY(check_counts(check, dimension));
    if (check->verification->faults.count)
        return true; /* the matrices may not even fit together */
    for (unsigned p = 0; p + 1 <= top; p++)
        CW_TRY(check_maps(check, p));
    for (unsigned p = 0; p + 2 <= top; p++)
        CW_TRY(check_boundaries(check, p));
    return true;
}

static bool check_store(const cw_store *store, cw_verification *verification) {
    static const char *const names[CW_STEPS] = {[CW_STEP_WELD] = "",
                                                [CW_STEP_FIXED_SIDES] =
                                                    "after moving vertices to fixed sides: ",
                                                [CW_STEP_SPLIT_EDGES] = "after splitting edges: ",
                                                [CW_STEP_SPLIT_FACES] = "after splitting faces: ",
                                                [CW_STEP_CLEAN] = "after cleaning: "};
    CW_TRY(cw_store_read_all_blocks(store));
    for (cw_step step = 0; step < CW_STEPS && verification->faults.count == 0; step++) {
        complex_check check = {.store = store,
                               .complex = cw_store_complex(store, step),
                               .input =
                                   step == CW_STEP_CLEAN ? cw_store_input(store) : cw_store_imported(store),
                               .verification = verification,
                               .name = names[step]};
        if (cw_store_step_state(store, step) == CW_STEP_MADE)
            CW_TRY(check_complex(&check));
    }
    return true;
}

bool cw_verify(cw_store *store, cw_verification *verification) {
    CW_TRY(cw_require_finished(store));
    if (!check_store(store, verification)) {
        cw_error_kind kind = cw_last_error()->kind;
        CW_TRY(kind == CW_ERROR_DAMAGE || kind == CW_ERROR_BUG);
        cw_put(&verification->faults, cw_last_error()->message);
        cw_put_char(&verification->faults, '\0');
    }
    return !verification->faults.failed;
}
