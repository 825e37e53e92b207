/* How long the border of a gap or an overlap is with each feature that could take it. */
#pragma once

#include "survey/slivers.h"

/* A gap can go to any neighbour that is not fixed, and an overlap to a feature over it that goes on beside
 * it. */
bool cw_may_take(const cw_fault *region, uint64_t label);

typedef struct {
    uint64_t label;
    double length;
    size_t sides;
} cw_border;

typedef CW_ARRAY(cw_border) cw_borders;

/* Sums the lengths of equal labels, and sorts by label. */
void cw_borders_sum(cw_borders *borders);

/* The lower label wins a tie. CW_NONE if there is no border. */
uint64_t cw_longest_border(const cw_borders *borders);

#define CW_ABOUT_AS_LONG 0.8

/* For a sliver: of the borders that are about as long as the longest, the one with the fewest sides. When
 * that feature takes the sliver its own line gives way, and the more detailed line opposite keeps its
 * corners. */
uint64_t cw_plainest_border(const cw_borders *borders);

/* In summed borders that have the label. */
cw_border cw_border_of(const cw_borders *borders, uint64_t label);

/* Replaces them by the summed borders of a region. */
bool cw_measure_borders(const cw_fault *region, cw_xy scale, cw_borders *borders);
