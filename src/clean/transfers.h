/* Decides who gets each overlap, gap and crack of a survey. */
#pragma once

#include "clean/ledger.h"

typedef enum {
    CW_LONGEST_BORDER,
    CW_FIRST_FEATURE,
    CW_LAST_FEATURE,
    CW_LARGEST_FEATURE,
    CW_SMALLEST_FEATURE,
    CW_KEEP_OVERLAPS,
} cw_overlap_rule;

/* It is asked before the rule, on the calling thread and from the largest overlap down, unless a fixed
 * feature is among them. It sets the index of the winner, or leaves `count` there to let the rule decide. */
typedef struct {
    bool (*choose)(void *context, const uint64_t *features, size_t count, double area, size_t *winner);
    void *context;
} cw_overlap_chooser;

typedef struct {
    cw_overlap_rule rule;
    cw_overlap_chooser chooser; /* may be zeroed */
} cw_overlap_policy;

/* A note on a figure: a side to add to its rings. With the other notes it makes closed paths, round what the
 * feature gains, and the other way round what it loses. */
typedef struct {
    cw_xy from, to;
} cw_transfer;

/* Files such notes, and tells whether there are any. */
bool cw_file_transfers(cw_map *map, const cw_lists *faults, const cw_overlap_policy *policy,
                       cw_clean_ledger *ledger, cw_sorter *notes, bool *has_filed);
