#include "result/rings.h"

#include "model/geometry.h"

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

typedef struct {
    size_t start, size;
    double normal[3];
    size_t outline; /* itself, or the ring that it is a hole in */
} placed_ring;

/* Tests the middle of the inner ring's first side, since a corner may lie on the outer ring. */
static bool encloses(const double *points, const placed_ring *outer, const placed_ring *inner) {
    size_t up = fabs(outer->normal[0]) > fabs(outer->normal[1]) ? 0 : 1;
    up = fabs(outer->normal[2]) >= fabs(outer->normal[up]) ? 2 : up;
    size_t u = (up + 1) % 3, v = (up + 2) % 3;
    const double *side = points + 3 * inner->start, *side_end = side + (inner->size > 1 ? 3 : 0);
    double x = (side[u] + side_end[u]) / 2, y = (side[v] + side_end[v]) / 2;
    bool inside = false;
    for (size_t i = 0; i < outer->size; i++) {
        const double *a = points + 3 * (outer->start + i),
                     *b = points + 3 * (outer->start + (i + 1) % outer->size);
        if ((a[v] > y) != (b[v] > y) && x < a[u] + (y - a[v]) / (b[v] - a[v]) * (b[u] - a[u]))
            inside = !inside;
    }
    return inside;
}

static bool is_larger(const placed_ring *a, const placed_ring *b) {
    return cw_dot(a->normal, a->normal) > cw_dot(b->normal, b->normal);
}

/* The largest ring is an outline. Holes run against it, or if there are no directions, lie inside it. */
static bool find_outlines(placed_ring *rings, size_t count, const double *points, bool oriented) {
    CW_AUTO cw_words others = {0};
    size_t largest = 0;
    for (size_t i = 1; i < count; i++)
        if (is_larger(&rings[i], &rings[largest]))
            largest = i;
    for (size_t i = 0; i < count; i++) {
        bool hole = i != largest && (oriented ? cw_dot(rings[i].normal, rings[largest].normal) <= 0
                                              : encloses(points, &rings[largest], &rings[i]));
        rings[i].outline = hole ? largest : i;
        CW_TRY(hole || i == largest || cw_push(&others, i));
    }
    for (placed_ring *hole = rings; hole < rings + count; hole++) {
        for (size_t k = 0; rings + hole->outline != hole && k < others.count; k++) {
            const placed_ring *other = &rings[others.items[k]];
            bool is_tighter = hole->outline == largest || is_larger(&rings[hole->outline], other);
            if (is_tighter && encloses(points, other, hole))
                hole->outline = others.items[k];
        }
    }
    return true;
}

bool cw_nest_rings(uint32_t *sizes, size_t count, uint64_t *corners, double *points, bool oriented,
                   cw_counts *polygons) {
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    placed_ring *rings = cw_arena_array(&arena, placed_ring, count);
    cw_pair *order = cw_arena_array(&arena, cw_pair, count);
    CW_TRY(rings && order);
    size_t total = 0;
    for (size_t i = 0; i < count; total += sizes[i++]) {
        rings[i] = (placed_ring){total, sizes[i], {0}, 0};
        cw_ring_normal(points + 3 * total, sizes[i], rings[i].normal);
    }
    const uint64_t *old_corners = cw_arena_copy(&arena, corners, total * sizeof *corners);
    const double *old_points = cw_arena_copy(&arena, points, 3 * total * sizeof *points);
    CW_TRY(old_corners && old_points && find_outlines(rings, count, points, oriented));
    for (size_t i = 0; i < count; i++)
        order[i] = (cw_pair){2 * rings[i].outline + (rings[i].outline != i), i};
    cw_sort_pairs(order, count);
    for (size_t i = 0; i < count; i++) {
        const placed_ring *ring = &rings[order[i].value];
        bool hole = order[i].key % 2, turned = hole && cw_dot(ring->normal, rings[ring->outline].normal) > 0;
        CW_TRY(hole || cw_push(polygons, 0));
        polygons->items[polygons->count - 1]++;
        sizes[i] = (uint32_t)ring->size;
        for (size_t k = 0; k < ring->size; k++, points += 3) {
            size_t from = ring->start + (turned ? ring->size - 1 - k : k);
            *corners++ = old_corners[from];
            memcpy(points, old_points + 3 * from, 3 * sizeof *points);
        }
    }
    return true;
}
