/* The features of a store as they were imported, before any merge. */
#pragma once

#include "result/stream.h"

/* The store has to be flushed. Geometries have their own points, and their corners are input vertices. */
cw_feature_stream *cw_imported_features(const cw_store *store);

/* The same without points and corners, which is much cheaper. */
cw_feature_stream *cw_imported_records(const cw_store *store);

/* A step that takes the repeats of a finished store out of a stream that has them. Its context is the store.
 */
bool cw_drop_repeats(void *store, cw_job *job, cw_feature_batch *batch);
