/* Walks a stream of features. Each thread takes a batch, fills it, puts it through the steps and hands it to
 * the visitor, so a feature stays in that thread's cache from the store to the output, and a step costs no
 * pass of its own. */
#include "result/stream.h"

#include <assert.h>

#include "base/progress.h"

void cw_features_add_step(cw_feature_stream *stream, cw_feature_step apply, void *context) {
    assert(stream->step_count < CW_MOST_STEPS);
    stream->steps[stream->step_count].apply = apply;
    stream->steps[stream->step_count].context = context;
    stream->step_count++;
}

void cw_features_close(cw_feature_stream **stream) {
    if (*stream && (*stream)->close)
        (*stream)->close(*stream);
    cw_free(*stream);
    *stream = NULL;
}

static bool measure(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch) {
    batch->first = *cursor;
    CW_TRY(stream->measure(stream, cursor, batch));
    assert(*cursor > batch->first);
    return cw_progress_advance(*cursor - batch->first);
}

bool cw_features_next(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch) {
    assert(stream->step_count == 0);
    batch->families.count = 0;
    while (batch->families.count == 0 && *cursor < stream->section_ends[CW_FEATURE_SECTIONS - 1]) {
        CW_TRY(measure(stream, cursor, batch));
        CW_TRY(stream->fill(stream, batch));
    }
    return true;
}

typedef struct {
    const cw_feature_stream *stream;
    cw_feature_step visit;
    void *context;
    uint64_t cursor, end;
    cw_feature_batch batches[CW_MAX_WORKERS];
} feature_walk;

static void free_walk(feature_walk *walk) {
    for (size_t worker = 0; worker < CW_MAX_WORKERS; worker++)
        cw_feature_batch_free(&walk->batches[worker]);
}

static bool take_batch(void *context, cw_job *job) {
    feature_walk *walk = context;
    CW_TRY(measure(walk->stream, &walk->cursor, &walk->batches[job->worker]));
    job->last = walk->cursor == walk->end;
    return true;
}

static bool run_batch(void *context, cw_job *job) {
    feature_walk *walk = context;
    const cw_feature_stream *stream = walk->stream;
    cw_feature_batch *batch = &walk->batches[job->worker];
    CW_TRY(stream->fill(stream, batch));
    for (size_t i = 0; i < stream->step_count; i++)
        CW_TRY(stream->steps[i].apply(stream->steps[i].context, job, batch));
    return walk->visit(walk->context, job, batch);
}

bool cw_features_each_in(const cw_feature_stream *stream, unsigned section, unsigned workers,
                         cw_feature_step visit, void *context) {
    uint64_t first = section > 0 ? stream->section_ends[section - 1] : 0;
    uint64_t end = stream->section_ends[section];
    if (first == end)
        return true;
    CW_SCOPED(free_walk)
    feature_walk walk = {.stream = stream, .visit = visit, .context = context, .cursor = first, .end = end};
    cw_progress_expect(end - first);
    return cw_parallel((cw_work){.workers = workers, .take = take_batch, .run = run_batch, .context = &walk});
}

bool cw_features_each(const cw_feature_stream *stream, unsigned workers, cw_feature_step visit,
                      void *context) {
    for (unsigned section = 0; section < CW_FEATURE_SECTIONS; section++)
        CW_TRY(cw_features_each_in(stream, section, workers, visit, context));
    return true;
}
