/* The origin of the stream of a store's features. Features are stored once, as they came, so a batch is read
 * from the input tables, its corners are joined with the maps of the vertices and then with their positions,
 * and it is fitted to the result. The joins are opened once, so the cost does not depend on how the corners
 * are spread. */
#include "result/features.h"

#include <assert.h>

#include "model/family.h"
#include "result/complex.h"
#include "result/featureless.h"
#include "result/heights.h"
#include "result/rejoin.h"

typedef struct {
    cw_feature_stream stream;
    const cw_store *store;
    cw_feature_tables tables;
    const cw_complex *complex;
    cw_feature_request request;

    /* From the corners through each complex that maps vertices, and last to the positions. */
    cw_join joins[CW_STEPS + 1];
    size_t join_count;
    cw_join own_points; /* from the corners to the input vertices, if features have their own heights */

    cw_column featureless_cells;
} result_origin;

static void close_origin(cw_feature_stream *stream) {
    result_origin *origin = (result_origin *)stream;
    while (origin->join_count > 0)
        cw_join_close(&origin->joins[--origin->join_count]);
    cw_join_close(&origin->own_points);
    cw_column_close(&origin->featureless_cells);
}

static bool add_join(result_origin *origin, const cw_view *table) {
    bool is_first = origin->join_count == 0;
    const cw_view *keys =
        is_first ? &origin->tables.input->corners.items.view : &origin->joins[origin->join_count - 1].view;
    cw_join *join = &origin->joins[origin->join_count++];
    return cw_join_open(join, cw_store_space(origin->store), keys, 0, is_first ? CW_PLAIN_KEYS : CW_TERM_KEYS,
                        table);
}

static bool join_vertex_maps(result_origin *origin, const cw_complex *complex) {
    if (complex->before)
        CW_TRY(join_vertex_maps(origin, complex->before));
    return cw_keeps_numbers(complex, 0) || add_join(origin, &complex->cells[0].map.view);
}

static bool load_own_points(const result_origin *origin, const cw_feature_batch *batch, cw_words *points) {
    const cw_list_batch *corners = &batch->corners;
    if (!cw_has_own_heights(origin->store))
        return true;
    return cw_join_load(&origin->own_points, corners->first_item, corners->items.count, corners->items.items,
                        points);
}

/* Replaces the batch's corners by vertices of the result, and gives their points. */
static double *locate_corners(const result_origin *origin, cw_feature_batch *batch) {
    cw_words *corners = &batch->corners.items;
    assert(origin->join_count > 0);
    CW_AUTO cw_words own_points = {0};
    CW_TRY(load_own_points(origin, batch, &own_points));
    CW_AUTO cw_words rows = {0};
    for (size_t i = 0; i < origin->join_count; i++) {
        if (i > 0)
            memcpy(corners->items, rows.items, corners->count * sizeof(uint64_t));
        CW_TRY(cw_join_load(&origin->joins[i], batch->corners.first_item, corners->count, corners->items,
                            &rows));
    }
    for (size_t i = 0; i < corners->count; i++)
        corners->items[i] = cw_term_cell(corners->items[i]);
    const double *points = cw_drop_shifts(rows.items, corners->count);
    for (size_t height = 2; height < own_points.count; height += 3)
        rows.items[height] = own_points.items[height];
    return cw_arena_copy(&batch->arena, points, 3 * corners->count * sizeof *points);
}

static bool apply_statuses(const result_origin *origin, cw_feature_batch *batch) {
    const cw_view *view = origin->request.statuses;
    if (!view)
        view = &cw_store_repeats(origin->store)->statuses.view;
    CW_AUTO cw_words all_statuses = {0};
    CW_TRY(cw_view_load(view, batch->first, batch->entries.count, &all_statuses));

    size_t kept = 0;
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        const uint64_t *statuses = all_statuses.items + (family.features - batch->features);
        if (statuses[0] == CW_FEATURE_REPEAT)
            continue;
        bool has_renamed = false;
        for (size_t k = 0; k < family.count; k++) {
            family.features[k].is_renamed = statuses[k] > CW_FEATURE_REPEAT;
            has_renamed |= family.features[k].is_renamed;
        }
        if (has_renamed)
            CW_TRY(cw_family_rename(family, statuses, &batch->arena));
        batch->families.items[kept++] = family;
    }
    batch->families.count = kept;
    return true;
}

static bool fill_features(const result_origin *origin, cw_feature_batch *batch) {
    const cw_store *store = origin->store;
    if (origin->request.without_points) {
        CW_TRY(cw_feature_batch_fill_records(origin->tables, batch));
    } else {
        CW_TRY(cw_feature_batch_fill(origin->tables, batch));
        double *points = locate_corners(origin, batch);
        CW_TRY(points);
        bool has_fragments = origin->complex == cw_result(store) && cw_store_has_split_faces(store);
        bool rejoins =
            has_fragments && origin->request.terms == CW_NO_TERMS && !origin->request.with_fragments;
        cw_fit_request fit = {.terms = origin->request.terms,
                              .in_plan = cw_store_settings(store)->plan,
                              .spares_simple_polygons = rejoins};
        CW_TRY(cw_fit_features(origin->complex, fit, points, batch));
        if (rejoins)
            CW_TRY(cw_rejoin_fragments(NULL, NULL, batch));
    }
    return origin->request.without_statuses || apply_statuses(origin, batch);
}

/* A batch of featureless cells stays within one section. */
static size_t featureless_batch_size(const result_origin *origin, uint64_t cursor) {
    enum { CELLS_PER_CHUNK_ROW = 8 }; /* a cell as a feature takes some hundred bytes */
    const uint64_t *section_end = origin->stream.section_ends;
    while (*section_end <= cursor)
        section_end++;
    return CW_MIN(*section_end - cursor,
                  cw_chunk_rows(cw_store_space(origin->store)) / CELLS_PER_CHUNK_ROW + 1);
}

static bool measure(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch) {
    const result_origin *origin = (const result_origin *)stream;
    uint64_t features = stream->section_ends[0];
    if (*cursor >= features) {
        *cursor += featureless_batch_size(origin, *cursor);
        return true;
    }
    CW_TRY(cw_feature_batch_measure(origin->tables, *cursor, features, batch));
    *cursor += batch->entries.count;
    return true;
}

static bool fill(const cw_feature_stream *stream, cw_feature_batch *batch) {
    const result_origin *origin = (const result_origin *)stream;
    uint64_t features = stream->section_ends[0];
    if (batch->first < features)
        return fill_features(origin, batch);
    return cw_fill_featureless_batch(cw_result(origin->store), &origin->featureless_cells,
                                     batch->first - features, featureless_batch_size(origin, batch->first),
                                     origin->request.warnings, batch);
}

static bool open_origin(result_origin *origin) {
    const cw_store *store = origin->store;
    CW_TRY(cw_require_finished(store));
    if (!origin->request.without_points) {
        CW_TRY(join_vertex_maps(origin, origin->complex));
        CW_TRY(add_join(origin, cw_all_positions(origin->complex)));
    }
    const cw_input_tables *input = origin->tables.input;
    if (!origin->request.without_points && cw_has_own_heights(store))
        CW_TRY(cw_join_open(&origin->own_points, cw_store_space(store), &input->corners.items.view, 0,
                            CW_PLAIN_KEYS, &input->points.view));
    uint64_t *section_ends = origin->stream.section_ends;
    if (origin->request.with_featureless_cells)
        CW_TRY(cw_list_featureless_cells(store, origin->request.groups, &origin->featureless_cells,
                                         section_ends + 1));
    for (unsigned section = 0; section < CW_FEATURE_SECTIONS; section++)
        section_ends[section] += cw_rows(&input->feature_index);
    return true;
}

cw_feature_stream *cw_features_on(const cw_store *store, cw_feature_tables tables, const cw_complex *complex,
                                  cw_feature_request request) {
    result_origin *origin = cw_allocate(sizeof *origin);
    CW_TRY(origin);
    *origin = (result_origin){.stream = {.measure = measure, .fill = fill, .close = close_origin},
                              .store = store,
                              .tables = tables,
                              .complex = complex,
                              .request = request};
    cw_feature_stream *stream = &origin->stream;
    if (!open_origin(origin))
        cw_features_close(&stream);
    return stream;
}

cw_feature_stream *cw_result_features(const cw_store *store, cw_feature_request request) {
    return cw_features_on(store, cw_store_features(store), cw_result(store), request);
}

/* Families can be long, so the index is read backwards a stretch at a time. */
static bool find_start_of_family(const cw_column *index, uint64_t number, cw_feature_batch *batch,
                                 uint64_t *start) {
    enum { STRETCH = 256 };
    for (uint64_t end = number + 1; end > 0;) {
        size_t count = CW_MIN(end, STRETCH);
        end -= count;
        CW_TRY(cw_resize(&batch->entries, count));
        CW_TRY(cw_column_read(index, end, count, batch->entries.items));
        while (count > 0 && batch->entries.items[count - 1].continues)
            count--;
        if (count > 0) {
            *start = end + count - 1;
            return true;
        }
    }
    *start = 0;
    return true;
}

bool cw_result_find_feature(const cw_feature_stream *stream, uint64_t number, cw_feature_batch *batch) {
    assert(stream->fill == fill);
    const result_origin *origin = (const result_origin *)stream;
    uint64_t start;
    CW_TRY(find_start_of_family(&origin->tables.input->feature_index, number, batch, &start));
    CW_TRY(cw_feature_batch_measure(origin->tables, start, start + 1, batch));
    return fill_features(origin, batch);
}
