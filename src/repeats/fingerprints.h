/* What features are compared by. */
#pragma once

#include "base/hash.h"
#include "external/sorter.h"
#include "input/layers.h"

typedef struct {
    uint64_t first_feature; /* its number, plus `first_number` */
    uint64_t group;
    uint64_t id_hashes[]; /* for each feature; 0 if it has no id */
} cw_printed_family;

/* Adds a cw_printed_family under two hashes of all that makes a family the same as another. Only families
 * with a suspect are added, in their order but the fixed ones first, so that those stay. The grouping has to
 * have the layers. */
bool cw_fingerprint_families(const cw_store *store, cw_grouping groups, const cw_column *suspects,
                             uint64_t first_number, cw_sorter *fingerprints);

/* Makes the hash of an id differ from group to group. */
static inline uint64_t cw_id_in_group(uint64_t id_hash, uint64_t group) { return cw_mix(id_hash, group); }

/* Under the hash of STEM in its group, and N, each id of the form STEM-N. */
bool cw_list_suffixes(const cw_store *store, cw_grouping groups, cw_sorter *suffixes);
