#include "analysis/origins.h"

#include "base/progress.h"
#include "catalogue/sources.h"
#include "external/scatter.h"

void cw_origins_start(cw_origins *origins, const cw_store *store, unsigned dimension) {
    *origins = (cw_origins){.store = store,
                            .dimension = dimension,
                            .member_view = cw_first_members_of(cw_result(store), dimension),
                            .members.view = &origins->member_view.view,
                            .owners.view = &cw_store_input(store)->feature_index.view};
}

void cw_origins_free(cw_origins *origins) {
    cw_free(origins->members.rows.items);
    cw_free(origins->owners.rows.items);
}

bool cw_first_member(cw_origins *origins, uint64_t cell, uint64_t *input) {
    return cw_cursor_word(&origins->members, cell, input);
}

static bool enter_source(void *context, uint64_t number, const cw_source *source) {
    cw_origins *origins = context;
    unsigned dimension = origins->dimension;
    bool features_tell = dimension >= 1 && dimension <= CW_SOLIDS;
    origins->current = (cw_origin){number, CW_NONE};
    origins->source_end = source->first[dimension] + source->count[dimension];
    origins->next_feature = source->first_feature;
    origins->feature_end = source->first_feature + (features_tell ? source->feature_count : 0);
    return true;
}

bool cw_origin_of_input(cw_origins *origins, uint64_t input, cw_origin *origin) {
    for (; input >= origins->source_end; origins->next_source++)
        CW_TRY(cw_sources_scan(origins->store, origins->next_source, origins->next_source + 1, enter_source,
                               origins));
    while (origins->next_feature < origins->feature_end) {
        const cw_feature_entry *owner =
            (const cw_feature_entry *)cw_cursor_at(&origins->owners, origins->next_feature);
        CW_TRY(owner);
        if (owner->first_cell[origins->dimension - 1] > input)
            break;
        origins->current.feature = origins->next_feature++;
    }
    *origin = origins->current;
    return true;
}

static bool claim_corners(void *context, cw_range range, cw_list_batch *corners) {
    const cw_scatter *owners = context;
    cw_lane *lane = cw_bins_lane(owners->bins, range.lane);
    for (size_t feature = 0, i = 0; feature < corners->ends.count; feature++)
        for (; i < corners->ends.items[feature]; i++)
            CW_TRY(corners->items.items[i] >= owners->rows ||
                   cw_scatter_put(owners, lane, corners->items.items[i], range.first + feature));
    return true;
}

bool cw_vertex_owners(const cw_store *store, cw_column *owners) {
    const cw_workspace *space = cw_store_space(store);
    CW_AUTO_SCATTER claims = {0};
    cw_progress_expect(cw_list_count(&cw_store_input(store)->corners));
    return cw_scatter_open(&claims, space, cw_rows(&cw_store_input(store)->points), 1,
                           cw_item_count(&cw_store_input(store)->corners)) &&
           cw_lists_in_lanes(space, &cw_store_input(store)->corners, 0, claim_corners, &claims) &&
           cw_column_open_scratch(owners, space, CW_INTEGERS(1)) && cw_scatter_into(&claims, owners);
}
