/* Compares two runs of features by a hash of what callbacks decide: which features there are, and their
 * attributes. Geometry is left out, since a later version may read the same file better. */
#include "stages/recheck.h"

#include "base/hash.h"
#include "base/progress.h"
#include "catalogue/sources.h"

typedef struct {
    uint64_t first, count;
} feature_run;

static bool hash_batch(const cw_list_batch *records, const cw_list_batch *corners,
                       const cw_feature_entry *entries, uint64_t *hash) {
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    for (size_t i = 0; i < records->ends.count; i++) {
        cw_feature feature;
        cw_arena_clear(&arena);
        CW_TRY(cw_feature_decode(cw_list_bytes(records, i), cw_list_size(corners, i), &arena, &feature));
        *hash = cw_mix(*hash, entries[i].place);
        *hash = cw_hash(feature.id.data, feature.id.size, *hash);
        *hash = cw_hash(feature.attributes.data, feature.attributes.size, *hash);
    }
    return true;
}

static bool hash_features(const cw_store *store, feature_run run, uint64_t *hash) {
    CW_AUTO_BATCH records = {0};
    CW_AUTO_BATCH corners = {0};
    CW_AUTO_ARRAY(cw_feature_entry) entries = {0};
    size_t most_items = cw_chunk_rows(cw_store_space(store));
    uint64_t end = run.first + run.count;
    for (uint64_t first = run.first; first < end; first += records.ends.count) {
        /* Of the corners only the counts are needed, which measuring gives. */
        CW_TRY(cw_lists_measure(&cw_store_imported(store)->corners, first, end, most_items, &corners));
        CW_TRY(cw_lists_measure(&cw_store_imported(store)->features, first, first + corners.ends.count,
                                most_items, &records));
        CW_TRY(cw_lists_fill(&cw_store_imported(store)->features, &records));
        CW_TRY(cw_resize(&entries, records.ends.count));
        CW_TRY(cw_column_read(&cw_store_imported(store)->feature_index, first, entries.count, entries.items));
        CW_TRY(hash_batch(&records, &corners, entries.items, hash));
        CW_TRY(cw_progress_advance(0));
    }
    return true;
}

bool cw_import_matches_source(cw_import *import, uint64_t source, bool *matches) {
    cw_store *store = import->store;
    CW_TRY(cw_store_flush(store));
    cw_source record;
    CW_TRY(cw_source_read(store, source, &import->arena, &record));
    feature_run earlier = {.first = record.first_feature, .count = record.feature_count};
    uint64_t first = import->source.first_feature;
    feature_run now = {.first = first, .count = cw_feature_count(store) - first};
    uint64_t earlier_hash = 0;
    uint64_t hash_now = 0;
    CW_TRY(hash_features(store, earlier, &earlier_hash));
    CW_TRY(hash_features(store, now, &hash_now));
    *matches = hash_now == earlier_hash;
    return true;
}
