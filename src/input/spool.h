/* Imports features that refer by index to long lists of their file, when neither has to fit in memory and
 * they come in any order. All is put aside in scratch columns, and joined when the file has ended.
 * Vertices keep the order of their list, and cells that of the features. */
#pragma once

#include "input/chunk.h"
#include "input/lookups.h"

typedef struct cw_spool cw_spool;

cw_spool *cw_spool_open(cw_import *import);
void cw_spool_close(cw_spool **spool);

enum { CW_SPOOL_LISTS = CW_LOOKUPS + 4 };

/* What a reader collects on one thread. A zeroed batch is empty. */
typedef struct {
    cw_reals lookups[CW_LOOKUPS];      /* the reader appends whole rows of finite numbers */
    cw_list_batch materials, textures; /* and entries, with cw_list_add_bytes */
    cw_list_batch lists[CW_SPOOL_LISTS];
    cw_text record;
    cw_reals blank;
} cw_spool_batch;

void cw_spool_batch_free(cw_spool_batch *batch);
#define CW_AUTO_SPOOL_BATCH CW_SCOPED(cw_spool_batch_free) cw_spool_batch

/* Adds a feature that has indices, as input/lookups.h describes. Ids, parents and children make the families.
 * Changes the feature. */
bool cw_spool_batch_add(cw_spool_batch *batch, cw_feature *feature);

/* Stands in for an invalid feature that was skipped, so that its relatives cease to refer to it. */
bool cw_spool_batch_add_skipped(cw_spool_batch *batch, cw_span id);

/* Puts the batch aside and empties it. Jobs pass gate 0 here; `job` is NULL outside cw_parallel. */
bool cw_spool_store(cw_spool *spool, cw_spool_batch *batch, cw_job *job);

typedef struct {
    const double *scale, *translate; /* both or neither: a vertex is point * scale + translate */
    bool keep_unused; /* points that no feature uses are vertices too, unless some feature is dropped */
} cw_spool_options;

/* Ends the adding, and imports the features under the import's options. A vertex index past the end of its
 * list makes the feature invalid; any other such index counts as none, with a warning. */
bool cw_spool_finish(cw_spool *spool, cw_spool_options options);

/* After that: looks up what the traits of one more geometry with indices refer to. */
bool cw_spool_resolve_traits(cw_spool *spool, cw_geometry *geometry, cw_arena *arena);
