/* Tests pairs of edges for contact. Plain arithmetic turns away the many pairs that are clearly apart, and
 * exact turns decide whether the others cross.
 *
 * Vertices fuse at twice the radius so that the rounds end: a vertex that cuts an edge is then far enough
 * from its ends for both parts to be shorter than the edge. */
#include "planar/contacts.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>

/* A crossing lies within about three units in the last place of both edges. */
#define LEAST_RADIUS (16 * DBL_EPSILON)

enum { ROUNDS_BEFORE_GROWTH = 8 };
enum { FREE_CROSSINGS = 2000000, CROSSINGS_PER_SIDE = 10 };

void cw_contacts_free(cw_contacts *contacts) {
    cw_free(contacts->cuts.items);
    cw_free(contacts->fusions.items);
}

double cw_least_radius(double magnitude) { return LEAST_RADIUS * magnitude; }

double cw_radius_in_round(double radius, unsigned round) {
    return round < ROUNDS_BEFORE_GROWTH ? radius : ldexp(radius, (int)(round - ROUNDS_BEFORE_GROWTH) + 1);
}

bool cw_fail_rounds(cw_xy near) {
    return cw_fail("the sides near %.15g, %.15g cross anew each time that they are cut; simplify them there",
                   near.x, near.y);
}

uint64_t cw_most_crossings(uint64_t sides) { return FREE_CROSSINGS + CROSSINGS_PER_SIDE * sides; }

bool cw_fail_crossings(uint64_t sides) {
    return cw_fail(
        "%" PRIu64 " sides cross each other more than %" PRIu64
        " times, which is the limit for so many; look for heaps of copies, or take fewer inputs at "
        "a time",
        sides, cw_most_crossings(sides));
}

void cw_contacts_start(cw_contacts *contacts, const cw_graph *graph, double radius) {
    contacts->graph = graph;
    contacts->radius = radius;
    contacts->cuts.count = 0;
    contacts->fusions.count = 0;
}

static bool outranks(const cw_graph *graph, uint32_t a, uint32_t b) {
    uint64_t a_label = cw_lowest_label_at(graph, a);
    uint64_t b_label = cw_lowest_label_at(graph, b);
    return a_label != b_label ? a_label < b_label : a < b;
}

static bool are_fused(const cw_contacts *contacts, uint32_t a, uint32_t b) {
    const cw_xy *vertices = contacts->graph->vertices.items;
    cw_xy apart = cw_xy_minus(vertices[a], vertices[b]);
    return contacts->radius > 0 && cw_xy_dot(apart, apart) <= 4 * contacts->radius * contacts->radius;
}

static bool fuse(cw_contacts *contacts, uint32_t a, uint32_t b) {
    if (outranks(contacts->graph, a, b))
        return cw_push(&contacts->fusions, (cw_fusion){.vertex = b, .onto = a});
    return cw_push(&contacts->fusions, (cw_fusion){.vertex = a, .onto = b});
}

/* 1 or -1 if the point is clearly left or right of the edge's line, and 0 if it may be in contact. */
static inline int clear_side(const cw_contacts *contacts, cw_graph_edge edge, uint32_t vertex) {
    const cw_xy *vertices = contacts->graph->vertices.items;
    cw_xy along = cw_xy_minus(vertices[edge.high], vertices[edge.low]);
    cw_xy out = cw_xy_minus(vertices[vertex], vertices[edge.low]);
    double left = along.x * out.y;
    double right = along.y * out.x;
    double rounding = 4 * DBL_EPSILON * (fabs(left) + fabs(right));
    double doubt = 2 * contacts->radius * (along.x + fabs(along.y)) + rounding;
    return (left - right > doubt) - (right - left > doubt);
}

static bool lies_on_interior(const cw_contacts *contacts, cw_graph_edge edge, uint32_t vertex) {
    const cw_xy *vertices = contacts->graph->vertices.items;
    cw_xy along = cw_xy_minus(vertices[edge.high], vertices[edge.low]);
    cw_xy out = cw_xy_minus(vertices[vertex], vertices[edge.low]);
    if (contacts->radius == 0)
        return edge.low < vertex && vertex < edge.high &&
               cw_xy_turn(vertices[edge.low], vertices[edge.high], vertices[vertex]) == 0;
    double length = cw_xy_length(along);
    double foot = cw_xy_dot(along, out) / length;
    return foot > 0 && foot < length && fabs(cw_xy_cross(along, out)) <= contacts->radius * length;
}

/* Sets `*touches` if the vertex is in contact with the edge, of which it is no end. */
static bool test_vertex(cw_contacts *contacts, uint32_t edge, uint32_t vertex, bool *touches) {
    cw_graph_edge ends = contacts->graph->edges.items[edge];
    bool is_at_low = are_fused(contacts, vertex, ends.low);
    bool is_at_high = are_fused(contacts, vertex, ends.high);
    if (is_at_low)
        CW_TRY(fuse(contacts, vertex, ends.low));
    if (is_at_high)
        CW_TRY(fuse(contacts, vertex, ends.high));
    if (is_at_low || is_at_high) {
        *touches = true;
        return true;
    }
    if (!lies_on_interior(contacts, ends, vertex))
        return true;
    *touches = true;
    cw_cut cut = {.edge = edge, .vertex = vertex, .at = contacts->graph->vertices.items[vertex]};
    return cw_push(&contacts->cuts, cut);
}

/* The point is kept within both boxes, which makes it exact on an edge that is parallel to an axis. */
static cw_xy crossing_of(cw_xy a, cw_xy b, cw_xy c, cw_xy d) {
    cw_xy other = cw_xy_minus(d, c);
    double before = fabs(cw_xy_cross(other, cw_xy_minus(a, c)));
    double after = fabs(cw_xy_cross(other, cw_xy_minus(b, c)));
    cw_xy at = cw_xy_between(a, b, before + after > 0 ? before / (before + after) : 0.5);
    double least_y = fmax(fmin(a.y, b.y), fmin(c.y, d.y));
    double greatest_y = fmin(fmax(a.y, b.y), fmax(c.y, d.y));
    at.x = fmax(fmax(a.x, c.x), fmin(at.x, fmin(b.x, d.x)));
    at.y = fmax(least_y, fmin(at.y, greatest_y));
    return (cw_xy){at.x + 0.0, at.y + 0.0}; /* no negative zero */
}

static bool test_crossing(cw_contacts *contacts, uint32_t first, uint32_t second) {
    cw_xy a = cw_low_end(contacts->graph, first);
    cw_xy b = cw_high_end(contacts->graph, first);
    cw_xy c = cw_low_end(contacts->graph, second);
    cw_xy d = cw_high_end(contacts->graph, second);
    if (cw_xy_turn(a, b, c) * cw_xy_turn(a, b, d) >= 0 || cw_xy_turn(c, d, a) * cw_xy_turn(c, d, b) >= 0)
        return true;
    cw_xy at = crossing_of(a, b, c, d);
    CW_TRY(cw_push(&contacts->cuts, (cw_cut){.edge = first, .vertex = CW_NO_INDEX, .at = at}));
    return cw_push(&contacts->cuts, (cw_cut){.edge = second, .vertex = CW_NO_INDEX, .at = at});
}

/* Edges with a common end cannot cross, but at a sharp angle one may run along the other. */
static bool test_adjacent(cw_contacts *contacts, uint32_t first, uint32_t second, uint32_t common) {
    cw_graph_edge a = contacts->graph->edges.items[first];
    cw_graph_edge b = contacts->graph->edges.items[second];
    uint32_t a_far = a.low == common ? a.high : a.low;
    uint32_t b_far = b.low == common ? b.high : b.low;
    const cw_xy *vertices = contacts->graph->vertices.items;
    cw_xy a_way = cw_xy_minus(vertices[a_far], vertices[common]);
    if (cw_xy_dot(a_way, cw_xy_minus(vertices[b_far], vertices[common])) < 0)
        return true;
    bool touches = false;
    if (clear_side(contacts, a, b_far) == 0)
        CW_TRY(test_vertex(contacts, first, b_far, &touches));
    if (clear_side(contacts, b, a_far) == 0)
        CW_TRY(test_vertex(contacts, second, a_far, &touches));
    return true;
}

bool cw_contacts_test(cw_contacts *contacts, uint32_t first, uint32_t second) {
    cw_graph_edge a = contacts->graph->edges.items[first];
    cw_graph_edge b = contacts->graph->edges.items[second];
    if (a.low == b.low || a.low == b.high)
        return test_adjacent(contacts, first, second, a.low);
    if (a.high == b.low || a.high == b.high)
        return test_adjacent(contacts, first, second, a.high);

    int b_low_side = clear_side(contacts, a, b.low);
    int b_high_side = clear_side(contacts, a, b.high);
    if (b_low_side * b_high_side > 0)
        return true;
    int a_low_side = clear_side(contacts, b, a.low);
    int a_high_side = clear_side(contacts, b, a.high);
    if (a_low_side * a_high_side > 0)
        return true;

    bool touches = false;
    if (b_low_side == 0)
        CW_TRY(test_vertex(contacts, first, b.low, &touches));
    if (b_high_side == 0)
        CW_TRY(test_vertex(contacts, first, b.high, &touches));
    if (a_low_side == 0)
        CW_TRY(test_vertex(contacts, second, a.low, &touches));
    if (a_high_side == 0)
        CW_TRY(test_vertex(contacts, second, a.high, &touches));
    return touches || test_crossing(contacts, first, second);
}

/* A vertex has been found once for each of its edges. Crossings are left as they are, and come last. */
static int compare_cuts(const void *first, const void *second) {
    const cw_cut *a = first;
    const cw_cut *b = second;
    if (a->vertex != b->vertex)
        return a->vertex < b->vertex ? -1 : 1;
    return (a->edge > b->edge) - (a->edge < b->edge);
}

static void drop_repeated_cuts(cw_contacts *contacts) {
    cw_cut *cuts = contacts->cuts.items;
    size_t at_vertices = 0;
    for (size_t i = 0; i < contacts->cuts.count; i++) {
        cw_cut cut = cuts[i];
        if (cut.vertex == CW_NO_INDEX)
            continue;
        cuts[i] = cuts[at_vertices];
        cuts[at_vertices++] = cut;
    }
    if (at_vertices < 2)
        return;
    qsort(cuts, at_vertices, sizeof *cuts, compare_cuts);
    size_t kept = 1;
    for (size_t i = 1; i < contacts->cuts.count; i++)
        if (i >= at_vertices || compare_cuts(&cuts[i], &cuts[kept - 1]) != 0)
            cuts[kept++] = cuts[i];
    contacts->cuts.count = kept;
}

static int compare_fusions(const void *first, const void *second) {
    uint32_t a = ((const cw_fusion *)first)->vertex;
    uint32_t b = ((const cw_fusion *)second)->vertex;
    return (a > b) - (a < b);
}

static void keep_best_fusions(cw_contacts *contacts) {
    cw_fusion *fusions = contacts->fusions.items;
    if (contacts->fusions.count < 2)
        return;
    qsort(fusions, contacts->fusions.count, sizeof *fusions, compare_fusions);
    size_t kept = 1;
    for (size_t i = 1; i < contacts->fusions.count; i++) {
        if (fusions[i].vertex != fusions[kept - 1].vertex)
            fusions[kept++] = fusions[i];
        else if (outranks(contacts->graph, fusions[i].onto, fusions[kept - 1].onto))
            fusions[kept - 1] = fusions[i];
    }
    contacts->fusions.count = kept;
}

bool cw_contacts_finish(cw_contacts *contacts) {
    const cw_graph *graph = contacts->graph;
    for (size_t edge = 0; edge < graph->edges.count; edge++) {
        cw_graph_edge ends = graph->edges.items[edge];
        if (are_fused(contacts, ends.low, ends.high))
            CW_TRY(fuse(contacts, ends.low, ends.high));
    }
    drop_repeated_cuts(contacts);
    keep_best_fusions(contacts);
    return true;
}

bool cw_contacts_edits(const cw_contacts *contacts, const cw_stretch *stretch, cw_edits *edits) {
    const cw_graph *graph = contacts->graph;
    for (size_t i = 0; i < contacts->cuts.count; i++) {
        cw_cut cut = contacts->cuts.items[i];
        if (!cw_stretch_holds(stretch, cut.at))
            continue;
        cw_indices sides = cw_uses_of(graph, cut.edge);
        for (size_t k = 0; k < sides.count; k++)
            CW_TRY(cw_push(edits, (cw_edit){.point = sides.items[k], .inserts = true, .at = cut.at}));
    }
    for (size_t i = 0; i < contacts->fusions.count; i++) {
        cw_fusion fusion = contacts->fusions.items[i];
        if (!cw_stretch_holds(stretch, graph->vertices.items[fusion.vertex]))
            continue;
        cw_indices points = cw_points_of(graph, fusion.vertex);
        cw_xy onto = graph->vertices.items[fusion.onto];
        for (size_t k = 0; k < points.count; k++)
            CW_TRY(cw_push(edits, (cw_edit){.point = points.items[k], .at = onto}));
    }
    return true;
}
