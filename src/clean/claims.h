/* What the rules for overlaps need to know of each feature over one. */
#pragma once

#include "external/join.h"
#include "survey/map.h"

typedef struct {
    double area;
    uint64_t is_buried; /* next to nothing of it lies outside overlaps */
} cw_claim;

/* A zeroed one is closed. It must not move while it is open. */
typedef struct {
    cw_lists features; /* for each fault, those over it */
    cw_column claims;  /* for each feature */
    cw_join joined;
} cw_claims;

bool cw_claims_open(cw_claims *claims, const cw_map *map, const cw_lists *faults);
void cw_claims_close(cw_claims *claims);

/* Replaces `rows` by the claims on a range of the faults: one for each label of each overlap, in their order.
 */
bool cw_claims_load(const cw_claims *claims, cw_range range, cw_words *rows);
