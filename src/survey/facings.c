/* Measures where one side faces another. Only sides that no neighbour shares can have a crack, so in a clean
 * coverage nearly every pair is turned away by its counts of uses. */
#include "survey/cracks.h"

/* Sides that are further from parallel than this make a notch. */
#define LEAST_COSINE 0.7

/* In metres. Sides that start at one vertex are that far on the wrong side of each other, by rounding. */
#define ROUNDING 1e-7

/* The other side, in metres along the first and out from it. */
typedef struct {
    double along[2], out[2];
    double shares[2]; /* of what is left of it */
} relative_side;

static double at_share(const double ends[2], double share) { return ends[0] + share * (ends[1] - ends[0]); }

/* Keeps the part on which `values` is at most the bound. */
static void keep_up_to(relative_side *side, double first, double last, double bound) {
    if (first > bound && last > bound)
        side->shares[1] = -1;
    else if (first > bound)
        side->shares[0] = fmax(side->shares[0], (first - bound) / (first - last));
    else if (last > bound)
        side->shares[1] = fmin(side->shares[1], (bound - first) / (last - first));
}

/* Fills in the shares and distances. */
static bool measure(cw_facing *facing, cw_xy scale, double widest) {
    cw_xy side = cw_xy_step(facing->from, facing->to, scale);
    cw_xy other = cw_xy_step(facing->other_from, facing->other_to, scale);
    double against = -cw_xy_dot(side, other);
    if (against <= 0)
        return false;
    double length = cw_xy_length(side);
    if (against <= LEAST_COSINE * length * cw_xy_length(other))
        return false;

    /* Backwards, so that it runs the way of the first. */
    cw_xy start = cw_xy_step(facing->from, facing->other_to, scale);
    cw_xy end = cw_xy_step(facing->from, facing->other_from, scale);
    relative_side part = {.along = {cw_xy_dot(side, start) / length, cw_xy_dot(side, end) / length},
                          .out = {cw_xy_cross(start, side) / length, cw_xy_cross(end, side) / length},
                          .shares = {0, 1}};
    keep_up_to(&part, -part.along[0], -part.along[1], 0);
    keep_up_to(&part, part.along[0], part.along[1], length);
    keep_up_to(&part, part.out[0], part.out[1], widest);
    if (part.shares[0] >= part.shares[1])
        return false;

    for (size_t i = 0; i < 2; i++) {
        double distance = at_share(part.out, part.shares[i]);
        if (distance < -ROUNDING)
            return false;
        facing->distances[i] = CW_CLAMP(distance, 0, widest);
        facing->shares[i] = fmax(0, fmin(at_share(part.along, part.shares[i]) / length, 1));
        facing->other_shares[i] = 1 - part.shares[i];
    }
    bool is_long = (facing->shares[1] - facing->shares[0]) * length > ROUNDING;
    return is_long && facing->distances[0] + facing->distances[1] > ROUNDING;
}

bool cw_find_facing(const cw_map *map, const cw_strip *strip, uint32_t first, uint32_t second,
                    cw_strip_facings *facings) {
    const cw_graph *graph = &strip->kernel.graph;
    if (!cw_are_unshared_and_foreign(graph, first, second))
        return true;
    uint64_t first_label = graph->sole_labels.items[first];
    uint64_t second_label = graph->sole_labels.items[second];
    bool first_takes = first_label > second_label;
    uint32_t side = cw_uses_of(graph, first_takes ? first : second).items[0];
    uint32_t other = cw_uses_of(graph, first_takes ? second : first).items[0];
    const cw_xy *points = graph->sketch->points.items;
    cw_facing facing = {.from = points[side],
                        .to = points[side + 1],
                        .other_from = points[other],
                        .other_to = points[other + 1]};
    if (!measure(&facing, cw_ruler_scale(&map->ruler, facing.from), map->widths.max_crack))
        return true;

    /* Kept within the side's own range of x, so that the strip which holds the point also sweeps the side. */
    cw_xy middle = cw_xy_between(facing.from, facing.to, (facing.shares[0] + facing.shares[1]) / 2);
    middle.x = CW_CLAMP(middle.x, fmin(facing.from.x, facing.to.x), fmax(facing.from.x, facing.to.x));
    if (!cw_stretch_holds(&strip->stretch, middle))
        return true;
    facing.label = CW_MAX(first_label, second_label);
    facing.other_label = CW_MIN(first_label, second_label);
    facing.point = cw_spot_of(strip, side).point;
    facing.layer = strip->group;
    uint32_t half = cw_twin(cw_half_of_side(graph, first_takes ? first : second, side));
    return cw_push(facings, (cw_strip_facing){.facing = facing, .half = half});
}
