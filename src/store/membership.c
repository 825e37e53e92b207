#include "store/membership.h"

bool cw_store_take_inputs(cw_store *store, uint64_t list_hash, uint64_t *first, uint64_t *end) {
    cw_manifest *manifest = &store->manifest;
    if (manifest->part.inputs_hash) {
        *first = manifest->part.first_input;
        *end = manifest->part.end_input;
    }
    CW_AUTO cw_words all = {0};
    uint64_t own[3] = {manifest->part.inputs_hash ? manifest->part.inputs_hash : list_hash | 1, *first, *end};
    CW_TRY(cw_team_gather(store->space.team, own, 3, &all));
    for (size_t at = 0; at < all.count; at += 3)
        if (all.items[at] != (list_hash | 1) || all.items[at + 1] != (at ? all.items[at - 1] : 0))
            return cw_fail(
                "the ranks have different lists of inputs, or their store was begun with another; "
                "all must see the same files, and a cluster's store cannot grow: merge into a new one");
    manifest->part.inputs_hash = own[0];
    manifest->part.first_input = *first;
    manifest->part.end_input = *end;
    return cw_store_checkpoint(store);
}

void cw_store_rewind(cw_store *store, uint64_t stages) {
    if (stages > CW_DIMENSIONS)
        return;
    for (uint64_t dimension = stages; dimension < CW_DIMENSIONS; dimension++) {
        cw_cells *cells = &store->merged[dimension];
        cw_column_truncate(&cells->map, 0);
        cw_column_truncate(&cells->first, 0);
        cw_column_truncate(&cells->chains.ends, 0);
        cw_column_truncate(&cells->chains.items, 0);
        store->manifest.merged[dimension] = (cw_tally){0};
    }
    if (stages == 0)
        cw_column_truncate(&store->positions, 0);
    cw_store_unfinish(store);
    store->manifest.part.stages = stages;
}

bool cw_store_align(cw_store *store) {
    const cw_team *team = store->space.team;
    uint64_t stages = store->manifest.part.stages;
    CW_TRY(cw_team_reduce(team, CW_LEAST, &stages, 1) &&
           cw_team_reduce(team, CW_GREATEST, &store->manifest.has_raw_chains, 1));
    cw_store_rewind(store, stages);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(cw_team_share(team, cw_input_count(store, dimension), &store->team.inputs[dimension]));
    return true;
}

bool cw_store_share_result(cw_store *store) {
    const cw_team *team = store->space.team;
    if (!team || store->team.positions.team)
        return true;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(cw_team_share(team, cw_result_count(store, dimension), &store->team.results[dimension]));
    return cw_shared_view_open(&store->team.positions, team, &store->positions.view) &&
           cw_shared_view_open(&store->team.edges, team, &store->merged[1].chains.items.view);
}

void cw_store_show(cw_store *store, cw_lists *table, cw_lists *all) {
    cw_lists *own = &store->team.own_lists[table == &store->skipped];
    *own = *table;
    *table = *all;
    *all = (cw_lists){0};
    for (size_t i = 0; i < CW_STORE_COLUMNS; i++) {
        if (store->columns[i] == &table->ends)
            store->columns[i] = &own->ends;
        else if (store->columns[i] == &table->items)
            store->columns[i] = &own->items;
    }
}
