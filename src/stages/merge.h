/* The stages of a merge, in their order. Each takes the input that has come since it last ran, does
 * nothing if there is none, and ends with a checkpoint. One that fails leaves the store as it was. */
#pragma once

#include "clean/clean.h"
#include "weld/engine.h"

/* Dimension 0 is the vertices. Fails unless the dimensions below are merged. */
bool cw_merge_cells(cw_store *store, unsigned dimension, const cw_engine *engine);

/* After all cells: finds repeated features and ids that are taken. */
bool cw_merge_features(cw_store *store);

/* Optional. From then on, finishing a merge of this store does it again. */
bool cw_split_edges(cw_store *store);

/* Optional, and includes the splitting of edges. A store remembers it in the same way, and `partition` too.
 * If it fails, the store has not been asked for it. */
bool cw_split_faces(cw_store *store, bool partition);

/* Shows the result to readers, and adds the warnings that describe it. */
bool cw_merge_finish(cw_store *store);

/* Cleans the map of a finished store, unless that is done with these settings, and shows it to readers. From
 * then on, finishing a merge of this store does it again. */
bool cw_clean(cw_store *store, const cw_clean_settings *settings, cw_overlap_chooser chooser);
