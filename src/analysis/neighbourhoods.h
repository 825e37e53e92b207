/* A sample of the input vertices in which distances to neighbours are true: all the vertices around some
 * evenly spread ones. It takes one pass, and about 10 MB whatever the input and the budget. */
#pragma once

#include "model/metric.h"
#include "store/store.h"

typedef struct {
    double point[3];  /* embedded by the metric */
    double certainty; /* every vertex within this distance of it is in the sample too */
} cw_sampled_point;

typedef struct {
    CW_ARRAY(cw_sampled_point) points; /* distinct, and in the order of cw_compare_points */
    bool is_whole;
} cw_point_sample;

bool cw_sample_neighbourhoods(const cw_store *store, const cw_metric *metric, cw_point_sample *sample);

/* For qsort and bsearch, on anything that starts with x, y, z. */
int cw_compare_points(const void *a, const void *b);
