#include "model/batch.h"

#include "flow/gather.h"
#include "model/geometry.h"
#include "model/record.h"

void cw_feature_batch_free(cw_feature_batch *batch) {
    cw_free(batch->families.items);
    cw_free(batch->owners.items);
    cw_arena_free(&batch->arena);
    cw_list_batch_free(&batch->records);
    cw_list_batch_free(&batch->corners);
    *batch = (cw_feature_batch){0};
}

bool cw_feature_batch_measure(const cw_store *store, uint64_t first, uint64_t end, cw_feature_batch *batch) {
    size_t most = cw_batch_items(&store->space);
    uint64_t total = cw_rows(&store->owners);
    end = CW_MIN(end, first + most / 16 + 1); /* a decoded feature takes some hundred bytes, however small */
    CW_TRY(cw_lists_measure(&store->features, first, end, most, &batch->records));
    CW_TRY(cw_lists_measure(&store->corners, first, first + batch->records.ends.count, most / 2,
                            &batch->corners));
    size_t count = batch->corners.ends.count;
    batch->first = first;
    batch->owners.count = 0;
    while (batch->owners.count <= count && first + batch->owners.count < total) {
        size_t held = batch->owners.count, more = CW_MIN(count + count / 4 + 8 - held, total - first - held);
        CW_TRY(cw_resize(&batch->owners, held + more));
        CW_TRY(cw_column_read(&store->owners, first + held, more, batch->owners.items + held));
        while (count < batch->owners.count && batch->owners.items[count].continues)
            count++;
    }
    batch->owners.count = count;
    return true;
}

bool cw_feature_batch_fill(const cw_store *store, cw_feature_batch *batch) {
    size_t count = batch->owners.count;
    cw_arena_clear(&batch->arena);
    batch->families.count = 0;
    CW_TRY(cw_lists_read(&store->features, batch->first, count, &batch->records));
    CW_TRY(cw_lists_read(&store->corners, batch->first, count, &batch->corners));
    CW_TRY(batch->features = cw_arena_array(&batch->arena, cw_feature, count));
    for (size_t i = 0; i < count; i++) {
        cw_feature *feature = &batch->features[i];
        const cw_owner *owner = &batch->owners.items[i];
        CW_TRY(cw_feature_decode(cw_list_bytes(&batch->records, i), cw_list_size(&batch->corners, i),
                                 &batch->arena, feature));
        feature->number = batch->first + i;
        feature->source = store->team.first_source + owner->source;
        feature->place = owner->place;
        memcpy(feature->first_cell, owner->first_cell, sizeof feature->first_cell);
        uint64_t *corners = cw_list_items(&batch->corners, i);
        for (size_t k = 0; k < feature->geometry_count; k++) {
            if (feature->geometries[k].role != CW_LOOSE) {
                feature->geometries[k].corners = corners;
                corners += feature->geometries[k].corner_count;
            }
        }
        CW_TRY((i > 0 && owner->continues) || cw_push(&batch->families, (cw_family){0, feature}));
        batch->families.items[batch->families.count - 1].count++;
    }
    return true;
}

bool cw_feature_batch_map(const cw_store *store, cw_feature_batch *batch, unsigned dimension,
                          uint64_t **terms, cw_words *inputs) {
    inputs->count = 0;
    for (const cw_feature *feature = batch->features; feature < batch->features + batch->owners.count;
         feature++) {
        uint64_t cells[3] = {0};
        for (size_t i = 0; i < feature->geometry_count; i++)
            cw_geometry_cells(&feature->geometries[i], cells);
        for (uint64_t i = 0; i < cells[dimension - 1]; i++)
            CW_TRY(cw_push(inputs, feature->first_cell[dimension - 1] + i));
    }
    return (*terms = cw_arena_array(&batch->arena, uint64_t, inputs->count)) &&
           cw_gather(&store->space, &store->merged[dimension].map.view, inputs->items, inputs->count, 0,
                     *terms);
}
