/* A step that changes the attributes which say where a feature came from. */
#pragma once

#include "result/stream.h"

typedef struct {
    const cw_store *store;
    const char *source_field; /* gets the name of the feature's source; may be NULL */
    /* A reader gives the features of a file with several tables an attribute with their table's name. In a
     * layer that is that table, it goes again. */
    bool drops_layer_field;
    cw_warnings *warnings;
} cw_labels;

static inline bool cw_labels_change_anything(const cw_labels *labels) {
    return labels->source_field || labels->drops_layer_field;
}

bool cw_label_features(void *labels, cw_job *job, cw_feature_batch *batch);
