/* Streams the features of a finished store, on the merged vertices.
 *
 * Repeats are left out, taken ids are replaced, and repeated points and spikes go from rings, with what hangs
 * on them. A collapsed part is dropped, and so is a geometry with no part left. */
#pragma once

#include "base/parallel.h"
#include "model/batch.h"

enum {
    CW_WITH_TERMS = 1,      /* fills in the geometries' terms and `face_is_first` */
    CW_WITH_BARE_CELLS = 2, /* after the features, one for each cell of a bare source that bounds no other */
    CW_WITH_WARNINGS = 4,   /* names the features that are renamed or have lost their geometry */
    CW_WITH_EASTING_FIRST = 8, /* for formats that are defined so, whichever order the store has */
};

typedef struct cw_feature_reader cw_feature_reader;

/* Opening may cost a few passes over the corners, if they lie all over the store. */
cw_feature_reader *cw_features_open(cw_store *store, unsigned with);
void cw_features_close(cw_feature_reader **reader);
#define CW_AUTO_FEATURES CW_SCOPED(cw_features_close) cw_feature_reader

/* Visits all batches on up to `workers` threads; jobs pass gates in the features' order. A batch may be
 * empty. */
typedef bool (*cw_feature_step)(void *context, cw_job *job, cw_feature_batch *batch);
bool cw_features_each(const cw_feature_reader *reader, unsigned workers, cw_feature_step step, void *context);

/* The same in sections: the features, and then the bare cells of each dimension. Ranks that write one file
 * take turns within each. */
enum { CW_FEATURE_SECTIONS = 5 };
bool cw_features_each_in(const cw_feature_reader *reader, unsigned section, unsigned workers,
                         cw_feature_step step, void *context);

/* For a caller that pulls: start `*cursor` at 0. No families mean the end. */
bool cw_features_next(const cw_feature_reader *reader, uint64_t *cursor, cw_feature_batch *batch);

/* The family of the feature with this number; none if it is a repeat. */
bool cw_features_find(const cw_feature_reader *reader, uint64_t number, cw_feature_batch *batch);
