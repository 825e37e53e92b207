/* An origin that reads the input tables alone. It costs one join of the corners with the points. */
#include "result/imported.h"

#include "external/join.h"

typedef struct {
    cw_feature_stream stream;
    cw_feature_tables tables;
    cw_join points;
} input_origin;

static void close_origin(cw_feature_stream *stream) { cw_join_close(&((input_origin *)stream)->points); }

static bool measure(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch) {
    const input_origin *origin = (const input_origin *)stream;
    CW_TRY(cw_feature_batch_measure(origin->tables, *cursor, stream->section_ends[0], batch));
    *cursor += batch->entries.count;
    return true;
}

static bool fill_records(const cw_feature_stream *stream, cw_feature_batch *batch) {
    return cw_feature_batch_fill_records(((const input_origin *)stream)->tables, batch);
}

static bool fill_with_points(const cw_feature_stream *stream, cw_feature_batch *batch) {
    const input_origin *origin = (const input_origin *)stream;
    const cw_list_batch *corners = &batch->corners;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_feature_batch_fill(origin->tables, batch));
    CW_TRY(cw_join_load(&origin->points, corners->first_item, corners->items.count, corners->items.items,
                        &rows));
    double *points = cw_arena_copy(&batch->arena, rows.items, rows.count * sizeof *rows.items);
    CW_TRY(points);
    for (size_t i = 0; i < batch->entries.count; i++) {
        for (size_t k = 0; k < batch->features[i].geometry_count; k++) {
            cw_geometry *geometry = &batch->features[i].geometries[k];
            if (geometry->role == CW_LOOSE)
                continue;
            geometry->points = points;
            points += 3 * geometry->corner_count;
        }
    }
    return true;
}

cw_feature_stream *cw_imported_records(const cw_store *store) {
    input_origin *origin = cw_allocate(sizeof *origin);
    CW_TRY(origin);
    *origin = (input_origin){.stream = {.measure = measure, .fill = fill_records, .close = close_origin},
                             .tables = cw_store_features(store)};
    for (size_t section = 0; section < CW_FEATURE_SECTIONS; section++)
        origin->stream.section_ends[section] = cw_feature_count(store);
    return &origin->stream;
}

cw_feature_stream *cw_imported_features(const cw_store *store) {
    cw_feature_stream *stream = cw_imported_records(store);
    CW_TRY(stream);
    input_origin *origin = (input_origin *)stream;
    const cw_input_tables *input = origin->tables.input;
    stream->fill = fill_with_points;
    if (!cw_join_open(&origin->points, origin->tables.space, &input->corners.items.view, 0, CW_PLAIN_KEYS,
                      &input->points.view))
        cw_features_close(&stream);
    return stream;
}

bool cw_drop_repeats(void *store, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_AUTO cw_words statuses = {0};
    CW_TRY(
        cw_view_load(&cw_store_repeats(store)->statuses.view, batch->first, batch->entries.count, &statuses));
    size_t kept = 0;
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        if (statuses.items[family.features - batch->features] != CW_FEATURE_REPEAT)
            batch->families.items[kept++] = family;
    }
    batch->families.count = kept;
    return true;
}
