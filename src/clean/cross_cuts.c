/* From each corner that is no sharp tip, a cut goes the shortest way to the other bank, well clear of the
 * corner's own two sides. Cuts may cross, and the kernel takes that apart. Corners that lie much closer
 * together than the sliver is wide share one cut, unless the feature beyond changes there. It costs one
 * search for near pairs. */
#include "clean/cross_cuts.h"

#define SHARPEST_CORNER (M_PI / 3)
#define LEAST_CLEARANCE (M_PI / 6)

/* A cut goes to a vertex that lies within this share of its length from its foot, and so adds none. */
#define PULL_OF_VERTEX 0.5

/* A cut is left out if the last one started within this share of its length. */
#define LEAST_SPACING 0.25

/* At the start of a side. */
typedef struct {
    uint32_t side_before;
    double angle; /* anticlockwise from the side, through the region, to the one before */
    cw_xy bisector;
    cw_xy foot;
    double length; /* of the best cut so far */
    bool has_cut, is_passed;
} corner;

typedef struct {
    const cw_kernel *kernel;
    const cw_fault_side *sides;
    cw_xy scale;
    corner *corners;
} cutting;

static uint32_t side_on(const cutting *work, uint32_t edge) {
    return work->kernel->sketch.path_of.items[cw_uses_of(&work->kernel->graph, edge).items[0]];
}

/* From 0 to a full turn. */
static double angle_from_side(const cutting *work, uint32_t side, cw_xy point) {
    cw_xy along = cw_xy_step(work->sides[side].from, work->sides[side].to, work->scale);
    cw_xy out = cw_xy_step(work->sides[side].from, point, work->scale);
    double angle = atan2(cw_xy_cross(along, out), cw_xy_dot(along, out));
    return angle < 0 ? angle + 2 * M_PI : angle;
}

static void find_corners(const cutting *work, double longest) {
    const cw_graph *graph = &work->kernel->graph;
    for (uint32_t edge = 0; edge < graph->edges.count; edge++) {
        uint32_t half = cw_half_of_side(graph, edge, cw_uses_of(graph, edge).items[0]);
        uint32_t before = side_on(work, edge);
        uint32_t side = side_on(work, cw_edge_of_half(work->kernel->sweep.clockwise.items[cw_twin(half)]));
        double angle = angle_from_side(work, side, work->sides[before].from);
        cw_xy along = cw_xy_step(work->sides[side].from, work->sides[side].to, work->scale);
        double heading = atan2(along.y, along.x) + angle / 2;
        work->corners[side] = (corner){.side_before = before,
                                       .angle = angle,
                                       .bisector = {cos(heading), sin(heading)},
                                       .length = longest};
    }
}

static bool is_clear(const cutting *work, uint32_t side, cw_xy foot) {
    double angle = angle_from_side(work, side, foot);
    double clearance = fmin(LEAST_CLEARANCE, work->corners[side].angle / 3);
    return angle >= clearance && angle <= work->corners[side].angle - clearance;
}

static void try_foot(const cutting *work, uint32_t side, cw_fault_side bank, double share) {
    corner *start = &work->corners[side];
    cw_xy foot = cw_xy_between(bank.from, bank.to, share);
    double length = cw_xy_distance(work->sides[side].from, foot, work->scale);
    if (length == 0 || length >= start->length || !is_clear(work, side, foot))
        return;
    cw_xy vertex = share < 0.5 ? bank.from : bank.to;
    bool is_pulled =
        cw_xy_distance(foot, vertex, work->scale) <= PULL_OF_VERTEX * length && is_clear(work, side, vertex);
    start->foot = is_pulled ? vertex : foot;
    start->length = length;
    start->has_cut = true;
}

/* Tries the nearest point of another side, and where the corner's bisector meets it. */
static void try_bank(const cutting *work, uint32_t side, uint32_t other) {
    const corner *start = &work->corners[side];
    cw_fault_side bank = work->sides[other];
    cw_xy at = work->sides[side].from;
    cw_xy along = cw_xy_step(bank.from, bank.to, work->scale);
    cw_xy out = cw_xy_step(bank.from, at, work->scale);
    if (start->angle < SHARPEST_CORNER || other == start->side_before || cw_xy_cross(along, out) <= 0)
        return;
    try_foot(work, side, bank, cw_nearest_share(bank.from, bank.to, at, work->scale));
    double approach = cw_xy_cross(along, start->bisector);
    double share = approach < 0 ? cw_xy_cross(out, start->bisector) / approach : -1;
    if (share >= 0 && share <= 1)
        try_foot(work, side, bank, share);
}

static bool try_pair(void *context, uint32_t first, uint32_t second) {
    const cutting *work = context;
    try_bank(work, side_on(work, first), side_on(work, second));
    try_bank(work, side_on(work, second), side_on(work, first));
    return true;
}

static bool add_cuts_of_ring(const cutting *work, uint32_t side, cw_sketch *sketch) {
    cw_xy last_start = {INFINITY, INFINITY};
    for (; !work->corners[side].is_passed; side = work->corners[side].side_before) {
        corner *start = &work->corners[side];
        cw_xy at = work->sides[side].from;
        start->is_passed = true;
        bool is_junction = work->sides[side].beyond != work->sides[start->side_before].beyond;
        bool is_crowded = cw_xy_distance(last_start, at, work->scale) < LEAST_SPACING * start->length;
        if (!start->has_cut || (is_crowded && !is_junction))
            continue;
        CW_TRY(cw_sketch_add_side(sketch, CW_NONE, at, start->foot));
        last_start = at;
    }
    return true;
}

bool cw_sketch_cross_cuts(cw_kernel *kernel, const cw_fault *region, cw_xy scale, double longest) {
    cw_sketch_clear(&kernel->sketch);
    for (size_t i = 0; i < region->side_count; i++)
        CW_TRY(cw_sketch_add_side(&kernel->sketch, 0, region->sides[i].from, region->sides[i].to));
    CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    CW_TRY(cw_kernel_sweep(kernel));

    CW_AUTO_POINTER(corner) corners = cw_allocate_zeroed(region->side_count * sizeof *corners);
    CW_TRY(corners);
    cutting work = {.kernel = kernel, .sides = region->sides, .scale = scale, .corners = corners};
    find_corners(&work, longest);
    cw_xy reach = {longest / scale.x, longest / scale.y};
    CW_TRY(cw_each_near_edge_pair(&kernel->search, &kernel->graph, reach, try_pair, &work));
    for (uint32_t side = 0; side < region->side_count; side++)
        CW_TRY(add_cuts_of_ring(&work, side, &kernel->sketch));
    return true;
}
