/* Joins the sides of a face into closed rings, by their vertices alone. That settles a face of one ring
 * without reading any position; where rings meet, result/polygons.c traces them again by angle. */
#include "result/rings.h"

#include "base/arena.h"

/* A chain that came from rings still lists their sides in order. */
static bool trace_in_order(const uint64_t *sides, size_t count, cw_rings *rings) {
    uint64_t *corners = rings->corners.items + rings->corners.count;
    size_t start = 0, ring_count = rings->sizes.count;
    for (size_t i = 0; i < count; i++) {
        corners[i] = sides[2 * i];
        if (sides[2 * i + 1] == corners[start]) {
            rings->sizes.items[ring_count++] = (uint32_t)(i + 1 - start);
            start = i + 1;
        } else if (i + 1 == count || sides[2 * i + 1] != sides[2 * i + 2]) {
            return false;
        }
    }
    rings->corners.count += count;
    rings->sizes.count = ring_count;
    return true;
}

/* A vertex is known by the place of its first exit. */
typedef struct {
    cw_pair *exits;     /* a vertex and the index in `sides` at which a side leaves it, sorted */
    uint64_t *vertices; /* those of the exits */
    size_t count;
    size_t *next_exit, *depth, *path; /* depth is 1 + a vertex's place on the path, or 0 */
    bool *used;
} side_graph;

static bool build_graph(side_graph *graph, const uint64_t *sides, size_t count, bool oriented,
                        cw_arena *arena) {
    size_t exits = graph->count = oriented ? count : 2 * count;
    CW_TRY((graph->exits = cw_arena_array(arena, cw_pair, exits)) &&
           (graph->vertices = cw_arena_array(arena, uint64_t, exits)) &&
           (graph->next_exit = cw_arena_array(arena, size_t, 3 * exits)) &&
           (graph->used = cw_arena_array(arena, bool, count)));
    graph->depth = graph->next_exit + exits;
    graph->path = graph->depth + exits;
    memset(graph->used, 0, count * sizeof(bool));
    for (size_t i = 0; i < exits; i++)
        graph->exits[i] = oriented ? (cw_pair){sides[2 * i], 2 * i} : (cw_pair){sides[i], i};
    cw_sort_pairs(graph->exits, exits);
    for (size_t i = 0; i < exits; i++) {
        graph->vertices[i] = graph->exits[i].key;
        graph->next_exit[i] = i;
        graph->depth[i] = 0;
    }
    return true;
}

/* Walks until it is stuck, and cuts off a ring whenever it meets its own path. */
static void walk_from(side_graph *graph, const uint64_t *sides, uint64_t start, cw_rings *rings, bool *open) {
    size_t length = 0;
    graph->path[length++] = cw_lower_bound(graph->vertices, graph->count, start);
    graph->depth[graph->path[0]] = 1;
    while (length) {
        size_t here = graph->path[length - 1], *way_out = &graph->next_exit[here];
        if (*way_out == graph->count || graph->vertices[*way_out] != graph->vertices[here]) {
            *open |= length > 1;
            graph->depth[graph->path[--length]] = 0;
            continue;
        }
        size_t end = graph->exits[(*way_out)++].value;
        if (graph->used[end / 2])
            continue;
        graph->used[end / 2] = true;
        size_t there = cw_lower_bound(graph->vertices, graph->count, sides[end ^ 1]);
        if (there == graph->count || graph->vertices[there] != sides[end ^ 1]) {
            *open = true;
        } else if (graph->depth[there] == 0) {
            graph->path[length] = there;
            graph->depth[there] = ++length;
        } else {
            size_t first = graph->depth[there] - 1;
            for (size_t i = first; i < length; i++)
                rings->corners.items[rings->corners.count++] = graph->vertices[graph->path[i]];
            rings->sizes.items[rings->sizes.count++] = (uint32_t)(length - first);
            while (length > first + 1)
                graph->depth[graph->path[--length]] = 0;
        }
    }
}

bool cw_trace_rings(const uint64_t *sides, size_t count, bool oriented, cw_rings *rings, bool *open) {
    CW_TRY(cw_reserve(&rings->corners, rings->corners.count + count) &&
           cw_reserve(&rings->sizes, rings->sizes.count + count));
    if (trace_in_order(sides, count, rings))
        return true;
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    side_graph graph;
    CW_TRY(build_graph(&graph, sides, count, oriented, &arena));
    for (size_t i = 0; i < count; i++)
        if (!graph.used[i])
            walk_from(&graph, sides, sides[2 * i], rings, open);
    return true;
}
