/* Checks a finished store against itself, block by block inside the memory budget: the checksums, the counts,
 * δp+1·δp = 0 and Δp·Pp = Pp+1·δp. It writes nothing to the store. */
#pragma once

#include "store/store.h"

/* Start with a zeroed one, and release it with CW_AUTO. The store is sound if `faults` is empty. */
typedef struct {
    cw_text faults;               /* a sentence and a NUL for each check that did not hold */
    uint64_t open[CW_DIMENSIONS]; /* cells of the result that came in open, which is no fault of the store */
} cw_verification;

static inline void cw_verification_free(cw_verification *verification) {
    cw_free(verification->faults.items);
}

/* False only if the checks could not be made; a damaged store gives true, and faults. */
bool cw_verify(cw_store *store, cw_verification *verification);
