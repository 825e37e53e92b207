/* Sweeps a line over the vertices, from left to right. A region is born between two edges that leave a
 * vertex, and its winding numbers are those of the region below it, changed by the sides on the edge between
 * them. Two regions become one where the edges between them end and none leaves. So nesting needs no search
 * of its own.
 *
 * Edges that come from before the stretch are sorted once, which lets stretches be swept apart from each
 * other. It costs a constant for each edge, and a search for each vertex at which no edge ends. */
#include "planar/sweep.h"

#include <inttypes.h>
#include <stdlib.h>

enum { FREE_STACKING = 5000000, STACKING_PER_SIDE = 8 };

typedef struct {
    cw_sweep *sweep;
    const cw_graph *graph;
} sweeping;

void cw_sweep_free(cw_sweep *sweep) {
    cw_free(sweep->regions.items);
    cw_free(sweep->windings.items);
    cw_free(sweep->left.items);
    cw_free(sweep->clockwise.items);
    cw_free(sweep->entering.items);
    cw_free(sweep->leaving.items);
    cw_free(sweep->line.slots.items);
    cw_free(sweep->arrivals.items);
}

uint64_t cw_most_stacking(uint64_t sides) { return FREE_STACKING + STACKING_PER_SIDE * sides; }

bool cw_fail_stacking(uint64_t sides) {
    return cw_fail(
        "too many polygons lie over each other: counted region by region they are more than %" PRIu64
        ", which is the limit for %" PRIu64
        " sides; look for heaps of copies, or take fewer inputs at a time",
        cw_most_stacking(sides), sides);
}

static uint32_t root_of(cw_sweep *sweep, uint32_t region) {
    cw_swept_region *regions = sweep->regions.items;
    while (regions[region].same_as != region) {
        regions[region].same_as = regions[regions[region].same_as].same_as;
        region = regions[region].same_as;
    }
    return region;
}

static void join_regions(cw_sweep *sweep, uint32_t a, uint32_t b) {
    a = root_of(sweep, a);
    b = root_of(sweep, b);
    sweep->regions.items[CW_MAX(a, b)].same_as = CW_MIN(a, b);
}

/* Changes the winding numbers at the end of the array, from `first` on. There is room for one more. */
static void wind(cw_sweep *sweep, size_t first, uint64_t label, int64_t change) {
    cw_winding_number *windings = sweep->windings.items;
    size_t end = sweep->windings.count;
    size_t at = end;
    while (at > first && windings[at - 1].label > label)
        at--;
    if (at == first || windings[at - 1].label != label) {
        memmove(windings + at + 1, windings + at, (end - at) * sizeof *windings);
        windings[at] = (cw_winding_number){.label = label, .winding = change};
        sweep->windings.count++;
        return;
    }
    windings[at - 1].winding += change;
    if (windings[at - 1].winding == 0) {
        memmove(windings + at - 1, windings + at, (end - at) * sizeof *windings);
        sweep->windings.count--;
    }
}

/* Adds the region above an edge. */
static bool open_region(const sweeping *work, uint32_t edge, uint32_t below, uint32_t *above) {
    cw_sweep *sweep = work->sweep;
    cw_indices sides = cw_uses_of(work->graph, edge);
    cw_swept_region lower = sweep->regions.items[below];
    size_t first = sweep->windings.count;
    size_t most = first + lower.winding_count + sides.count;
    if (most >= CW_NO_INDEX)
        return cw_fail("too many polygons lie over each other; take fewer inputs at a time");
    CW_TRY(cw_reserve(&sweep->windings, most));
    for (size_t i = 0; i < lower.winding_count; i++)
        sweep->windings.items[sweep->windings.count++] = sweep->windings.items[lower.first_winding + i];
    for (size_t i = 0; i < sides.count; i++) {
        uint64_t label = cw_label_at(work->graph->sketch, sides.items[i]);
        if (label != CW_NONE)
            wind(sweep, first, label, cw_side_is_forward(work->graph, sides.items[i]) ? 1 : -1);
    }

    *above = (uint32_t)sweep->regions.count;
    cw_swept_region region = {.same_as = *above,
                              .first_winding = (uint32_t)first,
                              .winding_count = (uint32_t)(sweep->windings.count - first)};
    return cw_push(&sweep->regions, region);
}

static uint32_t region_above(const cw_sweep *sweep, uint32_t slot) {
    if (slot == CW_END_SLOT)
        return CW_OUTSIDE;
    return sweep->left.items[cw_half(sweep->line.slots.items[slot].edge, false)];
}

static void occupy(const sweeping *work, uint32_t slot, uint32_t edge, uint32_t below, uint32_t above) {
    cw_sweep *sweep = work->sweep;
    sweep->line.slots.items[slot].edge = edge;
    sweep->left.items[cw_half(edge, false)] = above;
    sweep->left.items[cw_half(edge, true)] = below;
    cw_arrival *arrival = &sweep->arrivals.items[work->graph->edges.items[edge].high];
    arrival->slot = slot;
    arrival->count++;
}

/* For edges that the sweep line crosses at once. The one that starts later starts above or below the other.
 */
static int compare_heights(const void *first, const void *second, void *context) {
    const cw_graph *graph = context;
    uint32_t a = *(const uint32_t *)first;
    uint32_t b = *(const uint32_t *)second;
    uint32_t earlier = CW_MIN(a, b);
    uint32_t later = CW_MAX(a, b);
    int later_is_above = 1;
    if (graph->edges.items[a].low != graph->edges.items[b].low)
        later_is_above =
            cw_xy_turn(cw_low_end(graph, earlier), cw_high_end(graph, earlier), cw_low_end(graph, later));
    return a == later ? later_is_above : -later_is_above;
}

/* Puts the edges on the line that come from before this vertex. */
static bool enter(const sweeping *work, uint32_t first_vertex) {
    cw_sweep *sweep = work->sweep;
    const cw_graph *graph = work->graph;
    cw_counts *edges = &sweep->leaving; /* not in use yet */
    edges->count = 0;
    for (uint32_t edge = 0; edge < graph->first_edge.items[first_vertex]; edge++)
        if (graph->edges.items[edge].high >= first_vertex)
            CW_TRY(cw_push(edges, edge));
    if (edges->count > 1)
        qsort_r(edges->items, edges->count, sizeof *edges->items, compare_heights, (void *)graph);

    uint32_t slot = CW_END_SLOT;
    for (size_t i = 0; i < edges->count; i++) {
        uint32_t below = region_above(sweep, slot);
        uint32_t above = CW_OUTSIDE;
        if (i + 1 < edges->count)
            CW_TRY(open_region(work, edges->items[i], below, &above));
        slot = cw_sweep_line_insert(&sweep->line, slot, edges->items[i]);
        CW_TRY(slot != CW_END_SLOT);
        occupy(work, slot, edges->items[i], below, above);
    }
    return true;
}

static bool list_regions_on_line(cw_sweep *sweep, cw_counts *regions) {
    regions->count = 0;
    const cw_slot *slots = sweep->line.slots.items;
    for (uint32_t slot = slots[CW_END_SLOT].above; slot != CW_END_SLOT; slot = slots[slot].above)
        CW_TRY(cw_push(regions, region_above(sweep, slot)));
    return true;
}

static bool ends_at(const sweeping *work, uint32_t slot, uint32_t vertex) {
    uint32_t edge = work->sweep->line.slots.items[slot].edge;
    return slot != CW_END_SLOT && work->graph->edges.items[edge].high == vertex;
}

/* The slot below the edges that end at a vertex, or below the vertex if there are none. */
static uint32_t slot_below(const sweeping *work, uint32_t vertex) {
    const cw_sweep *sweep = work->sweep;
    cw_arrival arrival = sweep->arrivals.items[vertex];
    if (arrival.count == 0)
        return cw_sweep_line_find(&sweep->line, work->graph, work->graph->vertices.items[vertex]);
    uint32_t slot = arrival.slot;
    while (ends_at(work, slot, vertex))
        slot = sweep->line.slots.items[slot].below;
    return slot;
}

/* Clockwise, the halves at a vertex are those that lead back, from the bottom up, and then those that lead
 * on, from the top down. Gives the highest slot whose edge ends here, or `below`. */
static uint32_t order_halves(const sweeping *work, uint32_t vertex, uint32_t below) {
    cw_sweep *sweep = work->sweep;
    const cw_slot *slots = sweep->line.slots.items;
    uint32_t first = CW_NO_INDEX;
    uint32_t *link = &first;
    uint32_t slot = below;
    for (uint32_t i = 0; i < sweep->arrivals.items[vertex].count; i++) {
        slot = slots[slot].above;
        if (!ends_at(work, slot, vertex)) {
            sweep->is_tangled = true;
            return below;
        }
        *link = cw_half(slots[slot].edge, true);
        link = &sweep->clockwise.items[*link];
    }
    const uint32_t *first_edge = work->graph->first_edge.items + vertex;
    for (uint32_t edge = first_edge[1]; edge-- > first_edge[0];) {
        *link = cw_half(edge, false);
        link = &sweep->clockwise.items[*link];
    }
    *link = first;
    return slot;
}

static bool pass_vertex(const sweeping *work, uint32_t vertex) {
    cw_sweep *sweep = work->sweep;
    uint32_t slot = slot_below(work, vertex);
    uint32_t highest = order_halves(work, vertex, slot);
    if (sweep->is_tangled)
        return true;
    uint32_t below = region_above(sweep, slot);
    uint32_t top = region_above(sweep, highest);
    uint32_t ending = sweep->arrivals.items[vertex].count;

    const uint32_t *first_edge = work->graph->first_edge.items + vertex;
    if (first_edge[0] == first_edge[1])
        join_regions(sweep, below, top);
    for (uint32_t edge = first_edge[0]; edge < first_edge[1]; edge++) {
        uint32_t above = top;
        if (edge + 1 < first_edge[1])
            CW_TRY(open_region(work, edge, below, &above));
        if (ending > 0) {
            slot = sweep->line.slots.items[slot].above;
            ending--;
        } else {
            slot = cw_sweep_line_insert(&sweep->line, slot, edge);
            CW_TRY(slot != CW_END_SLOT);
        }
        occupy(work, slot, edge, below, above);
        below = above;
    }
    for (; ending > 0; ending--)
        cw_sweep_line_remove(&sweep->line, sweep->line.slots.items[slot].above);
    return true;
}

static void name_by_roots(cw_sweep *sweep, cw_counts *regions, bool are_open) {
    for (size_t i = 0; i < regions->count; i++) {
        if (regions->items[i] == CW_NO_INDEX)
            continue;
        regions->items[i] = root_of(sweep, regions->items[i]);
        sweep->regions.items[regions->items[i]].is_open |= are_open;
    }
}

static bool start(cw_sweep *sweep, const cw_graph *graph) {
    sweep->is_tangled = false;
    sweep->stacking = 0;
    sweep->regions.count = 0;
    CW_TRY(cw_push(&sweep->regions, (cw_swept_region){.same_as = CW_OUTSIDE, .is_open = true}));
    CW_TRY(cw_resize(&sweep->windings, 0));
    CW_TRY(cw_resize(&sweep->left, 2 * graph->edges.count));
    CW_TRY(cw_resize(&sweep->clockwise, 2 * graph->edges.count));
    CW_TRY(cw_resize(&sweep->arrivals, graph->vertices.count));
    memset(sweep->left.items, UINT8_MAX, sweep->left.count * sizeof *sweep->left.items);
    memset(sweep->arrivals.items, 0, sweep->arrivals.count * sizeof *sweep->arrivals.items);
    return cw_sweep_line_clear(&sweep->line);
}

bool cw_sweep_run(cw_sweep *sweep, const cw_graph *graph, const cw_stretch *stretch, uint64_t most_stacking) {
    const cw_xys *vertices = &graph->vertices;
    sweeping work = {.sweep = sweep, .graph = graph};
    CW_TRY(start(sweep, graph));

    uint32_t vertex = 0;
    while (vertex < vertices->count && cw_xy_before(vertices->items[vertex], stretch->start))
        vertex++;
    CW_TRY(enter(&work, vertex));
    CW_TRY(list_regions_on_line(sweep, &sweep->entering));
    size_t entering_windings = sweep->windings.count;
    for (; vertex < vertices->count && cw_xy_before(vertices->items[vertex], stretch->end); vertex++) {
        CW_TRY(pass_vertex(&work, vertex));
        sweep->stacking = sweep->windings.count - entering_windings;
        sweep->is_tangled |= sweep->stacking > most_stacking;
        if (sweep->is_tangled)
            return true;
    }
    CW_TRY(list_regions_on_line(sweep, &sweep->leaving));

    name_by_roots(sweep, &sweep->left, false);
    name_by_roots(sweep, &sweep->entering, true);
    name_by_roots(sweep, &sweep->leaving, true);
    return true;
}
