/* Mends the polygons of a map until a survey finds nothing that may be mended. */
#pragma once

#include "clean/transfers.h"
#include "survey/survey.h"

/* `last` starts closed, and is left as the survey of the result. No figure is flagged as noded afterwards. */
bool cw_repair(cw_map *map, cw_overlap_policy policy, cw_clean_ledger *ledger, cw_survey *last);
