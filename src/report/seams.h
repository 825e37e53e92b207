/* The edges at which the merge has welded something together. */
#pragma once

#include "analysis/space.h"
#include "store/store.h"

/* Between features of one source, or between cells of a source that has none; or between sources. */
typedef enum { CW_SEAM_WITHIN, CW_SEAM_ACROSS } cw_seam_kind;

/* Visits them in order, on the calling thread. */
typedef bool (*cw_seam_visitor)(void *context, const cw_placed_edge *edge, cw_seam_kind kind);
bool cw_seams_each(cw_store *store, cw_seam_visitor visit, void *context);
