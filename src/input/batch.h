/* Reads features from a store as they were imported, a batch of whole families at a time. */
#pragma once

#include "model/feature.h"
#include "store/store.h"

/* Where features are read from: the input of a store, or other tables of that form. */
typedef struct {
    const cw_workspace *space;
    const cw_input_tables *input;
    uint64_t first_source; /* is added to the source of each entry */
} cw_feature_tables;

cw_feature_tables cw_store_features(const cw_store *store);

/* A zeroed batch is empty; what it shows lasts until it is filled again. */
typedef struct {
    CW_ARRAY(cw_family) families;
    cw_arena arena; /* the caller may use it too */
    cw_list_batch records, corners;
    CW_ARRAY(cw_feature_entry) entries;
    uint64_t first;       /* the number of the first feature */
    cw_feature *features; /* one for each entry; the families point into them */
} cw_feature_batch;

typedef struct {
    const cw_family *family, *end;
    size_t next;
} cw_feature_cursor;

static inline cw_feature *cw_next_feature(cw_feature_cursor *cursor) {
    for (; cursor->family != cursor->end; cursor->family++, cursor->next = 0)
        if (cursor->next < cursor->family->count)
            return &cursor->family->features[cursor->next++];
    return NULL;
}

static inline cw_feature_cursor cw_features_in(const cw_feature_batch *batch) {
    const cw_family *families = batch->families.items;
    return (cw_feature_cursor){.family = families, .end = families ? families + batch->families.count : NULL};
}

/* A loop over the features of a batch's families. It cannot be left with `break`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `feature` is a name to declare */
#define CW_EACH_FEATURE(feature, batch)                                                                      \
    for (cw_feature_cursor feature##_cursor = cw_features_in(batch);                                         \
         feature##_cursor.family != feature##_cursor.end;)                                                   \
        for (cw_feature * feature; (feature = cw_next_feature(&feature##_cursor));)
/* NOLINTEND(bugprone-macro-parentheses) */

void cw_feature_batch_free(cw_feature_batch *batch);
#define CW_AUTO_FEATURE_BATCH CW_SCOPED(cw_feature_batch_free) cw_feature_batch

/* Reading takes two steps, so that threads can share out the features. The first picks families and reads
 * their entries: it starts at a family's first feature, and stops at the first family's end from `end` on, or
 * sooner. */
bool cw_feature_batch_measure(cw_feature_tables tables, uint64_t first, uint64_t end,
                              cw_feature_batch *batch);

/* Geometries get no points, and their `corners` are input vertices, in place in `batch->corners`. */
bool cw_feature_batch_fill(cw_feature_tables tables, cw_feature_batch *batch);

/* Instead, the records alone. Geometries get neither points nor corners. */
bool cw_feature_batch_fill_records(cw_feature_tables tables, cw_feature_batch *batch);

/* Lists the input cells of a dimension from 1 to 3, feature by feature and geometry by geometry. */
bool cw_feature_batch_inputs(const cw_feature_batch *batch, unsigned dimension, cw_words *inputs);
