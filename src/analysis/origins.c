#include "analysis/origins.h"

#include "base/progress.h"
#include "flow/scatter.h"

cw_origins cw_origins_start(const cw_store *store, unsigned dimension) {
    return (cw_origins){store,
                        dimension,
                        .split_first.view = &store->split[dimension].first.view,
                        .segment_ends.view = &store->segment_ends.view,
                        .merged_first.view = &store->merged[dimension].first.view,
                        .owners.view = &store->owners.view};
}

void cw_origins_free(cw_origins *origins) {
    cw_free(origins->split_first.rows.items);
    cw_free(origins->segment_ends.rows.items);
    cw_free(origins->merged_first.rows.items);
    cw_free(origins->owners.rows.items);
}

static bool edge_of_piece(cw_origins *origins, uint64_t piece, uint64_t *edge) {
    for (uint64_t end;; origins->edge++) {
        CW_TRY(cw_cursor_word(&origins->segment_ends, origins->edge, &end));
        if (piece < end) {
            *edge = origins->edge;
            return true;
        }
    }
}

bool cw_first_member(cw_origins *origins, uint64_t cell, uint64_t *input) {
    if (origins->dimension && origins->store->manifest.is_split) {
        CW_TRY(cw_cursor_word(&origins->split_first, cell, &cell));
        CW_TRY(origins->dimension > 1 || edge_of_piece(origins, cell, &cell));
    }
    return cw_cursor_word(&origins->merged_first, cell, input);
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
        const cw_owner *owner = (const cw_owner *)cw_cursor_at(&origins->owners, origins->next_feature);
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
    const cw_workspace *space = &store->space;
    CW_AUTO_SCATTER claims = {0};
    cw_progress_expect(cw_list_count(&store->corners));
    return cw_scatter_open(&claims, space, cw_rows(&store->points), 1, cw_item_count(&store->corners)) &&
           cw_lists_in_lanes(space, &store->corners, 0, claim_corners, &claims) &&
           cw_column_open_scratch(owners, space, CW_INTEGERS(1)) && cw_scatter_into(&claims, owners);
}
