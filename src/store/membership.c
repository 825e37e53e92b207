/* Keeps the stores of a team in step: each holds the run of inputs that it began with, and all go on from the
 * same stage, although a kill may have come between their checkpoints. */
#include "store/handle.h"

cw_rank_part *cw_store_part(cw_store *store) { return &store->contents.part; }

typedef struct {
    uint64_t list_hash, first, end;
} run_of_inputs;

bool cw_store_take_inputs(cw_store *store, uint64_t list_hash, uint64_t *first, uint64_t *end) {
    cw_rank_part *part = &store->contents.part;
    uint64_t nonzero_hash = list_hash | 1;
    run_of_inputs own = {.list_hash = nonzero_hash, .first = *first, .end = *end};
    if (part->inputs_hash)
        own = (run_of_inputs){
            .list_hash = part->inputs_hash, .first = part->first_input, .end = part->end_input};

    CW_AUTO cw_words all = {0};
    CW_TRY(cw_team_gather(store->space.team, &own.list_hash, sizeof own / sizeof(uint64_t), &all));
    const run_of_inputs *runs = (const run_of_inputs *)all.items;
    for (unsigned rank = 0; rank < cw_team_size(store->space.team); rank++) {
        uint64_t end_before = rank > 0 ? runs[rank - 1].end : 0;
        if (runs[rank].list_hash != nonzero_hash || runs[rank].first != end_before)
            return cw_fail(
                "the ranks have different lists of inputs, or their store was begun with another; "
                "all must see the same files, and a cluster's store cannot grow: merge into a new one");
    }
    *first = own.first;
    *end = own.end;
    part->inputs_hash = own.list_hash;
    part->first_input = own.first;
    part->end_input = own.end;
    return cw_store_checkpoint(store);
}

static void take_over(cw_lists *kept, cw_lists *given) {
    cw_lists_close(kept);
    *kept = *given;
    *given = (cw_lists){0};
}

void cw_store_show_all(cw_store *store, uint64_t first_source, cw_lists *sources, cw_lists *skipped) {
    store->first_source = first_source;
    take_over(&store->all_sources, sources);
    take_over(&store->all_skipped, skipped);
}

uint64_t cw_store_first_source(const cw_store *store) { return store->first_source; }

bool cw_store_align(cw_store *store) {
    const cw_team *team = store->space.team;
    cw_store_contents *contents = &store->contents;
    CW_TRY(cw_team_reduce(team, CW_LEAST, &contents->part.stages, 1));
    CW_TRY(cw_team_reduce(team, CW_GREATEST, &contents->input.facts.has_raw_chains, 1));
    if (contents->part.stages <= CW_DIMENSIONS)
        cw_store_rewind(store, (unsigned)contents->part.stages);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(cw_team_share(team, cw_input_count(store, dimension), &store->input_shares[dimension]));
    return true;
}
