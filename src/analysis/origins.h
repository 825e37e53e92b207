/* Which source and which feature a cell came from. */
#pragma once

#include "external/cache.h"
#include "result/map.h"
#include "store/store.h"

typedef struct {
    uint64_t source;
    uint64_t feature; /* CW_NONE for a cell of a featureless source, and for any vertex */
} cw_origin;

typedef struct {
    const cw_store *store;
    unsigned dimension;
    cw_first_member_view first_members;
    cw_cache cached_members, cached_entries, cached_sources;
    uint64_t next_source, source_end;   /* where the cells of the current source end */
    uint64_t next_feature, feature_end; /* and its features */
    cw_origin current;
} cw_origins;

cw_origins cw_origins_of(const cw_store *store, unsigned dimension);
void cw_origins_free(cw_origins *origins);
#define CW_AUTO_ORIGINS CW_SCOPED(cw_origins_free) cw_origins

/* The first member of a cell of the result. Cells must not descend from call to call. */
bool cw_first_member(cw_origins *origins, uint64_t cell, uint64_t *input);

/* Nor must input cells. */
bool cw_origin_of_input(cw_origins *origins, uint64_t input, cw_origin *origin);

/* Opens a scratch column with the feature that uses each input vertex, or CW_NONE. */
bool cw_features_of_vertices(const cw_store *store, cw_column *features);
