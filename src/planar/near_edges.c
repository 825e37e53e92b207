/* The edges of a graph are sorted by x already, so each needs only be held against those that start before it
 * ends. On a tall map those are thousands, so the plane is first cut into horizontal bands with equal numbers
 * of vertices, as thin as they can be while few edges lie in several. That builds no index, and costs a few
 * box tests for each edge. */
#include "planar/near_edges.h"

#include <stdlib.h>

#include "base/progress.h"

enum { VERTICES_PER_BAND = 32, MOST_IN_ONE_BAND = 128, TESTS_BETWEEN_TICKS = 1 << 22 };

void cw_edge_search_free(cw_edge_search *search) {
    cw_free(search->borders.items);
    cw_free(search->band_of_vertex.items);
    cw_free(search->band_ends.items);
    cw_free(search->members.items);
    cw_free(search->band.items);
}

typedef struct {
    cw_edge_search *memory;
    const cw_graph *graph;
    const uint8_t *roles; /* NULL if all are sought */
    cw_xy reach;
    unsigned shift; /* 2^shift of the thinnest bands make one */
    size_t tests;
    cw_edge_pair_visitor visit;
    void *context;
} pair_search;

static int compare_reals(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* How many of the borders are not above y. There is at least one border. */
static uint32_t band_at(const cw_reals *borders, double y) {
    const double *start = borders->items;
    for (size_t left = borders->count; left > 1; left -= left / 2)
        start += start[left / 2 - 1] <= y ? left / 2 : 0;
    return (uint32_t)(start - borders->items) + (*start <= y);
}

/* Each vertex gets two bands: its own, and the highest that it reaches. */
static bool place_vertices(pair_search *search) {
    const cw_xys *vertices = &search->graph->vertices;
    cw_reals *borders = &search->memory->borders;
    CW_TRY(cw_resize(borders, vertices->count / VERTICES_PER_BAND + 1));
    for (size_t i = 0; i < borders->count; i++) {
        /* The offset keeps the sample from falling in step with the rows of a grid. */
        size_t vertex = i * VERTICES_PER_BAND + i * i % (VERTICES_PER_BAND - 1);
        borders->items[i] = vertices->items[CW_MIN(vertex, vertices->count - 1)].y;
    }
    qsort(borders->items, borders->count, sizeof *borders->items, compare_reals);

    cw_counts *bands = &search->memory->band_of_vertex;
    CW_TRY(cw_resize(bands, 2 * vertices->count));
    for (size_t vertex = 0; vertex < vertices->count; vertex++) {
        uint32_t own = band_at(borders, vertices->items[vertex].y);
        double top = vertices->items[vertex].y + search->reach.y;
        bool reaches_on = own < borders->count && borders->items[own] <= top;
        bands->items[2 * vertex] = own;
        bands->items[2 * vertex + 1] = reaches_on ? band_at(borders, top) : own;
    }
    return true;
}

typedef struct {
    uint32_t lowest, highest;
} band_range;

static cw_edge_role role_of(const pair_search *search, size_t edge) {
    return search->roles ? (cw_edge_role)search->roles[edge] : CW_EDGE_SOUGHT;
}

/* Empty for an edge that is ignored. */
static band_range bands_of(const pair_search *search, size_t edge) {
    if (role_of(search, edge) == CW_EDGE_IGNORED)
        return (band_range){.lowest = 1, .highest = 0};
    cw_graph_edge ends = search->graph->edges.items[edge];
    const uint32_t *low = search->memory->band_of_vertex.items + 2 * (size_t)ends.low;
    const uint32_t *high = search->memory->band_of_vertex.items + 2 * (size_t)ends.high;
    return (band_range){.lowest = CW_MIN(low[0], high[0]) >> search->shift,
                        .highest = CW_MAX(low[1], high[1]) >> search->shift};
}

static void widen_bands(pair_search *search) {
    size_t edges = search->graph->edges.count;
    uint64_t borders_crossed = 0;
    for (size_t edge = 0; edge < edges; edge++) {
        band_range range = bands_of(search, edge);
        borders_crossed += range.highest > range.lowest ? range.highest - range.lowest : 0;
    }
    while (borders_crossed >> search->shift > edges / 2)
        search->shift++;
}

/* A member is twice its edge, and one more in the edge's lowest band. */
static bool fill_bands(pair_search *search) {
    size_t edges = search->graph->edges.count;
    cw_counts *ends = &search->memory->band_ends;
    CW_TRY(cw_resize(ends, (search->memory->borders.count >> search->shift) + 2));
    memset(ends->items, 0, ends->count * sizeof *ends->items);
    for (size_t edge = 0; edge < edges; edge++) {
        band_range range = bands_of(search, edge);
        for (uint32_t band = range.lowest; band <= range.highest; band++)
            ends->items[band + 1]++;
    }
    for (size_t band = 1; band < ends->count; band++)
        ends->items[band] += ends->items[band - 1];

    cw_counts *members = &search->memory->members;
    CW_TRY(cw_resize(members, ends->items[--ends->count]));
    for (uint32_t edge = 0; edge < edges; edge++) {
        band_range range = bands_of(search, edge);
        for (uint32_t band = range.lowest; band <= range.highest; band++)
            members->items[ends->items[band]++] = 2 * edge + (band == range.lowest);
    }
    return true;
}

static cw_band_entry entry_of(const pair_search *search, uint32_t edge, bool starts_here) {
    cw_xy low = cw_low_end(search->graph, edge);
    cw_xy high = cw_high_end(search->graph, edge);
    return (cw_band_entry){.least_x = low.x,
                           .greatest_x = high.x + search->reach.x,
                           .least_y = CW_MIN(low.y, high.y),
                           .greatest_y = CW_MAX(low.y, high.y) + search->reach.y,
                           .edge = edge,
                           .is_sought = role_of(search, edge) == CW_EDGE_SOUGHT,
                           .starts_here = starts_here};
}

static void link_sought(cw_band_entry *entries, uint32_t count) {
    uint32_t next = count;
    for (uint32_t i = count; i-- > 0;) {
        entries[i].next_sought = next;
        if (entries[i].is_sought)
            next = i;
    }
}

/* A pair belongs to the lowest band that holds both, and one of the two starts there. */
static inline bool test_pair(pair_search *search, const cw_band_entry *first, const cw_band_entry *second) {
    bool is_near = (second->least_y <= first->greatest_y) & (first->least_y <= second->greatest_y);
    if (is_near & (first->starts_here | second->starts_here))
        return search->visit(search->context, first->edge, second->edge);
    return true;
}

static bool search_band(pair_search *search) {
    cw_band_entry *entries = search->memory->band.items;
    uint32_t count = (uint32_t)search->memory->band.count;
    if (search->roles)
        link_sought(entries, count);
    for (uint32_t i = 0; i < count; i++) {
        const cw_band_entry *first = &entries[i];
        uint32_t k = first->is_sought ? i + 1 : first->next_sought;
        while (k < count && entries[k].least_x <= first->greatest_x) {
            CW_TRY(test_pair(search, first, &entries[k]));
            k = first->is_sought ? k + 1 : entries[k].next_sought;
        }
        search->tests += k - i;
        if (search->tests > TESTS_BETWEEN_TICKS) {
            search->tests = 0;
            CW_TRY(cw_progress_advance(0));
        }
    }
    return true;
}

static bool search_in_bands(pair_search *search) {
    cw_edge_search *memory = search->memory;
    CW_TRY(place_vertices(search));
    widen_bands(search);
    CW_TRY(fill_bands(search));
    size_t start = 0;
    for (size_t band = 0; band < memory->band_ends.count; band++) {
        CW_TRY(cw_resize(&memory->band, memory->band_ends.items[band] - start));
        for (size_t i = 0; i < memory->band.count; i++) {
            uint32_t member = memory->members.items[start++];
            memory->band.items[i] = entry_of(search, member / 2, member % 2);
        }
        CW_TRY(search_band(search));
    }
    return true;
}

bool cw_each_sought_edge_pair(cw_edge_search *search, const cw_graph *graph, const uint8_t *roles,
                              cw_xy reach, cw_edge_pair_visitor visit, void *context) {
    pair_search work = {
        .memory = search, .graph = graph, .roles = roles, .reach = reach, .visit = visit, .context = context};
    if (graph->edges.count > MOST_IN_ONE_BAND)
        return search_in_bands(&work);

    search->band.count = 0;
    for (uint32_t edge = 0; edge < graph->edges.count; edge++)
        if (role_of(&work, edge) != CW_EDGE_IGNORED)
            CW_TRY(cw_push(&search->band, entry_of(&work, edge, true)));
    return search_band(&work);
}

bool cw_each_near_edge_pair(cw_edge_search *search, const cw_graph *graph, cw_xy reach,
                            cw_edge_pair_visitor visit, void *context) {
    return cw_each_sought_edge_pair(search, graph, NULL, reach, visit, context);
}
