/* How wide a region of a map is: the diameter of the largest circle in it, in metres. */
#pragma once

#include "survey/map.h"

typedef struct {
    cw_xy scale;
    double area, perimeter;
    double breadth; /* across its longest side; the width is no more */
} cw_region_measures;

/* Only the fault's sides are used. */
cw_region_measures cw_measure_region(const cw_ruler *ruler, const cw_fault *region);

/* Exact for a triangle and for a straight strip, and at most twice the width of any other sliver. */
double cw_rough_width(const cw_region_measures *measures);

/* Is there more area than can lie within half this width of the sides? */
bool cw_is_surely_wider(double area, double perimeter, size_t sides, double width);

bool cw_region_is_wider(cw_desk *desk, const cw_fault *region, const cw_region_measures *measures,
                        double width, bool *is_wider);

/* To a hundredth. Leaves the region's shape on the desk. */
bool cw_region_width(cw_desk *desk, const cw_fault *region, const cw_region_measures *measures,
                     double *width);
