/* Chains: signed sums of cells, as lists of terms. */
#pragma once

#include "base/array.h"

typedef struct {
    cw_words sorted; /* by cell */
    bool heavy;      /* a coefficient lies beyond ±1 */
    bool cancelled;  /* some terms have cancelled out */
} cw_chain;

static inline void cw_chain_free(cw_chain *chain) { cw_free(chain->sorted.items); }

/* Adds up the terms, modulo 2 unless `oriented`. Those that remain keep their order, and are as many as
 * `chain->sorted` has. */
bool cw_chain_reduce(cw_chain *chain, uint64_t *terms, size_t count, bool oriented);
