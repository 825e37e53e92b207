/* A sliver goes whole to the feature with the best border, as borders.h ranks them, if that runs along all of
 * it, which is the common case. Otherwise it is cut across, and each piece goes to a feature that runs along
 * the piece. Of two such, the one with the better border on the whole sliver wins, so that the new border
 * follows one old line for as long as it can and most cuts leave no trace. Each feature so grows by no more
 * than the sliver is wide.
 *
 * The loser of an overlap falls back to its border with it. At a sharp tip that is many widths away, so such
 * a feature keeps the overlap if its border is about as long as any. */
#include "clean/share.h"

#include <stdlib.h>

#include "clean/cross_cuts.h"

/* A feature runs along a sliver if no corner is farther from it than this many widths. */
#define REACH_OF_BORDER 1.2

/* In widths. A cut that is not square to the banks is longer than one. */
#define LONGEST_CUT 2.0

/* A feature runs along a piece if its border is at least this share of the longest. */
#define SHARE_OF_LONGEST 0.5

/* A gap, or a piece of one, that has this many times more border with fixed features than with others lies
 * between those, and is left. */
#define FIXED_BORDERS_PER_OTHER 2.0

/* A border of fewer widths than this only closes the end of a gap. */
#define SHORTEST_BANK 3.0

/* Beyond this, testing each corner against each side costs more than cutting. */
enum { MOST_SIDES_TO_TEST = 64 };

void cw_shares_free(cw_shares *shares) {
    cw_free(shares->sides.items);
    cw_free(shares->feet.items);
    cw_free(shares->borders.items);
    cw_free(shares->borders_of_piece.items);
    cw_free(shares->owners.items);
    cw_free(shares->halves.items);
}

typedef struct {
    const cw_fault *region;
    cw_xy scale;
    const cw_kernel *kernel;
    cw_shares *shares;
} sharing;

static double distance_to_border(const sharing *work, cw_xy point, uint64_t label) {
    double least = INFINITY;
    for (size_t i = 0; i < work->region->side_count; i++) {
        cw_fault_side side = work->region->sides[i];
        if (side.beyond != label)
            continue;
        cw_xy apart =
            cw_xy_step(point, cw_nearest_point(side.from, side.to, point, work->scale), work->scale);
        least = CW_MIN(least, cw_xy_dot(apart, apart));
    }
    return sqrt(least);
}

static double farthest_from_border(const sharing *work, uint64_t label) {
    double farthest = 0;
    for (size_t i = 0; i < work->region->side_count; i++) {
        if (work->region->sides[i].beyond == label)
            continue;
        double distance = distance_to_border(work, work->region->sides[i].from, label);
        farthest = CW_MAX(farthest, distance);
    }
    return farthest;
}

/* CW_NONE if no feature would fall back by more than this. */
static uint64_t find_threatened_tip(const sharing *work, double reach) {
    const cw_borders *borders = &work->shares->borders;
    double least_length = CW_ABOUT_AS_LONG * cw_border_of(borders, cw_longest_border(borders)).length;
    uint64_t threatened = CW_NONE;
    for (size_t i = 0; i < borders->count; i++) {
        if (borders->items[i].length < least_length)
            continue;
        double retreat = farthest_from_border(work, borders->items[i].label);
        if (retreat > reach) {
            threatened = borders->items[i].label;
            reach = retreat;
        }
    }
    return threatened;
}

/* CW_NONE if it has to be cut. There is a border. */
static uint64_t choose_sole_owner(const sharing *work, double width) {
    if (work->region->side_count > MOST_SIDES_TO_TEST)
        return CW_NONE;
    double reach = REACH_OF_BORDER * width;
    uint64_t owner = work->region->head.kind == CW_OVERLAP ? find_threatened_tip(work, reach) : CW_NONE;
    if (owner != CW_NONE)
        return owner;
    owner = cw_plainest_border(&work->shares->borders);
    return farthest_from_border(work, owner) <= reach ? owner : CW_NONE;
}

/* The side of the region that an edge of the cut sliver is part of, or NULL if it is part of a cut. */
static const cw_fault_side *side_on(const sharing *work, uint32_t edge) {
    size_t path = work->kernel->sketch.path_of.items[cw_uses_of(&work->kernel->graph, edge).items[0]];
    return path < work->region->side_count ? &work->region->sides[path] : NULL;
}

static bool is_piece(const sharing *work, uint32_t region) {
    return cw_cover_count(cw_windings_of(&work->kernel->sweep, region)) > 0;
}

static double length_of(const sharing *work, uint32_t edge) {
    const cw_graph *graph = &work->kernel->graph;
    return cw_xy_distance(cw_low_end(graph, edge), cw_high_end(graph, edge), work->scale);
}

static bool list_halves_by_piece(const sharing *work) {
    const cw_counts *left = &work->kernel->sweep.left;
    work->shares->halves.count = 0;
    for (uint32_t half = 0; half < left->count; half++)
        if (is_piece(work, left->items[half]))
            CW_TRY(cw_push(&work->shares->halves, (cw_pair){.key = left->items[half], .value = half}));
    cw_sort_pairs(work->shares->halves.items, work->shares->halves.count);
    return true;
}

/* Uses the borders of the piece up. */
static uint64_t best_along_piece(cw_shares *shares) {
    cw_borders *borders = &shares->borders_of_piece;
    double least = SHARE_OF_LONGEST * cw_border_of(borders, cw_longest_border(borders)).length;
    size_t kept = 0;
    for (size_t i = 0; i < borders->count; i++)
        if (borders->items[i].length >= least)
            borders->items[kept++] = cw_border_of(&shares->borders, borders->items[i].label);
    borders->count = kept;
    return cw_plainest_border(borders);
}

static uint64_t owner_after_smoothing(const cw_borders *borders, uint64_t owner) {
    cw_border best = {.label = owner};
    for (size_t i = 0; i < borders->count; i++) {
        cw_border border = borders->items[i];
        if (border.label != owner)
            border.length *= CW_ABOUT_AS_LONG;
        if (border.length > best.length)
            best = border;
    }
    return best.label;
}

typedef enum {
    BY_SIDES,  /* a piece without an owner goes to a feature beyond its sides */
    BY_CUTS,   /* or also to the owner of a piece beyond its cuts */
    SMOOTHING, /* a piece changes hands if that makes the border shorter, which takes barbs away */
} choice;

static bool choose_owner(const sharing *work, const cw_pair *halves, size_t count, choice how,
                         uint64_t *owner) {
    cw_shares *shares = work->shares;
    cw_borders *borders = &shares->borders_of_piece;
    double own_length = 0;
    double fixed_length = 0;
    borders->count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t half = (uint32_t)halves[i].value;
        const cw_fault_side *side = side_on(work, cw_edge_of_half(half));
        cw_border border = {.label = CW_NONE, .length = length_of(work, cw_edge_of_half(half))};
        if (side)
            border.label = side->beyond;
        else if (how != BY_SIDES)
            border.label = shares->owners.items[work->kernel->sweep.left.items[cw_twin(half)]];
        if (cw_may_take(work->region, border.label)) {
            own_length += border.length;
            CW_TRY(cw_push(borders, border));
        } else if (work->region->head.kind == CW_GAP && side) {
            fixed_length += border.length;
        }
    }
    cw_borders_sum(borders);
    if (how == SMOOTHING)
        *owner = owner_after_smoothing(borders, *owner);
    else if (own_length > 0 && fixed_length <= FIXED_BORDERS_PER_OTHER * own_length)
        *owner = best_along_piece(shares);
    return true;
}

/* Counts the pieces that get an owner. */
static bool choose_owners(const sharing *work, choice how, size_t *chosen) {
    const cw_pair *halves = work->shares->halves.items;
    *chosen = 0;
    for (size_t first = 0; first < work->shares->halves.count;) {
        size_t end = first + 1;
        while (end < work->shares->halves.count && halves[end].key == halves[first].key)
            end++;
        uint64_t *owner = &work->shares->owners.items[halves[first].key];
        if ((*owner != CW_NONE) == (how == SMOOTHING)) {
            CW_TRY(choose_owner(work, halves + first, end - first, how, owner));
            *chosen += *owner != CW_NONE;
        }
        first = end;
    }
    return true;
}

static bool assign_pieces(const sharing *work) {
    cw_words *owners = &work->shares->owners;
    CW_TRY(list_halves_by_piece(work));
    CW_TRY(cw_resize(owners, work->kernel->sweep.regions.count));
    memset(owners->items, UINT8_MAX, owners->count * sizeof *owners->items);
    size_t chosen;
    CW_TRY(choose_owners(work, BY_SIDES, &chosen));
    while (chosen > 0)
        CW_TRY(choose_owners(work, BY_CUTS, &chosen));
    return choose_owners(work, SMOOTHING, &chosen);
}

static bool add_side(cw_shares *shares, uint64_t owner, cw_xy from, cw_xy to, uint64_t beyond) {
    cw_share_side side = {.owner = owner, .side = {.from = from, .to = to, .beyond = beyond}};
    return owner == CW_NONE || cw_push(&shares->sides, side);
}

/* A side of the region is parted only where its owner changes. */
static bool outline_side(const sharing *work, size_t number, const uint64_t *owner_of_point) {
    cw_path path = work->kernel->sketch.paths.items[number];
    const cw_xy *points = work->kernel->sketch.points.items;
    cw_fault_side whole = work->region->sides[number];
    uint32_t start = path.first;
    for (uint32_t point = path.first + 1; point < path.end; point++) {
        bool is_last = point + 1 == path.end;
        if (!is_last && owner_of_point[point] == owner_of_point[start])
            continue;
        CW_TRY(add_side(work->shares, owner_of_point[start], points[start], points[point], whole.beyond));
        cw_fault_side foot = {.from = whole.from, .to = points[point], .beyond = whole.beyond};
        if (!is_last && whole.beyond != CW_NONE)
            CW_TRY(cw_push(&work->shares->feet, foot));
        start = point;
    }
    return true;
}

static int compare_share_sides(const void *first, const void *second) {
    const cw_share_side *a = first;
    const cw_share_side *b = second;
    if (a->owner != b->owner)
        return a->owner < b->owner ? -1 : 1;
    int order = cw_xy_order(a->side.from, b->side.from);
    return order != 0 ? order : cw_xy_order(a->side.to, b->side.to);
}

static bool outline_shares(const sharing *work) {
    const cw_graph *graph = &work->kernel->graph;
    const uint32_t *left = work->kernel->sweep.left.items;
    cw_shares *shares = work->shares;
    CW_AUTO uint64_t *owner_of_point = cw_allocate(graph->sketch->points.count * sizeof *owner_of_point);
    CW_TRY(owner_of_point);
    for (uint32_t edge = 0; edge < graph->edges.count; edge++) {
        cw_indices uses = cw_uses_of(graph, edge);
        for (size_t i = 0; i < uses.count; i++)
            owner_of_point[uses.items[i]] =
                shares->owners.items[left[cw_half_of_side(graph, edge, uses.items[i])]];
        uint64_t above = shares->owners.items[left[cw_half(edge, false)]];
        uint64_t below = shares->owners.items[left[cw_half(edge, true)]];
        if (above == below || side_on(work, edge))
            continue;
        CW_TRY(add_side(shares, above, cw_low_end(graph, edge), cw_high_end(graph, edge), below));
        CW_TRY(add_side(shares, below, cw_high_end(graph, edge), cw_low_end(graph, edge), above));
    }
    for (size_t side = 0; side < work->region->side_count; side++)
        CW_TRY(outline_side(work, side, owner_of_point));
    if (shares->sides.count > 1)
        qsort(shares->sides.items, shares->sides.count, sizeof *shares->sides.items, compare_share_sides);
    return true;
}

static bool lies_between_fixed(const sharing *work, const cw_region_measures *measures) {
    const cw_borders *borders = &work->shares->borders;
    double fixed_length = 0;
    for (size_t i = 0; work->region->head.kind == CW_GAP && i < work->region->side_count; i++) {
        cw_fault_side side = work->region->sides[i];
        if (cw_label_is_fixed(side.beyond))
            fixed_length += cw_xy_distance(side.from, side.to, work->scale);
    }
    double longest = cw_border_of(borders, cw_longest_border(borders)).length;
    return fixed_length > FIXED_BORDERS_PER_OTHER * (measures->perimeter - fixed_length) &&
           longest < SHORTEST_BANK * cw_rough_width(measures);
}

/* A crumb that its neighbours take only part of would still be there. */
static bool is_crumb_with_rest(const sharing *work) {
    const cw_shares *shares = work->shares;
    bool is_crumb = work->region->head.kind == CW_GAP && work->region->head.label_count > 0;
    for (size_t i = 0; is_crumb && i < shares->halves.count; i++)
        if (shares->owners.items[shares->halves.items[i].key] == CW_NONE)
            return true;
    return false;
}

bool cw_share_out(const cw_map *map, cw_kernel *kernel, const cw_fault *region, cw_shares *shares) {
    cw_region_measures measures = cw_measure_region(&map->ruler, region);
    sharing work = {.region = region, .scale = measures.scale, .kernel = kernel, .shares = shares};
    shares->sides.count = 0;
    shares->feet.count = 0;
    CW_TRY(cw_measure_borders(region, measures.scale, &shares->borders));
    shares->sole_owner = CW_NONE;
    if (shares->borders.count == 0 || lies_between_fixed(&work, &measures))
        return true;
    shares->sole_owner = choose_sole_owner(&work, cw_rough_width(&measures));
    if (shares->sole_owner != CW_NONE)
        return true;

    double longest_cut = LONGEST_CUT * fmin(measures.breadth, map->widths.max_gap);
    CW_TRY(cw_sketch_cross_cuts(kernel, region, measures.scale, longest_cut));
    CW_TRY(cw_kernel_arrange(kernel, cw_ruler_touch(&map->ruler)));
    CW_TRY(assign_pieces(&work));
    return is_crumb_with_rest(&work) || outline_shares(&work);
}
