/* Puts the stream of an extract together: its origin is the result or a deal, and its steps select, label,
 * warn, exchange the axes and renumber, each only where it is needed. So a filter costs what it leaves out,
 * and no copy. */
#include "extract/inside.h"

#include <assert.h>

#include "catalogue/measures.h"
#include "extract/axes.h"
#include "model/crs.h"
#include "result/featureless.h"
#include "result/heights.h"
#include "result/map.h"
#include "result/rejoin.h"

static cw_frame frame_of_system(cw_span spelling) {
    cw_crs crs = cw_crs_describe(spelling);
    cw_frame frame = {.geographic = crs.geographic,
                      .is_declared = true,
                      .metres_per_unit = crs.metres_per_unit,
                      .metres_per_height = crs.metres_per_height};
    if (frame.metres_per_height == 0)
        frame.metres_per_height = crs.geographic ? 1 : crs.metres_per_unit;
    return frame;
}

static bool is_reprojected(const cw_extract *extract) {
    return extract->placement && extract->placement->crs.size > 0;
}

cw_extract *cw_extract_open(cw_store *store, cw_extract_request request) {
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    cw_extract *extract = cw_allocate_zeroed(sizeof *extract);
    CW_TRY(extract);
    extract->store = store;
    extract->selection = request.selection;
    extract->deal = request.deal;
    extract->keeps_schemas = request.keeps_schemas;
    extract->labels =
        (cw_labels){.store = store,
                    .source_field = request.source_field,
                    .drops_layer_field = request.deal && cw_deal_division(request.deal).groups.by_layer};
    extract->is_north_first = frame.north_first;
    extract->placement = request.placement;
    extract->has_new_geometry = request.has_new_geometry;
    extract->frame = is_reprojected(extract) ? frame_of_system(request.placement->crs) : frame;
    extract->notices.store = store;
    return extract;
}

void cw_extract_close(cw_extract **extract) {
    if (!*extract)
        return;
    cw_subcomplex_close(&(*extract)->subcomplex);
    cw_free((*extract)->sources.items);
    cw_free(*extract);
    *extract = NULL;
}

cw_warnings *cw_extract_warnings(const cw_extract *extract) { return extract->notices.warnings; }
cw_warnings *cw_extract_notes(const cw_extract *extract) { return extract->notes; }
cw_store *cw_extract_store(const cw_extract *extract) { return extract->store; }
bool cw_extract_is_whole(const cw_extract *extract) { return !extract->selection && !extract->deal; }
bool cw_extract_keeps_schemas(const cw_extract *extract) { return extract->keeps_schemas; }

const cw_frame *cw_extract_frame(const cw_extract *extract) { return &extract->frame; }
bool cw_extract_has_moved(const cw_extract *extract) {
    return extract->placement || extract->has_new_geometry;
}

bool cw_extract_crs(const cw_extract *extract, cw_arena *arena, cw_span *spelling) {
    if (!is_reprojected(extract))
        return cw_store_crs(extract->store, arena, spelling);
    *spelling = extract->placement->crs;
    return true;
}

static bool select_batch(void *selection, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    return cw_selection_apply(selection, NULL, batch, NULL);
}

static cw_feature_stream *draw_unlabelled(const cw_extract *extract, cw_feature_request request) {
    if (extract->deal)
        return cw_deal_features(extract->deal, request.with_featureless_cells);
    if (!extract->selection)
        return cw_result_features(extract->store, request);

    cw_feature_stream *stream =
        cw_result_features(extract->store, cw_selection_widen(extract->selection, request));
    CW_TRY(stream);
    cw_features_add_step(stream, select_batch, (void *)extract->selection);
    return stream;
}

/* The other formats have simple features. */
static bool takes_fragments(cw_numbering_need need) {
    return need == CW_NUMBERS_POINTS || need == CW_NUMBERS_CELLS;
}

static cw_feature_stream *draw_in_place(const cw_extract *extract, cw_feature_request request) {
    bool rejoins = cw_store_has_split_faces(extract->store) && !request.with_fragments &&
                   !request.without_points && !takes_fragments(extract->need);
    request.with_fragments = !rejoins; /* they come all the same where a selection or a deal needs terms */
    cw_feature_stream *stream = draw_unlabelled(extract, request);
    if (stream && rejoins)
        cw_features_add_step(stream, cw_rejoin_fragments, NULL);
    if (stream && cw_labels_change_anything(&extract->labels))
        cw_features_add_step(stream, cw_label_features, (void *)&extract->labels);
    return stream;
}

cw_feature_stream *cw_extract_draw(const cw_extract *extract, cw_feature_request request) {
    cw_feature_stream *stream = draw_in_place(extract, request);
    if (stream && !request.without_points)
        cw_add_placement(stream, extract->placement, extract->is_north_first);
    return stream;
}

/* Formats of cells write the faces of the result as they are, and mending would join fragments again. */
static bool mends_polygons(const cw_extract *extract) {
    bool has_fragments = takes_fragments(extract->need) && cw_store_has_split_faces(extract->store);
    return extract->need != CW_NUMBERS_CELLS && !has_fragments && cw_may_spoil_polygons(extract->store);
}

static void settle_points(const cw_extract *extract, cw_feature_stream *stream) {
    if (extract->need >= CW_NUMBERS_VERTICES && cw_has_own_heights(extract->store))
        cw_features_add_step(stream, cw_take_vertex_heights, (void *)cw_result(extract->store));
    cw_add_placement(stream, extract->placement, extract->is_north_first);
}

static bool number_part(cw_extract *extract, cw_numbering_need need) {
    bool numbers_cells = need == CW_NUMBERS_CELLS;
    cw_feature_request request = {.terms = numbers_cells ? CW_FACE_TERMS : CW_NO_TERMS,
                                  .with_featureless_cells = true};
    CW_AUTO_FEATURES *features = draw_in_place(extract, request);
    CW_TRY(features);
    if (mends_polygons(extract))
        cw_features_add_step(features, cw_mend_polygons, &extract->silent_mending);
    settle_points(extract, features);
    extract->numbered = CW_NUMBERS_NOTHING;
    cw_subcomplex_close(&extract->subcomplex);
    CW_TRY(cw_subcomplex_open(&extract->subcomplex, cw_extract_space(extract), features,
                              numbers_cells ? CW_SOLIDS : CW_POINTS));
    extract->numbered = need;
    return true;
}

bool cw_extract_prepare(cw_extract *extract, cw_numbering_need need, cw_warnings *warnings,
                        cw_warnings *notes) {
    extract->need = need;
    extract->notices.warnings = warnings;
    extract->labels.warnings = warnings;
    extract->notes = notes;
    extract->mending = (cw_mending){.store = extract->store, .warnings = warnings, .notes = notes};
    extract->silent_mending = (cw_mending){.store = extract->store};
    bool has_other_rings =
        need != CW_NUMBERS_NOTHING && extract->numbered == CW_NUMBERS_CELLS && mends_polygons(extract);
    bool has_other_heights =
        need == CW_NUMBERS_POINTS && extract->numbered > need && cw_has_own_heights(extract->store);
    bool has_other_faces = need != CW_NUMBERS_NOTHING &&
                           takes_fragments(need) != takes_fragments(extract->numbered) &&
                           cw_store_has_split_faces(extract->store);
    bool serves = need <= extract->numbered && !has_other_rings && !has_other_heights && !has_other_faces;
    if (cw_extract_is_whole(extract) || serves)
        return true;
    return number_part(extract, need);
}

cw_feature_stream *cw_extract_features(cw_extract *extract, unsigned with) {
    bool is_whole = cw_extract_is_whole(extract);
    bool renumbers = !is_whole && extract->need != CW_NUMBERS_NOTHING && !(with & CW_WITHOUT_POINTS);
    cw_feature_request request = {.with_fragments = with & CW_WITH_FRAGMENTS,
                                  .with_featureless_cells = with & CW_WITH_FEATURELESS_CELLS,
                                  .without_points = with & CW_WITHOUT_POINTS,
                                  .warnings = with & CW_WITH_WARNINGS ? cw_extract_warnings(extract) : NULL};
    if (renumbers && extract->numbered == CW_NUMBERS_CELLS)
        request.terms = CW_FACE_TERMS;
    else if (with & CW_WITH_TERMS)
        request.terms = CW_ALL_TERMS;

    cw_feature_stream *stream = draw_in_place(extract, request);
    CW_TRY(stream);
    if (with & CW_WITH_WARNINGS)
        cw_features_add_step(stream, cw_notice_changed_features, &extract->notices);
    bool has_fragments = request.with_fragments && cw_store_has_split_faces(extract->store);
    if (!(with & CW_WITHOUT_POINTS) && !has_fragments && mends_polygons(extract))
        cw_features_add_step(stream, cw_mend_polygons,
                             with & CW_WITH_WARNINGS ? &extract->mending : &extract->silent_mending);
    if (!(with & CW_WITHOUT_POINTS))
        settle_points(extract, stream);
    if (extract->placement)
        cw_features_add_step(stream, cw_drop_extents, request.warnings);
    if (renumbers)
        cw_features_add_step(stream, cw_renumber, &extract->subcomplex.renumbering);
    if (with & CW_WITH_EASTING_FIRST && extract->frame.north_first)
        cw_features_add_step(stream, cw_exchange_axes, NULL);
    if (is_whole && request.warnings && request.with_featureless_cells)
        cw_notice_higher_cells(&extract->notices);
    return stream;
}

bool cw_extract_warn_of_spoilt_polygons(const cw_extract *extract) {
    if (!cw_may_spoil_polygons(extract->store))
        return true;
    CW_AUTO_FEATURES *features = cw_extract_draw(extract, (cw_feature_request){0});
    CW_TRY(features);
    cw_mending mending = {.store = extract->store, .warnings = cw_extract_warnings(extract)};
    return cw_features_each(features, cw_extract_space(extract)->threads, cw_mend_polygons, &mending);
}

const cw_complex *cw_extract_cells(const cw_extract *extract) {
    if (cw_extract_is_whole(extract))
        return cw_result(extract->store);
    assert(extract->need != CW_NUMBERS_NOTHING);
    return &extract->subcomplex.complex;
}

cw_share cw_extract_input_share(const cw_extract *extract, unsigned dimension) {
    if (cw_extract_is_whole(extract))
        return cw_input_share(extract->store, dimension);
    return (cw_share){.total = cw_mapped_count(cw_extract_cells(extract), dimension)};
}

unsigned cw_extract_dimension(const cw_extract *extract) {
    if (cw_extract_is_whole(extract))
        return cw_result_dimension(extract->store);
    unsigned dimension = CW_DIMENSIONS - 1;
    while (dimension > 0 && cw_extract_input_share(extract, dimension).total == 0)
        dimension--;
    return dimension;
}

bool cw_extract_featureless_runs(const cw_extract *extract, unsigned dimension, cw_intervals *cells) {
    if (cw_extract_is_whole(extract))
        return cw_featureless_runs(extract->store, dimension, cells);

    /* In a part, the featureless cells come after all features. */
    const cw_complex *complex = cw_extract_cells(extract);
    uint64_t run[2] = {0, cw_cell_count(complex, dimension)};
    uint64_t uses_by_features = extract->subcomplex.uses_by_features[dimension];
    CW_TRY(cw_view_lower_bound(&complex->cells[dimension].first.view, uses_by_features, &run[0]));
    return cw_intervals_add(cells, run[0], run[1] - run[0]);
}

const cw_lists *cw_extract_properties(const cw_extract *extract, unsigned dimension) {
    const cw_input_tables *input = cw_store_input(extract->store);
    assert(cw_extract_is_whole(extract));
    return dimension == 0 ? &input->vertex_properties : &input->face_properties;
}
