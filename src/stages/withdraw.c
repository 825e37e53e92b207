/* Takes runs of pieces out of the input, and keeps the files that were imported after them.
 *
 * Tables can only be cut at their ends. So the rows of those files are renumbered into scratch tables, the
 * store goes back to before the first piece, and the rows are appended again. That costs two copies of them,
 * which is less than reading the files once more. */
#include "stages/withdraw.h"

#include "catalogue/measures.h"
#include "catalogue/sources.h"

typedef struct {
    const cw_workspace *space;
    const cw_input_tables *input;
    cw_span crs; /* of the store */
    cw_arena arena;

    /* Its properties and skipped features count from the start of the store's, and all else from the mark. */
    cw_input_tables kept;
    uint64_t gone_cells[CW_DIMENSIONS], gone_features, gone_sources; /* before the source at hand */
} withdrawal;

static void close_withdrawal(withdrawal *work) {
    cw_input_tables *kept = &work->kept;
    cw_lists_close(&kept->sources);
    cw_lists_close(&kept->skipped);
    cw_lists_close(&kept->features);
    cw_lists_close(&kept->corners);
    cw_lists_close(&kept->vertex_properties);
    cw_lists_close(&kept->face_properties);
    cw_column_close(&kept->feature_index);
    cw_column_close(&kept->points);
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++)
        cw_lists_close(&kept->cells[dimension]);
    cw_arena_free(&work->arena);
}

static bool open_scratch(withdrawal *work) {
    cw_input_tables *kept = &work->kept;
    CW_TRY(cw_lists_open_scratch(&kept->sources, work->space));
    CW_TRY(cw_lists_open_scratch(&kept->skipped, work->space));
    CW_TRY(cw_lists_open_scratch(&kept->features, work->space));
    CW_TRY(cw_lists_open_scratch(&kept->corners, work->space));
    CW_TRY(cw_lists_open_scratch(&kept->vertex_properties, work->space));
    CW_TRY(cw_lists_open_scratch(&kept->face_properties, work->space));
    CW_TRY(cw_column_open_scratch(&kept->feature_index, work->space, work->input->feature_index.shape));
    CW_TRY(cw_column_open_scratch(&kept->points, work->space, work->input->points.shape));
    CW_TRY(cw_lists_open_scratch_pairs(&kept->cells[1], work->space));
    for (unsigned dimension = 2; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(cw_lists_open_scratch(&kept->cells[dimension], work->space));
    return true;
}

/* Appends `count` lists to `to`, with `shift` taken from every item. */
static bool copy_lists(const withdrawal *work, const cw_lists *from, uint64_t first, uint64_t count,
                       uint64_t shift, cw_lists *to) {
    CW_AUTO_BATCH batch = {0};
    for (uint64_t next = first; next < first + count; next += batch.ends.count) {
        CW_TRY(cw_lists_measure(from, next, first + count, cw_chunk_rows(work->space), &batch));
        CW_TRY(cw_lists_fill(from, &batch));
        for (size_t i = 0; i < batch.items.count; i++)
            batch.items.items[i] -= shift;
        CW_TRY(cw_lists_append(to, &batch));
    }
    return true;
}

/* For the cells of one source. Its table may end before they do. */
static bool copy_properties(const withdrawal *work, const cw_lists *from, const cw_source *source,
                            unsigned dimension, cw_lists *to) {
    uint64_t first = source->first[dimension];
    if (cw_list_count(from) <= first)
        return true;
    uint64_t new_first = first - work->gone_cells[dimension];
    CW_AUTO_BATCH empty = {0};
    while (cw_list_count(to) < new_first) {
        CW_TRY(cw_resize(&empty.ends, CW_MIN(new_first - cw_list_count(to), cw_chunk_rows(work->space))));
        memset(empty.ends.items, 0, empty.ends.count * sizeof *empty.ends.items);
        CW_TRY(cw_lists_append(to, &empty));
    }
    return copy_lists(work, from, first, CW_MIN(source->count[dimension], cw_list_count(from) - first), 0,
                      to);
}

static bool append_rows(void *column, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    return cw_column_append(column, count, rows);
}

static bool keep_entries(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    withdrawal *work = context;
    cw_feature_entry *entries = (cw_feature_entry *)rows;
    for (size_t i = 0; i < count; i++) {
        entries[i].source -= work->gone_sources;
        for (unsigned dimension = 1; dimension <= CW_LENGTH(entries[i].first_cell); dimension++)
            entries[i].first_cell[dimension - 1] -= work->gone_cells[dimension];
    }
    return cw_column_append(&work->kept.feature_index, count, rows);
}

static bool keep_cells(withdrawal *work, const cw_source *source) {
    const cw_input_tables *input = work->input;
    cw_input_tables *kept = &work->kept;
    CW_TRY(cw_view_scan(&input->points.view, work->space, source->first[0],
                        source->first[0] + source->count[0], append_rows, &kept->points));
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++) {
        uint64_t gone_facets = work->gone_cells[dimension - 1];
        uint64_t shift = dimension == 1 ? gone_facets : cw_term(gone_facets, false);
        CW_TRY(copy_lists(work, &input->cells[dimension], source->first[dimension], source->count[dimension],
                          shift, &kept->cells[dimension]));
    }
    CW_TRY(copy_properties(work, &input->vertex_properties, source, 0, &kept->vertex_properties));
    return copy_properties(work, &input->face_properties, source, 2, &kept->face_properties);
}

static bool keep_features(withdrawal *work, const cw_source *source) {
    const cw_input_tables *input = work->input;
    uint64_t first = source->first_feature;
    uint64_t count = source->feature_count;
    CW_TRY(copy_lists(work, &input->features, first, count, 0, &work->kept.features));
    CW_TRY(copy_lists(work, &input->corners, first, count, work->gone_cells[0], &work->kept.corners));
    return cw_view_scan(&input->feature_index.view, work->space, first, first + count, keep_entries, work);
}

static bool sort_out_source(void *context, uint64_t number, const cw_source *source) {
    withdrawal *work = context;
    if (source->is_copy || cw_span_is(source->format, "lua")) {
        for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
            work->gone_cells[dimension] += source->count[dimension];
        work->gone_features += source->feature_count;
        work->gone_sources++;
        return true;
    }
    bool gives_crs = number + 1 == work->input->units.crs_source ||
                     (work->crs.size > 0 && cw_span_equal(source->crs, work->crs));
    if (gives_crs && work->kept.units.crs_source == 0)
        work->kept.units.crs_source = number + 1 - work->gone_sources;
    cw_source moved = *source;
    moved.first_feature -= work->gone_features;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        moved.first[dimension] -= work->gone_cells[dimension];
    CW_TRY(keep_cells(work, source));
    CW_TRY(keep_features(work, source));
    return cw_source_append(&work->kept.sources, &moved);
}

static bool set_files_aside(withdrawal *work, cw_store *store, uint64_t first_source) {
    const cw_input_tables *input = work->input;
    cw_input_tables *kept = &work->kept;
    kept->facts = input->facts;
    kept->units = input->units;
    bool is_crs_from_before = input->units.crs_source <= first_source;
    if (!is_crs_from_before)
        kept->units.crs_source = 0;
    CW_TRY(cw_store_flush(store));
    CW_TRY(cw_store_crs(store, &work->arena, &work->crs));
    CW_TRY(open_scratch(work));
    CW_TRY(copy_lists(work, &input->skipped, 0, cw_list_count(&input->skipped), 0, &kept->skipped));
    CW_TRY(cw_sources_scan(store, first_source, cw_source_count(store), sort_out_source, work));
    return is_crs_from_before || kept->units.crs_source > 0;
}

static bool restore_lists(const withdrawal *work, cw_lists *from, uint64_t first, cw_lists *to) {
    CW_TRY(cw_lists_flush(from));
    return first >= cw_list_count(from) || copy_lists(work, from, first, cw_list_count(from) - first, 0, to);
}

static bool restore_column(const withdrawal *work, cw_column *from, cw_column *to) {
    CW_TRY(cw_column_flush(from));
    return cw_view_scan(&from->view, work->space, 0, cw_rows(from), append_rows, to);
}

static bool restore_files(withdrawal *work, cw_store *store) {
    cw_input_tables *input = cw_store_input_to_change(store);
    cw_input_tables *kept = &work->kept;
    CW_TRY(restore_column(work, &kept->points, &input->points));
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(restore_lists(work, &kept->cells[dimension], 0, &input->cells[dimension]));
    CW_TRY(restore_lists(work, &kept->vertex_properties, cw_list_count(&input->vertex_properties),
                         &input->vertex_properties));
    CW_TRY(restore_lists(work, &kept->face_properties, cw_list_count(&input->face_properties),
                         &input->face_properties));
    CW_TRY(restore_lists(work, &kept->features, 0, &input->features));
    CW_TRY(restore_lists(work, &kept->corners, 0, &input->corners));
    CW_TRY(restore_column(work, &kept->feature_index, &input->feature_index));
    CW_TRY(restore_lists(work, &kept->skipped, cw_list_count(&input->skipped), &input->skipped));
    CW_TRY(restore_lists(work, &kept->sources, 0, &input->sources));
    input->units = kept->units;
    if (cw_list_count(&kept->cells[1]) > 0)
        input->facts = kept->facts;
    cw_store_unfinish(store);
    return true;
}

bool cw_withdraw_pieces(cw_store *store, const cw_mark *before, uint64_t first_source) {
    CW_SCOPED(close_withdrawal)
    withdrawal work = {.space = cw_store_space(store), .input = cw_store_input(store)};
    bool is_set_aside = set_files_aside(&work, store, first_source);
    cw_store_roll_back(store, before);
    CW_TRY(is_set_aside);
    /* The last checkpoint may count rows that are about to be overwritten. */
    CW_TRY(cw_store_checkpoint(store));
    if (restore_files(&work, store))
        return true;
    cw_store_roll_back(store, before);
    return false;
}
