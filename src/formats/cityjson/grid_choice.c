/* Chooses the grid of an output so that rounding loses nothing. The sources' headers are enough where all of
 * them have a grid; the others cost a pass over their vertices, and a second if no decimals hold them. */
#include "formats/cityjson/grid_choice.h"

#include <float.h>

#include "catalogue/sources.h"
#include "formats/cityjson/fineness.h"
#include "result/heights.h"

enum { USUAL_DECIMALS = 3, MOST_DECIMALS = 12 };

/* Rounding to such a step loses nothing that was measured. It serves for an extent of 40 Earths, in metres.
 */
#define HARMLESS_STEP 0x1p-24

static const double powers_of_ten[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};

typedef struct {
    cw_json_tree tree;
    cw_grid finest;
    bool has_moved; /* then no source has its grid */
    bool is_empty;  /* then the grids of sources without vertices count too */
    bool has_grids, has_others;
    cw_intervals other_sources; /* those without a grid */
    uint64_t decimals;          /* that all surveyed coordinates need; beyond MOST_DECIMALS if none will do */
    int lowest_bit[3];
} survey;

static void free_survey(survey *all) {
    cw_json_tree_free(&all->tree);
    cw_free(all->other_sources.items);
}

static bool has_decimals(double value, uint64_t decimals) {
    double shifted = value * powers_of_ten[decimals];
    return fabs(shifted) < 1e14 && (double)llrint(shifted) / powers_of_ten[decimals] == value;
}

static bool count_decimals(void *context, const double *points, size_t count, size_t stride) {
    survey *all = context;
    for (size_t i = 0; i < 3 * count; i++)
        while (all->decimals <= MOST_DECIMALS && !has_decimals(points[i / 3 * stride + i % 3], all->decimals))
            all->decimals++;
    return true;
}

static bool find_lowest_bits(void *context, const double *points, size_t count, size_t stride) {
    survey *all = context;
    for (size_t i = 0; i < 3 * count; i++) {
        uint64_t bits = cw_bits(points[i / 3 * stride + i % 3]);
        int lowest = (int)(bits >> 52 & 0x7FF) - 1075 + __builtin_ctzll(bits | (uint64_t)1 << 52);
        if (cw_real(bits) != 0)
            all->lowest_bit[i % 3] = CW_MIN(all->lowest_bit[i % 3], lowest);
    }
    return true;
}

static bool find_grid(survey *all, const cw_source *source, const cw_json **transform) {
    bool is_city = cw_span_is(source->format, "cityjson") || cw_span_is(source->format, "cityjsonseq");
    const cw_json *header = is_city ? cw_json_parse(&all->tree, source->header) : NULL;
    *transform = cw_json_get(header, "transform");
    return header || !is_city;
}

static bool note_grid(void *context, uint64_t number, const cw_source *source) {
    survey *all = context;
    const cw_json *transform;
    cw_grid grid;
    CW_TRY(find_grid(all, source, &transform));
    if (all->has_moved)
        transform = NULL;
    if (transform)
        CW_TRY(cw_grid_parse(transform, &grid));
    if (transform && (source->count[0] || all->is_empty))
        cw_grid_refine(&all->finest, &grid);
    all->has_grids |= transform && source->count[0];
    all->has_others |= !transform && source->count[0];
    return transform || cw_intervals_add(&all->other_sources, number, 1);
}

/* Features in plan bring heights that no position has. */
static bool scan_vertices(cw_extract *extract, cw_points_visitor visit, survey *all) {
    CW_TRY(cw_extract_scan_positions(extract, visit, all));
    const cw_store *store = cw_extract_store(extract);
    uint64_t run[2] = {0, cw_source_count(store)};
    const cw_intervals sources = {.items = run, .count = CW_LENGTH(run)};
    return !cw_has_own_heights(store) || cw_extract_scan_input(extract, &sources, visit, all);
}

static bool choose_binary(survey *all, cw_extract *extract, const cw_box *box, cw_grid *grid) {
    CW_TRY(scan_vertices(extract, find_lowest_bits, all));
    for (size_t axis = 0; axis < 3; axis++) {
        uint64_t depth = (uint64_t)-all->lowest_bit[axis];
        CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_GREATEST, &depth, 1));
        all->lowest_bit[axis] = -(int)depth;
        int highest;
        frexp(CW_MIN(box->greatest[axis] - grid->translate[axis], DBL_MAX), &highest);
        int lowest = CW_MAX(all->lowest_bit[axis], CW_MAX(highest - DBL_MANT_DIG, DBL_MIN_EXP));
        grid->scale[axis] = ldexp(1, lowest);
        bool is_harmless = grid->scale[axis] <= HARMLESS_STEP;
        cw_warn_count(is_harmless ? cw_extract_notes(extract) : cw_extract_warnings(extract),
                      "CityJSON's whole numbers hold 16 digits of the extent, so the last digits of "
                      "coordinates near zero are rounded",
                      lowest > all->lowest_bit[axis]);
    }
    return true;
}

/* It takes a pass over all sources, which thousands of sheets must not each repeat. */
static bool take_grid_of(const cw_store *whole, cw_bytes *memo, cw_warnings *notes, cw_grid *finest) {
    if (memo->count > 0) {
        memcpy(finest, memo->items, sizeof *finest);
        return true;
    }
    CW_SCOPED(free_survey)
    survey all = {.is_empty = cw_input_share(whole, 0).total == 0,
                  .finest = {{INFINITY, INFINITY, INFINITY}}};
    CW_TRY(cw_sources_scan(whole, 0, cw_source_count(whole), note_grid, &all));
    *finest = all.finest;
    if (all.has_grids && cw_has_crossings(whole))
        CW_TRY(cw_grid_fit_crossings(whole, notes, finest));
    return cw_append(memo, finest, sizeof *finest);
}

bool cw_grid_choose(const cw_export *export, const cw_box *box, cw_grid *grid) {
    cw_extract *extract = export->extract;
    const cw_store *whole = export->original;
    CW_SCOPED(free_survey)
    survey all = {.has_moved = cw_extract_has_moved(extract),
                  .is_empty = cw_box_is_empty(box),
                  .finest = {{INFINITY, INFINITY, INFINITY}}};
    CW_TRY(cw_extract_sources(extract, note_grid, &all));
    bool is_derived = !cw_extract_is_whole(extract) || whole != cw_extract_store(extract);
    if (!all.has_moved && (is_derived || cw_has_crossings(whole)))
        CW_TRY(take_grid_of(whole, export->memo, cw_extract_notes(extract), &all.finest));
    if (all.has_grids && all.has_others)
        CW_TRY(cw_extract_scan_input(extract, &all.other_sources, count_decimals, &all));
    else if (all.has_others)
        CW_TRY(scan_vertices(extract, count_decimals, &all));
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_GREATEST, &all.decimals, 1));
    for (size_t axis = 0; axis < 3; axis++)
        grid->translate[axis] = isfinite(box->least[axis]) ? floor(box->least[axis]) : 0;
    if (all.decimals > MOST_DECIMALS)
        return choose_binary(&all, extract, box, grid);
    for (size_t axis = 0; axis < 3; axis++) {
        bool lacks_grid = isinf(all.finest.scale[axis]);
        uint64_t decimals = lacks_grid ? CW_MAX(all.decimals, USUAL_DECIMALS) : all.decimals;
        grid->scale[axis] = all.has_others || lacks_grid ? 1 / powers_of_ten[decimals] : INFINITY;
    }
    cw_grid_refine(&all.finest, grid);
    *grid = all.finest;
    return true;
}
