/* Chains on merged facets. */
#pragma once

#include "merge/engine.h"

/* Replaces the batch's facets by their classes: an edge's vertices by numbers, other facets by terms or
 * CW_NONE. */
bool cw_merge_facets(const cw_labelling *labelling, cw_list_batch *batch);

typedef struct {
    cw_words sorted; /* by cell; CW_AUTO releases it */
    bool heavy;      /* a coefficient lies beyond ±1 */
    bool cancelled;  /* some terms have cancelled out */
} cw_chain;

/* Adds up the terms, modulo 2 unless `oriented`. Those that remain keep their order, and are as many as
 * `chain->sorted` has. */
bool cw_chain_reduce(cw_chain *chain, uint64_t *terms, size_t count, bool oriented);
