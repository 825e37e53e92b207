/* What a merge leaves for a person to look at, each with its place, its source and its feature. The search
 * works out of core on a finished store, and neither the findings nor their order depend on the budget. */
#pragma once

#include "store/store.h"

typedef enum {
    CW_NEAR_MISS,
    CW_T_JUNCTION,
    CW_CROSSING,
    CW_THIN_GAP,
    CW_COLLAPSED_CELL,
    CW_COLLAPSED_FEATURE,
    CW_PINCHED_RING,
    CW_OPEN_SOLID,
    CW_BRANCHING_EDGE,
    CW_FLIPPED_NEIGHBOUR,
    CW_FINDING_KINDS
} cw_finding_kind;

/* Such as "near_miss". */
const char *cw_finding_name(cw_finding_kind kind);

/* Near misses and thin gaps lie beyond ε, up to this many times ε. */
#define CW_DEFAULT_REACH 3.0
#define CW_GREATEST_REACH 20.0

typedef struct {
    cw_finding_kind kind;
    unsigned dimension; /* of the cell that it is about */
    uint64_t cell;      /* in the result; CW_NONE if it has collapsed */
    double point[3];
    double distance; /* across a near miss, a T-junction or a thin gap, as ε is measured; else NaN */
    cw_span source;
    cw_span feature; /* its id in that source; `data` is NULL if there is none */
    uint64_t place;  /* the line or record of the feature, or 0 */
} cw_finding;

typedef struct cw_findings cw_findings;

/* Does the whole search. It borrows the store, and warns there if it had to leave a part out. */
cw_findings *cw_findings_open(cw_store *store, double reach);
void cw_findings_close(cw_findings **findings);
#define CW_AUTO_FINDINGS CW_SCOPED(cw_findings_close) cw_findings

uint64_t cw_findings_count(const cw_findings *findings, cw_finding_kind kind);

/* In the order of sources and features. The spans last until the next call. */
bool cw_findings_next(cw_findings *findings, cw_finding *finding, bool *found);
