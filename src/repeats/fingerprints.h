/* What features are compared by. */
#pragma once

#include "external/sorter.h"
#include "store/store.h"

/* Under two hashes of all that makes a family the same as another, a word for its first feature's number,
 * plus `first_number`, and one for each feature: the hash of its id, or 0. Only families with a suspect are
 * added, in their order. */
bool cw_fingerprint_families(const cw_store *store, const cw_column *suspects, uint64_t first_number,
                             cw_sorter *fingerprints);

/* Under the hash of STEM and N, each id of the form STEM-N. */
bool cw_list_suffixes(const cw_store *store, cw_sorter *suffixes);
