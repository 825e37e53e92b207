/* The names take a pass over the records of the features. Only where there are several does a second pass,
 * and a sort, bring them to the faces. */
#include "arrange/levels.h"

#include "base/progress.h"
#include "result/features.h"
#include "result/imported.h"

enum { SORTER_PARTS = 4 };

void cw_levels_close(cw_levels *levels) {
    cw_arena_free(&levels->arena);
    cw_column_close(&levels->of_faces);
}

static bool has_faces(const cw_geometry *geometry) {
    return geometry->role != CW_LOOSE && geometry->faces.count > 0;
}

/* Gives the count for an unknown name. */
static unsigned number_of(const cw_levels *levels, cw_span name) {
    unsigned number = 0;
    while (number < levels->count && !cw_span_equal(levels->names[number], name))
        number++;
    return number;
}

static bool add_name(cw_levels *levels, const cw_geometry *geometry) {
    if (!has_faces(geometry) || geometry->lod.size == 0 || number_of(levels, geometry->lod) < levels->count)
        return true;
    if (levels->count == CW_MOST_LEVELS)
        return cw_fail("faces are split in at most %d levels of detail; choose one with --lod",
                       CW_MOST_LEVELS);
    levels->names[levels->count] = geometry->lod;
    return cw_arena_keep(&levels->arena, &levels->names[levels->count++]);
}

static bool add_names(void *levels, cw_job *job, cw_feature_batch *batch) {
    CW_TRY(cw_gate_enter(job, 0));
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            CW_TRY(add_name(levels, &feature->geometries[i]));
    cw_gate_leave(job, 0);
    return true;
}

bool cw_name_levels(const cw_store *store, cw_levels *levels) {
    CW_AUTO_FEATURES *features = cw_imported_records(store);
    CW_TRY(features);
    return cw_features_each(features, cw_store_space(store)->threads, add_names, levels);
}

bool cw_unite_sets(const cw_workspace *space, cw_sorter *sets, uint64_t rows, uint64_t otherwise,
                   cw_column *unions) {
    CW_AUTO cw_words chunk = {0};
    cw_sorted next;
    CW_TRY(cw_column_open_scratch(unions, space, CW_INTEGERS(1)));
    CW_TRY(cw_sorter_next(sets, &next));
    cw_progress_expect(rows);
    for (uint64_t first = 0; first < rows; first += chunk.count) {
        CW_TRY(cw_resize(&chunk, CW_MIN(rows - first, cw_chunk_rows(space))));
        for (size_t i = 0; i < chunk.count; i++) {
            uint64_t set = 0;
            while (next.found && next.major == first + i) {
                set |= next.minor;
                CW_TRY(cw_sorter_next(sets, &next));
            }
            chunk.items[i] = set ? set : otherwise;
        }
        CW_TRY(cw_column_append(unions, chunk.count, chunk.items));
        CW_TRY(cw_progress_advance(chunk.count));
    }
    return cw_column_flush(unions);
}

typedef struct {
    const cw_levels *levels;
    uint64_t all;
    cw_sorter *sets;
} level_sorting;

static bool sort_faces_of(const level_sorting *work, const cw_geometry *geometry) {
    uint64_t set = geometry->lod.size > 0 ? (uint64_t)1 << number_of(work->levels, geometry->lod) : work->all;
    for (size_t face = 0; face < geometry->faces.count; face++)
        CW_TRY(cw_sorter_add(work->sets, cw_term_cell(geometry->face_terms[face]), set, NULL, 0));
    return true;
}

static bool sort_faces(void *work, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (has_faces(&feature->geometries[i]))
                CW_TRY(sort_faces_of(work, &feature->geometries[i]));
    return true;
}

bool cw_find_levels(const cw_store *store, cw_levels *levels) {
    const cw_workspace *space = cw_store_space(store);
    CW_TRY(cw_name_levels(store, levels));
    if (levels->count < 2)
        return true;
    CW_AUTO_FEATURES *features =
        cw_result_features(store, (cw_feature_request){.terms = CW_FACE_TERMS, .without_statuses = true});
    CW_TRY(features);
    CW_AUTO_SORTER *sets = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(sets);
    level_sorting work = {.levels = levels, .all = ((uint64_t)1 << levels->count) - 1, .sets = sets};
    CW_TRY(cw_features_each(features, space->threads, sort_faces, &work));
    return cw_unite_sets(space, sets, cw_cell_count(cw_result(store), CW_SURFACES), work.all,
                         &levels->of_faces);
}
