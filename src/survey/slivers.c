/* Two bounds from one pass over the sides decide nearly every region: a sliver is no wider than its breadth,
 * and a lake has too much area for its perimeter. Only what lies between is traced and searched for a circle.
 */
#include "survey/slivers.h"

#include "planar/width.h"

/* So that a bound never decides what the search could decide the other way. */
#define MARGIN 1.05

/* A strip that is just as wide as the limit is not wider, however its coordinates were rounded. */
#define ROUNDING 1.0001

cw_region_measures cw_measure_region(const cw_ruler *ruler, const cw_fault *region) {
    const cw_fault_side *sides = region->sides;
    cw_region_measures measures = {.scale = cw_ruler_scale(ruler, sides[0].from)};
    cw_area_sum area = {0};
    cw_xy longest = {0, 0};
    double longest_length = 0;
    for (size_t i = 0; i < region->side_count; i++) {
        cw_xy side = cw_xy_step(sides[i].from, sides[i].to, measures.scale);
        double length = cw_xy_length(side);
        cw_area_add(&area, sides[i].from, sides[i].to);
        measures.perimeter += length;
        if (length > longest_length) {
            longest = side;
            longest_length = length;
        }
    }
    measures.area = fabs(cw_ruler_area(ruler, &area));

    double least = 0;
    double greatest = 0;
    for (size_t i = 1; i < region->side_count; i++) {
        double aside = cw_xy_cross(longest, cw_xy_step(sides[0].from, sides[i].from, measures.scale));
        least = CW_MIN(least, aside);
        greatest = CW_MAX(greatest, aside);
    }
    measures.breadth = (greatest - least) / longest_length;
    return measures;
}

double cw_rough_width(const cw_region_measures *measures) {
    return fmin(measures->breadth, 4 * measures->area / measures->perimeter);
}

/* Beside the sides lies at most their length times the radius, and round each island a circle more. */
bool cw_is_surely_wider(double area, double perimeter, size_t sides, double width) {
    double radius = MARGIN * width / 2;
    double most_islands = floor((double)sides / 3) - 1;
    return area > radius * perimeter + M_PI * radius * radius * fmax(most_islands, 0);
}

bool cw_region_is_wider(cw_desk *desk, const cw_fault *region, const cw_region_measures *measures,
                        double width, bool *is_wider) {
    double at_most = region->side_count == 3 ? cw_rough_width(measures) : measures->breadth;
    *is_wider = at_most > ROUNDING * width;
    if (!*is_wider || region->side_count == 3)
        return true;
    if (cw_is_surely_wider(measures->area, measures->perimeter, region->side_count, width))
        return true;
    CW_TRY(cw_fault_shape(&desk->kernel, region, &desk->shape));
    return cw_is_wider(&desk->shape, measures->scale, width, is_wider);
}

bool cw_region_width(cw_desk *desk, const cw_fault *region, const cw_region_measures *measures,
                     double *width) {
    CW_TRY(cw_fault_shape(&desk->kernel, region, &desk->shape));
    double at_most = fmin(measures->breadth, 2 * sqrt(measures->area / M_PI));
    double at_least = measures->area / measures->perimeter / (double)CW_MAX(desk->shape.ring_sizes.count, 1);
    *width = cw_rough_width(measures);
    if (region->side_count == 3 || !(at_least > 0) || desk->shape.corners.count == 0)
        return true;
    return cw_measure_width(&desk->shape, measures->scale, at_least, at_most, width);
}
