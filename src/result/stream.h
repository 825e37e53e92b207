/* A stream of features, in batches of whole families. It has an origin, which fills the batches, and steps,
 * which change them on their way to whoever walks the stream. It can be walked any number of times. */
#pragma once

#include "base/parallel.h"
#include "input/batch.h"

/* The features come first, and then the featureless cells of each dimension, from solids down to vertices. */
enum { CW_FEATURE_SECTIONS = 5 };

/* Gates 0 and 1 are left to the walker. */
enum { CW_STEP_GATE = 2 };

/* A step may change a batch's features, and take families out. It runs on any thread. */
typedef bool (*cw_feature_step)(void *context, cw_job *job, cw_feature_batch *batch);

enum { CW_MOST_STEPS = 12 };

/* An origin's own struct starts with this. A cursor counts the origin's rows. */
typedef struct cw_feature_stream {
    uint64_t section_ends[CW_FEATURE_SECTIONS];
    /* Picks the rows of the next batch, from the cursor on, and moves the cursor past them. Runs for one
     * batch at a time, so it reads little. */
    bool (*measure)(const struct cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch);
    bool (*fill)(const struct cw_feature_stream *stream, cw_feature_batch *batch);
    void (*close)(struct cw_feature_stream *stream); /* may be NULL */

    size_t step_count;
    struct {
        cw_feature_step apply;
        void *context;
    } steps[CW_MOST_STEPS];
} cw_feature_stream;

/* The context has to outlive the stream. */
void cw_features_add_step(cw_feature_stream *stream, cw_feature_step apply, void *context);

void cw_features_close(cw_feature_stream **stream);
#define CW_AUTO_FEATURES CW_SCOPED(cw_features_close) cw_feature_stream

/* Visits all batches on up to `workers` threads; jobs pass gates in the features' order. A batch may be
 * empty. */
bool cw_features_each(const cw_feature_stream *stream, unsigned workers, cw_feature_step visit,
                      void *context);

/* The same for one section. Walk them in their order. Ranks that write one file take turns within each. */
bool cw_features_each_in(const cw_feature_stream *stream, unsigned section, unsigned workers,
                         cw_feature_step visit, void *context);

/* For a caller that pulls, from a stream without steps: start `*cursor` at 0. No families mean the end. */
bool cw_features_next(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch);
