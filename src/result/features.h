/* The features of a finished store as a stream, on the cells of its result. Repeats are left out, and taken
 * ids are replaced. */
#pragma once

#include "input/layers.h"
#include "result/fit.h"
#include "result/stream.h"

typedef struct {
    cw_wanted_terms terms;
    bool
        with_fragments; /* without these and without terms, the fragments of a map's faces are joined again */
    /* After the features, one for each cell of a featureless source that bounds no other. */
    bool with_featureless_cells;
    /* Much cheaper: geometries come as they were imported, and have neither corners nor points. */
    bool without_points;
    bool without_statuses; /* the repeats stay in, and no id is replaced */
    cw_warnings *warnings; /* for what such cells lose on becoming features; may be NULL */

    /* For groups that are written apart; both may be NULL. */
    const cw_view *statuses;   /* in the stead of the store's */
    const cw_grouping *groups; /* see cw_list_featureless_cells */
} cw_feature_request;

/* Opening may cost a few passes over the corners, if they lie all over the store. The cursor of a feature is
 * its number. In plan, each has its own heights. */
cw_feature_stream *cw_result_features(const cw_store *store, cw_feature_request request);

/* The same for other tables with a row for each feature of the store, and a complex that was made from them.
 * Statuses and featureless cells are still those of the store. */
cw_feature_stream *cw_features_on(const cw_store *store, cw_feature_tables tables, const cw_complex *complex,
                                  cw_feature_request request);

/* From such a stream, the family of the feature with this number; none if it is a repeat. */
bool cw_result_find_feature(const cw_feature_stream *stream, uint64_t number, cw_feature_batch *batch);
