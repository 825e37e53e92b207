/* What cleaning has done to a map, over all its rounds. */
#pragma once

#include "survey/map.h"

/* A zeroed ledger is closed. Threads may enter things at once. */
typedef struct {
    /* Its table has the regions that have changed hands, if it keeps any, as survey/fault_layer.h describes.
     */
    cw_fault_log changes;

    pthread_mutex_t lock;
    uint64_t wide_overlaps; /* wider than a gap, and given to one feature */
    cw_exact_area wide_area;
    cw_words source_ends;                   /* of the features of each source */
    CW_ARRAY(cw_exact_area) area_by_source; /* of the wide overlaps that it had a part in */
} cw_clean_ledger;

bool cw_clean_ledger_open(cw_clean_ledger *ledger, const cw_map *map, bool keeps_changes);
void cw_clean_ledger_close(cw_clean_ledger *ledger);

void cw_enter_wide_overlap(cw_clean_ledger *ledger, const cw_fault *overlap);

/* The region's labels are those that had it. The owner may be CW_NONE. */
bool cw_enter_change(cw_clean_ledger *ledger, const cw_map *map, unsigned worker, cw_fault region,
                     uint64_t owner);
