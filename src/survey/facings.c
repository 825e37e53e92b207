/* Measures where one side faces another. Only a side that no neighbour shares, and that has open ground or a
 * hole beyond it, can have a crack. So the search is for those alone, of which a full coverage has just its
 * outline. */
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

typedef struct {
    const cw_map *map;
    const cw_strip *strip;
    const uint8_t *roles;
    cw_sorter *sorter;
} facing_search;

/* It is measured on the side of the later feature, by the strip that holds its middle. */
static bool file_facing(void *context, uint32_t first, uint32_t second) {
    const facing_search *search = context;
    const cw_graph *graph = &search->strip->kernel.graph;
    uint64_t first_label = cw_label_on(graph, first);
    uint64_t second_label = cw_label_on(graph, second);
    uint32_t edge = first_label > second_label ? first : second;
    if (first_label == second_label || search->roles[edge] != CW_EDGE_SOUGHT)
        return true;

    uint32_t side = cw_uses_of(graph, edge).items[0];
    uint32_t other = cw_uses_of(graph, edge == first ? second : first).items[0];
    const cw_xy *points = graph->sketch->points.items;
    cw_facing facing = {.from = points[side],
                        .to = points[side + 1],
                        .other_from = points[other],
                        .other_to = points[other + 1],
                        .label = CW_MAX(first_label, second_label),
                        .other_label = CW_MIN(first_label, second_label),
                        .layer = search->strip->group};
    if (!measure(&facing, cw_ruler_scale(&search->map->ruler, facing.from), search->map->widths.max_crack))
        return true;

    /* Kept within the side's own range of x, so that the strip which holds the point also sweeps the side. */
    cw_xy middle = cw_xy_between(facing.from, facing.to, (facing.shares[0] + facing.shares[1]) / 2);
    middle.x = CW_CLAMP(middle.x, fmin(facing.from.x, facing.to.x), fmax(facing.from.x, facing.to.x));
    if (!cw_stretch_holds(&search->strip->stretch, middle))
        return true;
    cw_spot spot = cw_spot_of(search->strip, side);
    facing.point = spot.point;
    return cw_sorter_add(search->sorter, spot.figure, cw_key_of_side(spot.point, true), &facing,
                         sizeof facing);
}

static cw_edge_role role_of(const cw_kernel *kernel, const bool *is_gap, uint32_t edge) {
    cw_indices sides = cw_uses_of(&kernel->graph, edge);
    if (sides.count > 1)
        return CW_EDGE_IGNORED;
    uint32_t beyond =
        kernel->sweep.left.items[cw_twin(cw_half_of_side(&kernel->graph, edge, sides.items[0]))];
    if (beyond == CW_NO_INDEX || is_gap[beyond] || cw_cover_count(cw_windings_of(&kernel->sweep, beyond)) > 0)
        return CW_EDGE_PRESENT;
    return CW_EDGE_SOUGHT;
}

bool cw_file_facings(const cw_map *map, cw_strip *strip, const bool *is_gap, cw_sorter *sorter) {
    cw_kernel *kernel = &strip->kernel;
    CW_AUTO uint8_t *roles = cw_allocate(kernel->graph.edges.count);
    CW_TRY(roles);
    for (uint32_t edge = 0; edge < kernel->graph.edges.count; edge++)
        roles[edge] = (uint8_t)role_of(kernel, is_gap, edge);
    facing_search search = {.map = map, .strip = strip, .roles = roles, .sorter = sorter};
    cw_xy reach = cw_ruler_reach(&map->ruler, strip->drawing, map->widths.max_crack);
    return cw_each_sought_edge_pair(&kernel->search, &kernel->graph, roles, reach, file_facing, &search);
}

bool cw_file_gap_side(cw_sorter *sorter, const cw_region_side *side) {
    return cw_sorter_add(sorter, side->figure, cw_key_of_side(side->point, false), NULL, 0);
}
