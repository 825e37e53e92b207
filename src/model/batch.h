/* Reads features from a store as they were imported, a batch of whole families at a time. */
#pragma once

#include "model/feature.h"
#include "store/store.h"

/* A zeroed batch is empty; what it shows lasts until it is filled again. */
typedef struct {
    CW_ARRAY(cw_family) families;
    cw_arena arena; /* the caller may use it too */
    cw_list_batch records, corners;
    CW_ARRAY(cw_owner) owners;
    uint64_t first;       /* the number of the first feature */
    cw_feature *features; /* one for each owner; the families point into them */
} cw_feature_batch;

void cw_feature_batch_free(cw_feature_batch *batch);
#define CW_AUTO_FEATURE_BATCH CW_SCOPED(cw_feature_batch_free) cw_feature_batch

/* Reading takes two steps, so that threads can share out the features. The first picks families and reads
 * their owners: it starts at a family's first feature, and stops at the first family's end from `end` on, or
 * sooner. */
bool cw_feature_batch_measure(const cw_store *store, uint64_t first, uint64_t end, cw_feature_batch *batch);

/* Geometries get no points, and their `corners` are input vertices, in place in `batch->corners`. */
bool cw_feature_batch_fill(const cw_store *store, cw_feature_batch *batch);

/* Gives the map entries of the input cells of a dimension from 1 to 3, feature by feature and geometry by
 * geometry, in the batch's arena. `inputs` gets the numbers of those cells. */
bool cw_feature_batch_map(const cw_store *store, cw_feature_batch *batch, unsigned dimension,
                          uint64_t **terms, cw_words *inputs);
