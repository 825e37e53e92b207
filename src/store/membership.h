/* A store as one rank's part of a team's merge. Each rank imports a run of the inputs, so its cells and their
 * classes are runs of all cells and classes. Maps and chains hold the team's numbers; rows count from 0. */
#pragma once

#include "store/store.h"

/* Collective. Records that this rank takes the inputs from `*first` to `*end` of the list with this hash. A
 * store that has begun keeps its run, which it puts there, and refuses another list. */
bool cw_store_take_inputs(cw_store *store, uint64_t list_hash, uint64_t *first, uint64_t *end);

/* Collective, after the import. Learns the team's counts, and goes back to the last stage that all have done.
 */
bool cw_store_align(cw_store *store);

/* Collective, after the merge. Opens the merged vertices and edges to the other ranks. */
bool cw_store_share_result(cw_store *store);

/* Shows `all` in place of the store's sources or skipped features, and takes it over. It is never saved. */
void cw_store_show(cw_store *store, cw_lists *table, cw_lists *all);

/* Forgets what is merged from this dimension on, and keeps all input. */
void cw_store_rewind(cw_store *store, uint64_t stages);
