/* Copies a part of a finished store into new stores, so that every writer can take a whole one. The features
 * keep all that hangs on them, and their sources their headers. It costs one sort of what is copied. */
#pragma once

#include "flow/sorter.h"
#include "model/geometry.h"
#include "query/cache.h"
#include "store/store.h"

/* Start with a zeroed one. It must not outlive its store, which must not change. */
typedef struct {
    cw_store *store;
    cw_sorter *changes, *families;
    cw_sorted next;
    cw_column kept_faces; /* no rows, or a flag for each face */
    cw_words pending_faces;
    cw_cache face_cache;
} cw_subset;

bool cw_subset_open(cw_subset *subset, cw_store *store);
void cw_subset_close(cw_subset *subset);

/* Leaves a feature out, with its parts, or else replaces its attributes. */
bool cw_subset_drop(cw_subset *subset, uint64_t feature);
bool cw_subset_rewrite(cw_subset *subset, uint64_t feature, cw_span attributes);

/* Call it for every face in turn, or for none. A solid that loses a face becomes a set of surfaces. */
bool cw_subset_judge_face(cw_subset *subset, bool keep);

/* After those: picks the families that meet the box, which may be NULL. With a `tile_size` above 0, each
 * goes to the square that holds the centre of its own box. Cells without a feature count as families. */
bool cw_subset_select(cw_subset *subset, const cw_box *box, double tile_size);

/* False after the last tile that holds anything. Tile (x, y) starts at x and y times the size. */
bool cw_subset_next_tile(const cw_subset *subset, int64_t *x, int64_t *y);

/* Imports the next tile into an empty store; after the last, only the reference system. */
bool cw_subset_copy(cw_subset *subset, cw_store *into);
