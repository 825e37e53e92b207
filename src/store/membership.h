/* A store as one rank's part of a team's merge. Each rank imports a run of the inputs, so its cells and their
 * classes are runs of all cells and classes. Maps and chains hold the team's numbers; rows count from 0. */
#pragma once

#include "store/store.h"

/* All zero in the store of a process that works alone. */
typedef struct {
    uint64_t rank, ranks;
    uint64_t inputs_hash, first_input, end_input;
    uint64_t knows_all_sources; /* `crs_source` counts those of all ranks */
    uint64_t stages; /* dimensions that are merged; more than there can be once the repeats are found */
} cw_rank_part;

cw_rank_part *cw_store_part(cw_store *store);

/* Collective. Records that this rank takes the inputs from `*first` to `*end` of the list with this hash. A
 * store that has begun keeps its run, which it puts there, and refuses another list. */
bool cw_store_take_inputs(cw_store *store, uint64_t list_hash, uint64_t *first, uint64_t *end);

/* After the import. Takes the sources and the skipped features of all ranks over, to show them in place of
 * this rank's own, whose first source has this number among them. They are never saved. */
void cw_store_show_all(cw_store *store, uint64_t first_source, cw_lists *sources, cw_lists *skipped);
/* That number, or 0 without a team. */
uint64_t cw_store_first_source(const cw_store *store);

/* Collective, after the import. Learns the team's counts, and goes back to the last stage that all have done.
 */
bool cw_store_align(cw_store *store);
