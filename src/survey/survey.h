/* Finds the faults of a map, each layer on its own. */
#pragma once

#include "survey/map.h"

/* A zeroed survey is closed. */
typedef struct {
    cw_fault_log points;  /* invalid polygons and T-junctions */
    cw_fault_log regions; /* overlaps, gaps and cracks */
} cw_survey;

/* Without `keeps_faults` it only counts. Draw the map with its `points` before it runs, if invalid polygons
 * are to count. */
bool cw_survey_open(cw_survey *survey, const cw_map *map, bool keeps_faults);
void cw_survey_close(cw_survey *survey);
#define CW_AUTO_SURVEY CW_SCOPED(cw_survey_close) cw_survey

/* Leaves the map's drawing noded. */
bool cw_survey_run(cw_survey *survey, cw_map *map);

cw_verdict cw_verdict_on_layer(const cw_survey *survey, size_t layer);
cw_verdict cw_verdict_on_all(const cw_survey *survey);
