/* Collects what the searches find, and traces each finding to its source and feature.
 *
 * A search knows only the cell, and origins can be had cheaply only for cells in ascending order. So findings
 * wait in two sorts: by cell, to be traced, and then by feature, to be named. Both keys are unique, so the
 * order does not depend on the thread that found one. */
#include "analysis/findings/search.h"

#include <assert.h>

/* The major key of the first sort has the cell's dimension, whether it is an input cell, and its number. The
 * minor key has the kind, and a number that tells apart the findings of one kind at one cell. */
enum { DIMENSION_SHIFT = 59, INPUT_SHIFT = 58, KIND_SHIFT = 59 };

#define INPUT_FLAG ((uint64_t)1 << INPUT_SHIFT)

static bool note_by_cell(cw_search *search, const cw_spot *spot, uint64_t flagged_cell, uint64_t other) {
    assert(flagged_cell >> DIMENSION_SHIFT == 0 && other >> KIND_SHIFT == 0);
    uint64_t major = (uint64_t)spot->dimension << DIMENSION_SHIFT | flagged_cell;
    uint64_t minor = (uint64_t)spot->kind << KIND_SHIFT | other;
    return cw_sorter_add(search->by_cell, major, minor, spot, sizeof *spot);
}

bool cw_note_at_cell(cw_search *search, const cw_spot *spot, uint64_t other) {
    return note_by_cell(search, spot, spot->cell, other);
}

bool cw_note_at_input(cw_search *search, const cw_spot *spot, uint64_t input) {
    return note_by_cell(search, spot, INPUT_FLAG | input, 0);
}

bool cw_note_at_origin(cw_search *search, const cw_spot *spot, cw_origin origin) {
    search->counts[spot->kind]++;
    return cw_sorter_add(search->by_feature, origin.source, origin.feature, spot, sizeof *spot);
}

/* Traces the run of findings that `noted` starts: those whose keys differ only in the cell. */
static bool trace_run(cw_search *search, cw_sorted *noted) {
    uint64_t run = noted->major >> INPUT_SHIFT;
    unsigned dimension = (unsigned)(noted->major >> DIMENSION_SHIFT);
    bool are_input_cells = noted->major & INPUT_FLAG;
    CW_AUTO_ORIGINS origins = cw_origins_of(search->store, dimension);
    CW_AUTO_COLUMN features = {0};
    CW_AUTO_CACHE cached_features = CW_CACHE_FOR_SCAN;
    if (dimension == 0)
        CW_TRY(cw_features_of_vertices(search->store, &features));

    while (noted->found && noted->major >> INPUT_SHIFT == run) {
        uint64_t input = noted->major & (INPUT_FLAG - 1);
        if (!are_input_cells)
            CW_TRY(cw_first_member(&origins, input, &input));
        cw_origin origin;
        CW_TRY(cw_origin_of_input(&origins, input, &origin));
        if (dimension == 0)
            CW_TRY(cw_cached_word(&cached_features, &features.view, input, &origin.feature));
        CW_TRY(cw_note_at_origin(search, noted->data, origin));
        CW_TRY(cw_sorter_next(search->by_cell, noted));
    }
    return true;
}

bool cw_trace_notes(cw_search *search) {
    cw_sorted noted;
    CW_TRY(cw_sorter_next(search->by_cell, &noted));
    while (noted.found)
        CW_TRY(trace_run(search, &noted));
    cw_sorter_close(&search->by_cell);
    return true;
}

bool cw_corners_of_feature(const cw_store *store, cw_cache *corner_ends, uint64_t feature, uint64_t *first,
                           uint64_t *end) {
    const cw_view *ends = &cw_store_input(store)->corners.ends.view;
    *first = 0;
    if (feature > 0)
        CW_TRY(cw_cached_word(corner_ends, ends, feature - 1, first));
    return cw_cached_word(corner_ends, ends, feature, end);
}
