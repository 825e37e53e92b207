/* What a cleaning has found and done, as the JSON that a store keeps and a summary shows. */
#pragma once

#include "clean/ledger.h"
#include "clean/lines.h"
#include "survey/survey.h"

typedef struct {
    const cw_map *map;
    cw_verdict before;
    const cw_survey *after;
    const cw_fault_log *invalid; /* of the features as they were drawn */
    bool keeps_overlaps;
    double epsilon; /* in metres, if it was picked; else NaN */
    const cw_clean_ledger *ledger;
    const cw_lines_of_map *lines;
} cw_clean_outcome;

bool cw_put_clean_outcome(cw_text *json, const cw_clean_outcome *outcome);
