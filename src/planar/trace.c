/* Chosen regions that share an edge make one polygon, whose interior is so connected. Its boundary is walked
 * with the interior on the left, taking the sharpest turn at each vertex. A walk that comes back to a vertex,
 * as where a hole touches the outline, sheds the loop as a ring of its own. Of a polygon's rings exactly one
 * then runs anticlockwise. That is what validity asks, and it costs a constant for each edge. */
#include "planar/trace.h"

#include <assert.h>

typedef struct {
    cw_tracer *tracer;
    const cw_graph *graph;
    const cw_sweep *sweep;
    const uint8_t *is_chosen;
} tracing;

void cw_tracer_free(cw_tracer *tracer) {
    cw_free(tracer->polygon_of.items);
    cw_free(tracer->is_traced.items);
    cw_free(tracer->walk.items);
    cw_free(tracer->place_in_walk.items);
    cw_free(tracer->vertices.items);
    cw_free(tracer->rings.items);
    cw_free(tracer->order.items);
}

static bool has_chosen_left(const tracing *work, uint32_t half) {
    return work->is_chosen[work->sweep->left.items[half]];
}

static bool is_boundary(const tracing *work, uint32_t half) {
    return has_chosen_left(work, half) && !has_chosen_left(work, cw_twin(half));
}

/* A polygon is named by its first region. */
static uint32_t polygon_left_of(const tracing *work, uint32_t half) {
    uint32_t *polygon_of = work->tracer->polygon_of.items;
    uint32_t region = work->sweep->left.items[half];
    while (polygon_of[region] != region) {
        polygon_of[region] = polygon_of[polygon_of[region]];
        region = polygon_of[region];
    }
    return region;
}

static bool find_polygons(const tracing *work) {
    cw_counts *polygon_of = &work->tracer->polygon_of;
    CW_TRY(cw_resize(polygon_of, work->sweep->regions.count));
    for (uint32_t region = 0; region < polygon_of->count; region++)
        polygon_of->items[region] = region;
    for (uint32_t half = 0; half < work->sweep->left.count; half += 2) {
        if (!has_chosen_left(work, half) || !has_chosen_left(work, cw_twin(half)))
            continue;
        uint32_t a = polygon_left_of(work, half);
        uint32_t b = polygon_left_of(work, cw_twin(half));
        polygon_of->items[CW_MAX(a, b)] = CW_MIN(a, b);
    }
    return true;
}

/* Takes the vertices from this place on off the walk, as a ring. */
static bool shed_ring(const tracing *work, uint32_t place, uint32_t polygon) {
    cw_tracer *tracer = work->tracer;
    const uint32_t *loop = tracer->walk.items + place;
    size_t size = tracer->walk.count - place;
    assert(size >= 3);
    size_t least = 0;
    for (size_t i = 0; i < size; i++) {
        tracer->place_in_walk.items[loop[i]] = CW_NO_INDEX;
        if (loop[i] < loop[least])
            least = i;
    }
    tracer->walk.count = place;

    cw_traced_ring ring = {.first = (uint32_t)tracer->vertices.count, .size = (uint32_t)size};
    CW_TRY(cw_append(&tracer->vertices, loop + least, size - least));
    CW_TRY(cw_append(&tracer->vertices, loop, least));
    const uint32_t *turned = tracer->vertices.items + ring.first;
    const cw_xy *points = work->graph->vertices.items;
    bool is_hole = cw_xy_turn(points[turned[size - 1]], points[turned[0]], points[turned[1]]) < 0;
    cw_pair rank = {.key = 2 * (uint64_t)polygon + is_hole, .value = tracer->rings.count};
    CW_TRY(cw_push(&tracer->order, rank));
    return cw_push(&tracer->rings, ring);
}

static bool walk_boundary(const tracing *work, uint32_t half) {
    cw_tracer *tracer = work->tracer;
    uint32_t polygon = polygon_left_of(work, half);
    while (!tracer->is_traced.items[half]) {
        tracer->is_traced.items[half] = true;
        uint32_t vertex = cw_start_of_half(work->graph, half);
        if (tracer->place_in_walk.items[vertex] != CW_NO_INDEX)
            CW_TRY(shed_ring(work, tracer->place_in_walk.items[vertex], polygon));
        tracer->place_in_walk.items[vertex] = (uint32_t)tracer->walk.count;
        CW_TRY(cw_push(&tracer->walk, vertex));

        half = work->sweep->clockwise.items[cw_twin(half)];
        while (!is_boundary(work, half))
            half = work->sweep->clockwise.items[half];
    }
    return shed_ring(work, 0, polygon);
}

static bool write_shape(const tracing *work, cw_shape *shape) {
    cw_tracer *tracer = work->tracer;
    cw_sort_pairs(tracer->order.items, tracer->order.count);
    cw_shape_clear(shape);
    CW_TRY(cw_reserve(&shape->corners, tracer->vertices.count));
    for (size_t i = 0; i < tracer->order.count; i++) {
        bool is_hole = tracer->order.items[i].key % 2;
        assert(is_hole == (i > 0 && tracer->order.items[i - 1].key / 2 == tracer->order.items[i].key / 2));
        if (!is_hole)
            CW_TRY(cw_push(&shape->polygon_sizes, 0));
        shape->polygon_sizes.items[shape->polygon_sizes.count - 1]++;

        cw_traced_ring ring = tracer->rings.items[tracer->order.items[i].value];
        CW_TRY(cw_push(&shape->ring_sizes, ring.size));
        for (size_t k = 0; k < ring.size; k++) {
            uint32_t vertex = tracer->vertices.items[ring.first + k];
            shape->corners.items[shape->corners.count++] = work->graph->vertices.items[vertex];
        }
    }
    return true;
}

bool cw_trace(cw_tracer *tracer, const cw_graph *graph, const cw_sweep *sweep, const uint8_t *is_chosen,
              cw_shape *shape) {
    assert(!is_chosen[CW_OUTSIDE]);
    tracing work = {.tracer = tracer, .graph = graph, .sweep = sweep, .is_chosen = is_chosen};
    CW_TRY(find_polygons(&work));
    CW_TRY(cw_resize(&tracer->is_traced, sweep->left.count));
    CW_TRY(cw_resize(&tracer->place_in_walk, graph->vertices.count));
    memset(tracer->is_traced.items, false, tracer->is_traced.count);
    memset(tracer->place_in_walk.items, UINT8_MAX, graph->vertices.count * sizeof(uint32_t));
    tracer->walk.count = 0;
    tracer->vertices.count = 0;
    tracer->rings.count = 0;
    tracer->order.count = 0;

    for (uint32_t half = 0; half < sweep->left.count; half++)
        if (!tracer->is_traced.items[half] && is_boundary(&work, half))
            CW_TRY(walk_boundary(&work, half));
    return write_shape(&work, shape);
}
