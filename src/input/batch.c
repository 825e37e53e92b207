/* Reads stored features in batches of whole families. Measuring reads only the ends of lists and the
 * entries, so one thread can share out the work while the others decode. A batch stays within a fixed
 * number of words, unless a single family is larger. */
#include "input/batch.h"

#include "external/ranges.h"
#include "model/geometry.h"
#include "model/record.h"
#include "store/membership.h"

/* A decoded feature takes some hundred bytes, however small its record. */
enum { LEAST_WORDS_PER_FEATURE = 16 };

cw_feature_tables cw_store_features(const cw_store *store) {
    return (cw_feature_tables){.space = cw_store_space(store),
                               .input = cw_store_input(store),
                               .first_source = cw_store_first_source(store)};
}

void cw_feature_batch_free(cw_feature_batch *batch) {
    cw_free(batch->families.items);
    cw_free(batch->entries.items);
    cw_arena_free(&batch->arena);
    cw_list_batch_free(&batch->records);
    cw_list_batch_free(&batch->corners);
    *batch = (cw_feature_batch){0};
}

bool cw_feature_batch_measure(cw_feature_tables tables, uint64_t first, uint64_t end,
                              cw_feature_batch *batch) {
    size_t most = cw_batch_items(tables.space);
    uint64_t total = cw_rows(&tables.input->feature_index);
    end = CW_MIN(end, first + most / LEAST_WORDS_PER_FEATURE + 1);
    CW_TRY(cw_lists_measure(&tables.input->features, first, end, most, &batch->records));
    CW_TRY(cw_lists_measure(&tables.input->corners, first, first + batch->records.ends.count, most / 2,
                            &batch->corners));
    size_t count = batch->corners.ends.count;
    batch->first = first;
    batch->entries.count = 0;
    while (batch->entries.count <= count && first + batch->entries.count < total) {
        size_t held = batch->entries.count;
        size_t with_rest_of_family = count + count / 4 + 8; /* a guess */
        size_t more = CW_MIN(with_rest_of_family - held, total - first - held);
        CW_TRY(cw_resize(&batch->entries, held + more));
        CW_TRY(cw_column_read(&tables.input->feature_index, first + held, more, batch->entries.items + held));
        while (count < batch->entries.count && batch->entries.items[count].continues)
            count++;
    }
    batch->entries.count = count;
    return true;
}

/* `batch->corners` has to be measured for the same features. */
static bool decode_records(cw_feature_tables tables, cw_feature_batch *batch) {
    size_t count = batch->entries.count;
    cw_arena_clear(&batch->arena);
    batch->families.count = 0;
    CW_TRY(cw_lists_read(&tables.input->features, batch->first, count, &batch->records));
    batch->features = cw_arena_array(&batch->arena, cw_feature, count);
    CW_TRY(batch->features);
    for (size_t i = 0; i < count; i++) {
        cw_feature *feature = &batch->features[i];
        const cw_feature_entry *entry = &batch->entries.items[i];
        CW_TRY(cw_feature_decode(cw_list_bytes(&batch->records, i), cw_list_size(&batch->corners, i),
                                 &batch->arena, feature));
        feature->number = batch->first + i;
        feature->source = tables.first_source + entry->source;
        feature->place = entry->place;
        memcpy(feature->first_cell, entry->first_cell, sizeof feature->first_cell);
        if (i == 0 || !entry->continues)
            CW_TRY(cw_push(&batch->families, (cw_family){.features = feature}));
        batch->families.items[batch->families.count - 1].count++;
    }
    return true;
}

bool cw_feature_batch_fill_records(cw_feature_tables tables, cw_feature_batch *batch) {
    CW_TRY(cw_lists_measure_exactly(&tables.input->corners, batch->first, batch->entries.count,
                                    &batch->corners));
    return decode_records(tables, batch);
}

bool cw_feature_batch_fill(cw_feature_tables tables, cw_feature_batch *batch) {
    CW_TRY(cw_feature_batch_fill_records(tables, batch));
    CW_TRY(cw_lists_fill(&tables.input->corners, &batch->corners));
    for (size_t i = 0; i < batch->entries.count; i++) {
        const cw_feature *feature = &batch->features[i];
        uint64_t *corners = cw_list_items(&batch->corners, i);
        for (size_t k = 0; k < feature->geometry_count; k++) {
            if (feature->geometries[k].role == CW_LOOSE)
                continue;
            feature->geometries[k].corners = corners;
            corners += feature->geometries[k].corner_count;
        }
    }
    return true;
}

bool cw_feature_batch_inputs(const cw_feature_batch *batch, unsigned dimension, cw_words *inputs) {
    inputs->count = 0;
    for (size_t i = 0; i < batch->entries.count; i++) {
        const cw_feature *feature = &batch->features[i];
        uint64_t cells[3] = {0};
        for (size_t k = 0; k < feature->geometry_count; k++)
            cw_geometry_cells(&feature->geometries[k], cells);
        CW_TRY(cw_reserve(inputs, inputs->count + cells[dimension - 1]));
        for (uint64_t k = 0; k < cells[dimension - 1]; k++)
            inputs->items[inputs->count++] = feature->first_cell[dimension - 1] + k;
    }
    return true;
}
