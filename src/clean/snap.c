/* Two surveys of one border give its corners twice, a few centimetres apart. Sharing out the slivers between
 * them would do, but would leave a tiny step at each corner, so the corners are joined first.
 *
 * A vertex is loose if an unshared side leaves it along an unshared side from another feature's vertex, so
 * closely that there is a crack or an overlap between them. A loose vertex moves onto that of an earlier
 * feature, if each is the other's nearest in its feature. So no vertex of a sound side moves, a feature's own
 * corners stay apart, and no coordinate is made up. The rule looks only a few steps around, and so is the
 * same in any strip.
 *
 * The distance that is picked takes nearly all such moves. The few longer ones are more likely true corners.
 */
#include "clean/snap.h"

#include <stdlib.h>

#include "strips/strips.h"
#include "survey/cracks.h"

#define SHARE_OF_MOVES 0.99

/* Round numbers of metres, from a micrometre to a kilometre. */
static const double round_digits[] = {10, 15, 20, 30, 50, 70};
enum { LEAST_EXPONENT = -7, ROUND_LENGTHS = 9 * CW_LENGTH(round_digits) + 1 };

/* From a vertex to its target, to the target's own, and to the vertices that decide whether that is loose. */
enum { STEPS_AROUND = 5, SORTER_PARTS = 8 };

/* Dividing by a whole number gives the double that the decimal does. */
static double round_length(size_t number) {
    int exponent = LEAST_EXPONENT + (int)(number / CW_LENGTH(round_digits));
    double digits = round_digits[number % CW_LENGTH(round_digits)];
    return exponent < 0 ? digits / pow(10, -exponent) : digits * pow(10, exponent);
}

typedef struct {
    double lengths[ROUND_LENGTHS];
} round_lengths;

static round_lengths list_round_lengths(void) {
    round_lengths list;
    for (size_t i = 0; i < ROUND_LENGTHS; i++)
        list.lengths[i] = round_length(i);
    return list;
}

/* A seam of 2 cm measures a hair more in doubles. */
static size_t rank_of_length(const round_lengths *list, double metres) {
    size_t rank = ROUND_LENGTHS - 1;
    while (rank > 0 && list->lengths[rank - 1] * (1 + 1e-6) >= metres)
        rank--;
    return rank;
}

double cw_round_length_up(double metres) {
    round_lengths list = list_round_lengths();
    return list.lengths[rank_of_length(&list, metres)];
}

double cw_longest_snap(cw_fault_widths widths) {
    double longest = 0;
    for (size_t i = 0; i < ROUND_LENGTHS && round_length(i) <= fmin(widths.max_gap, widths.max_crack) / 2;
         i++)
        longest = round_length(i);
    return longest;
}

typedef struct {
    uint32_t vertex, other;
    double distance;
} neighbour;

/* A note on a figure. */
typedef struct {
    uint32_t point, rank; /* of the round length that the move needs */
    cw_xy to;
} move;

typedef struct {
    const cw_map *map;
    const bool *is_layer_faulty;
    double longest;
    cw_xy reach;
    round_lengths list;
    cw_sorter *moves;
    size_t greatest_rank;

    pthread_mutex_t lock;
    uint64_t histogram[ROUND_LENGTHS];
} snapping;

typedef struct {
    snapping *snapping;
    cw_strip *strip;
    const cw_graph *graph;
    cw_bytes is_loose;
    CW_ARRAY(neighbour) neighbours; /* by vertex, and there from the nearest on */
    cw_counts first_neighbour, targets;
} strip_snapping;

static void free_strip_snapping(strip_snapping *work) {
    cw_free(work->is_loose.items);
    cw_free(work->neighbours.items);
    cw_free(work->first_neighbour.items);
    cw_free(work->targets.items);
}

/* The steps are the two sides, and the way from the start of one to that of the other. */
static bool run_together(cw_xy side, cw_xy other, cw_xy apart) {
    double length = cw_xy_length(side);
    double other_length = cw_xy_length(other);
    double common = fmin(length, other_length);
    cw_xy apart_at_end =
        cw_xy_advance(cw_xy_advance(apart, other, common / other_length), side, -common / length);
    return fmax(cw_xy_length(apart), cw_xy_length(apart_at_end)) * CW_CRACK_LENGTHS_PER_WIDTH <= common;
}

/* Each side is given from the end that is in question. */
static bool compare_ends(strip_snapping *work, const uint32_t side[2], const uint32_t other[2]) {
    const cw_xy *vertices = work->graph->vertices.items;
    cw_xy at = vertices[side[0]];
    cw_xy other_at = vertices[other[0]];
    cw_xy reach = work->snapping->reach;
    if (side[0] == other[0] || fabs(at.x - other_at.x) > reach.x || fabs(at.y - other_at.y) > reach.y)
        return true;
    cw_xy scale = cw_ruler_scale(&work->snapping->map->ruler, vertices[CW_MIN(side[0], other[0])]);
    cw_xy apart = cw_xy_step(at, other_at, scale);
    double distance = cw_xy_length(apart);
    if (distance > work->snapping->longest)
        return true;

    if (run_together(cw_xy_step(at, vertices[side[1]], scale),
                     cw_xy_step(other_at, vertices[other[1]], scale), apart)) {
        work->is_loose.items[side[0]] = true;
        work->is_loose.items[other[0]] = true;
    }
    return cw_push(&work->neighbours,
                   (neighbour){.vertex = side[0], .other = other[0], .distance = distance});
}

static bool compare_edges(void *context, uint32_t first, uint32_t second) {
    strip_snapping *work = context;
    const cw_graph *graph = work->graph;
    if (cw_label_on(graph, first) == cw_label_on(graph, second))
        return true;
    cw_graph_edge a = graph->edges.items[first];
    cw_graph_edge b = graph->edges.items[second];
    const uint32_t a_ways[2][2] = {{a.low, a.high}, {a.high, a.low}};
    const uint32_t b_ways[2][2] = {{b.low, b.high}, {b.high, b.low}};
    for (size_t way = 0; way < 4; way++)
        CW_TRY(compare_ends(work, a_ways[way / 2], b_ways[way % 2]));
    return true;
}

static bool compare_unshared_edges(strip_snapping *work) {
    const cw_graph *graph = work->graph;
    CW_AUTO uint8_t *roles = cw_allocate(graph->edges.count);
    CW_TRY(roles);
    for (uint32_t edge = 0; edge < graph->edges.count; edge++)
        roles[edge] = cw_uses_of(graph, edge).count == 1 ? CW_EDGE_SOUGHT : CW_EDGE_IGNORED;
    return cw_each_sought_edge_pair(&work->strip->kernel.search, graph, roles, work->snapping->reach,
                                    compare_edges, work);
}

static bool is_nearer(neighbour a, neighbour b) {
    return a.distance != b.distance ? a.distance < b.distance : a.other < b.other;
}

/* Puts a neighbour among those of its vertex so far, unless it is there. Places that are left over stay
 * empty. */
static void list_neighbour(neighbour *list, neighbour added) {
    size_t count = 0;
    for (; list[count].other != CW_NO_INDEX; count++)
        if (list[count].other == added.other)
            return;
    for (; count > 0 && is_nearer(added, list[count - 1]); count--)
        list[count] = list[count - 1];
    list[count] = added;
}

/* Lists each pair under both of its vertices. Each list ends with an empty place. */
static bool list_neighbours(strip_snapping *work) {
    size_t vertices = work->graph->vertices.count;
    CW_TRY(cw_resize(&work->first_neighbour, vertices + 1));
    uint32_t *first = work->first_neighbour.items;
    memset(first, 0, (vertices + 1) * sizeof *first);
    size_t pair_count = work->neighbours.count;
    CW_AUTO_POINTER(neighbour) pairs = work->neighbours.items;
    memset(&work->neighbours, 0, sizeof work->neighbours);
    for (size_t i = 0; i < pair_count; i++) {
        first[pairs[i].vertex + 1]++;
        first[pairs[i].other + 1]++;
    }
    for (size_t vertex = 0; vertex < vertices; vertex++)
        first[vertex + 1] += first[vertex] + 1;

    CW_TRY(cw_resize(&work->neighbours, first[vertices]));
    memset(work->neighbours.items, UINT8_MAX, work->neighbours.count * sizeof(neighbour));
    for (size_t i = 0; i < pair_count; i++) {
        neighbour back = {.vertex = pairs[i].other, .other = pairs[i].vertex, .distance = pairs[i].distance};
        list_neighbour(work->neighbours.items + first[pairs[i].vertex], pairs[i]);
        list_neighbour(work->neighbours.items + first[back.vertex], back);
    }
    return true;
}

static const neighbour *neighbours_of(const strip_snapping *work, uint32_t vertex) {
    return work->neighbours.items + work->first_neighbour.items[vertex];
}

static bool share_a_feature(const cw_graph *graph, uint32_t a, uint32_t b) {
    cw_indices a_points = cw_points_of(graph, a);
    cw_indices b_points = cw_points_of(graph, b);
    for (size_t i = 0; i < a_points.count; i++)
        for (size_t k = 0; k < b_points.count; k++)
            if (cw_label_at(graph->sketch, a_points.items[i]) ==
                cw_label_at(graph->sketch, b_points.items[k]))
                return true;
    return false;
}

static bool is_nearest_of_its_features(const strip_snapping *work, uint32_t vertex, uint32_t seen_from) {
    for (const neighbour *near = neighbours_of(work, seen_from); near->other != vertex; near++)
        if (share_a_feature(work->graph, near->other, vertex))
            return false;
    return true;
}

/* The vertex itself if it stays. */
static uint32_t find_target(const strip_snapping *work, uint32_t vertex) {
    if (!work->is_loose.items[vertex])
        return vertex;
    uint32_t target = vertex;
    uint64_t lowest = cw_lowest_label_at(work->graph, vertex);
    if (cw_label_is_fixed(lowest))
        return vertex;
    for (const neighbour *near = neighbours_of(work, vertex); near->other != CW_NO_INDEX; near++) {
        uint64_t label = cw_lowest_label_at(work->graph, near->other);
        if (label >= lowest || !work->is_loose.items[near->other])
            continue;
        if (!share_a_feature(work->graph, vertex, near->other) &&
            is_nearest_of_its_features(work, near->other, vertex) &&
            is_nearest_of_its_features(work, vertex, near->other)) {
            target = near->other;
            lowest = label;
        }
    }
    return target;
}

static double distance_between(const strip_snapping *work, uint32_t a, uint32_t b) {
    const cw_xy *vertices = work->graph->vertices.items;
    return cw_xy_distance(vertices[a], vertices[b], cw_ruler_scale(&work->snapping->map->ruler, vertices[a]));
}

/* For each point of the sketch the target of its vertex, if that lies in the stretch and moves. */
static bool choose_targets(strip_snapping *work, uint64_t *histogram) {
    const cw_xys *vertices = &work->graph->vertices;
    CW_TRY(cw_resize(&work->targets, vertices->count));
    for (uint32_t vertex = 0; vertex < vertices->count; vertex++) {
        work->targets.items[vertex] = vertex;
        if (!cw_stretch_holds(&work->strip->stretch, vertices->items[vertex]))
            continue;
        uint32_t target = find_target(work, vertex);
        if (target == vertex)
            continue;
        target = find_target(work, target);
        double distance = distance_between(work, vertex, target);
        if (distance > work->snapping->longest || share_a_feature(work->graph, vertex, target))
            continue;
        work->targets.items[vertex] = target;
        histogram[rank_of_length(&work->snapping->list, distance)]++;
    }
    return true;
}

/* The points of a figure follow each other, so each figure gets one record. */
static bool note_moves(strip_snapping *work) {
    const cw_graph *graph = work->graph;
    CW_AUTO_ARRAY(move) moves = {0};
    uint64_t figure = CW_NONE;
    for (uint32_t point = 0; point < graph->vertex_of.count; point++) {
        uint32_t vertex = graph->vertex_of.items[point];
        uint32_t target = work->targets.items[vertex];
        if (target == vertex)
            continue;
        cw_spot spot = cw_spot_of(work->strip, point);
        if (spot.figure != figure && moves.count > 0) {
            CW_TRY(cw_sorter_add(work->snapping->moves, figure, 0, moves.items, moves.count * sizeof(move)));
            moves.count = 0;
        }
        figure = spot.figure;
        size_t rank = rank_of_length(&work->snapping->list, distance_between(work, vertex, target));
        CW_TRY(cw_push(
            &moves,
            (move){.point = spot.point, .rank = (uint32_t)rank, .to = graph->vertices.items[target]}));
    }
    return moves.count == 0 ||
           cw_sorter_add(work->snapping->moves, figure, 0, moves.items, moves.count * sizeof(move));
}

static bool snap_strip(void *context, cw_strip *strip) {
    snapping *all = context;
    cw_kernel *kernel = &strip->kernel;
    if (!all->is_layer_faulty[strip->group])
        return true;
    CW_SCOPED(free_strip_snapping)
    strip_snapping work = {.snapping = all, .strip = strip, .graph = &kernel->graph};
    CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    CW_TRY(cw_resize(&work.is_loose, kernel->graph.vertices.count));
    memset(work.is_loose.items, false, work.is_loose.count);
    CW_TRY(compare_unshared_edges(&work));
    CW_TRY(list_neighbours(&work));

    uint64_t histogram[ROUND_LENGTHS] = {0};
    CW_TRY(choose_targets(&work, histogram));
    pthread_mutex_lock(&all->lock);
    for (size_t rank = 0; rank < ROUND_LENGTHS; rank++)
        all->histogram[rank] += histogram[rank];
    pthread_mutex_unlock(&all->lock);
    return note_moves(&work);
}

static bool move_corners(void *context, cw_revision *revision) {
    const snapping *work = context;
    const move *moves = revision->notes;
    CW_SCOPED(cw_edits_free) cw_edits edits = {0};
    for (size_t i = 0; i < revision->note_bytes / sizeof *moves; i++)
        if (moves[i].rank <= work->greatest_rank)
            CW_TRY(cw_push(&edits, (cw_edit){.point = moves[i].point, .at = moves[i].to}));
    if (edits.count > 0)
        revision->head.flags |= CW_FIGURE_NODED;
    return cw_sketch_edit(revision->sketch, &edits, revision->revised);
}

bool cw_snap(cw_map *map, const bool *is_layer_faulty, double *epsilon) {
    snapping work = {.map = map,
                     .is_layer_faulty = is_layer_faulty,
                     .longest = cw_longest_snap(map->widths),
                     .list = list_round_lengths(),
                     .lock = PTHREAD_MUTEX_INITIALIZER};
    work.reach = cw_ruler_reach(&map->ruler, &map->polygons, work.longest);
    CW_AUTO_SORTER *moves = cw_sorter_open(map->space, SORTER_PARTS);
    CW_TRY(moves);
    work.moves = moves;
    CW_TRY(cw_each_strip(&map->polygons, STEPS_AROUND * work.reach.x, snap_strip, &work));

    uint64_t total = 0;
    for (size_t rank = 0; rank < ROUND_LENGTHS; rank++)
        total += work.histogram[rank];
    *epsilon = 0;
    if (total == 0)
        return true;
    uint64_t taken = work.histogram[0];
    while ((double)taken < SHARE_OF_MOVES * (double)total)
        taken += work.histogram[++work.greatest_rank];
    *epsilon = work.list.lengths[work.greatest_rank];
    return cw_drawing_revise(&map->polygons, moves, 0, move_corners, &work);
}
