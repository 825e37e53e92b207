/* Imports features that refer by index to long lists of their file, when neither has to fit in memory and
 * they come in any order. All is put aside in scratch columns, and joined when the file has ended.
 * Vertices keep the order of their list, and cells that of the features. */
#pragma once

#include "import/chunk.h"

/* The lists of numbers; their rows have 3, 2 and 3 of them. */
typedef enum { CW_POOL_POINTS, CW_POOL_TEXTURE_POINTS, CW_POOL_NORMALS, CW_POOLS } cw_pool;

typedef struct cw_spool cw_spool;

cw_spool *cw_spool_open(cw_import *import);
void cw_spool_close(cw_spool **spool);
#define CW_AUTO_SPOOL CW_SCOPED(cw_spool_close) cw_spool

/* What a reader collects on one thread. A zeroed batch is empty. */
typedef struct {
    cw_reals pools[CW_POOLS];          /* the reader appends whole rows of finite numbers */
    cw_list_batch materials, textures; /* and entries, with cw_list_add_bytes */
    cw_list_batch features, keys[CW_POOLS], names, entry_keys[2];
    cw_text record;
} cw_spool_batch;

void cw_spool_batch_free(cw_spool_batch *batch);
#define CW_AUTO_SPOOL_BATCH CW_SCOPED(cw_spool_batch_free) cw_spool_batch

/* Adds a feature that has indices, counted from 0, in place of what is in the lists:
 * - every geometry, a loose one too, has `corners` and no `points`;
 * - a trait with `values` has an index, or NaN, as the first value of each corner;
 * - a material or texture without `entries` has indices as its `choices`.
 * Ids, parents and children make the families. Changes the feature. */
bool cw_spool_batch_add(cw_spool_batch *batch, cw_feature *feature);

/* Puts the batch aside and empties it. Jobs pass gate 0 here; `job` is NULL outside cw_parallel. */
bool cw_spool_store(cw_spool *spool, cw_spool_batch *batch, cw_job *job);

typedef struct {
    const double *scale, *translate; /* both or neither: a vertex is point * scale + translate */
    bool keep_unused;                /* every point becomes a vertex, whether a feature uses it or not */
} cw_spool_options;

/* Ends the adding, and imports the features under the import's options. A vertex index past the end of its
 * list makes the feature invalid; any other such index counts as none, with a warning. */
bool cw_spool_finish(cw_spool *spool, cw_spool_options options);

/* After that: looks up what the traits of one more geometry with indices refer to. */
bool cw_spool_resolve_traits(cw_spool *spool, cw_geometry *geometry, cw_arena *arena);
