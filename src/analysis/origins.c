/* Traces cells back to their sources and features.
 *
 * No table says where a cell came from, and none is needed: cells, features and sources all keep the order of
 * the input, so asking in ascending order takes one pass over each. Only vertices do not follow their
 * features, since a file may share one list of them. They cost a scatter of all corners. */
#include "analysis/origins.h"

#include "base/progress.h"
#include "catalogue/sources.h"
#include "external/scatter.h"

cw_origins cw_origins_of(const cw_store *store, unsigned dimension) {
    return (cw_origins){.store = store,
                        .dimension = dimension,
                        .first_members = cw_first_members_of(cw_result(store), dimension),
                        .cached_members = CW_CACHE_FOR_SCAN,
                        .cached_entries = CW_CACHE_FOR_SCAN};
}

void cw_origins_free(cw_origins *origins) {
    cw_cache_free(&origins->cached_members);
    cw_cache_free(&origins->cached_entries);
    cw_cache_free(&origins->cached_sources);
}

bool cw_first_member(cw_origins *origins, uint64_t cell, uint64_t *input) {
    return cw_cached_word(&origins->cached_members, &origins->first_members.view, cell, input);
}

static bool enter_source(cw_origins *origins, uint64_t number) {
    cw_span record;
    cw_source source;
    CW_TRY(cw_cached_bytes(&origins->cached_sources, cw_store_sources(origins->store), number, &record));
    CW_TRY(cw_source_decode(record, &source));
    unsigned dimension = origins->dimension;
    bool features_tell = dimension >= CW_LINES && dimension <= CW_SOLIDS;
    origins->current = (cw_origin){.source = number, .feature = CW_NONE};
    origins->source_end = source.first[dimension] + source.count[dimension];
    origins->next_feature = source.first_feature;
    origins->feature_end = source.first_feature + (features_tell ? source.feature_count : 0);
    return true;
}

bool cw_origin_of_input(cw_origins *origins, uint64_t input, cw_origin *origin) {
    while (input >= origins->source_end)
        CW_TRY(enter_source(origins, origins->next_source++));
    while (origins->next_feature < origins->feature_end) {
        const cw_view *entries = &cw_store_input(origins->store)->feature_index.view;
        const cw_feature_entry *entry =
            cw_cached_row(&origins->cached_entries, entries, origins->next_feature);
        CW_TRY(entry);
        if (entry->first_cell[origins->dimension - 1] > input)
            break;
        origins->current.feature = origins->next_feature++;
    }
    *origin = origins->current;
    return true;
}

static bool claim_corners(void *context, cw_range range, cw_list_batch *corners) {
    const cw_scatter *claims = context;
    cw_lane *lane = cw_bins_lane(claims->bins, range.lane);
    for (size_t feature = 0; feature < corners->ends.count; feature++) {
        for (size_t i = cw_list_start(corners, feature); i < corners->ends.items[feature]; i++) {
            uint64_t vertex = corners->items.items[i];
            if (vertex < claims->rows)
                CW_TRY(cw_scatter_put(claims, lane, vertex, range.first + feature));
        }
    }
    return true;
}

bool cw_features_of_vertices(const cw_store *store, cw_column *features) {
    const cw_workspace *space = cw_store_space(store);
    const cw_input_tables *input = cw_store_input(store);
    CW_AUTO_SCATTER claims = {0};
    cw_progress_expect(cw_list_count(&input->corners));
    CW_TRY(cw_scatter_open(&claims, space, cw_rows(&input->points), 1, cw_item_count(&input->corners)));
    CW_TRY(cw_lists_in_lanes(space, &input->corners, 0, claim_corners, &claims));
    CW_TRY(cw_column_open_scratch(features, space, CW_INTEGERS(1)));
    return cw_scatter_into(&claims, features);
}
