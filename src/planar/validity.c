/* Each ring gets a label of its own, and the kernel runs without a radius, so nothing is rounded. Rings may
 * then only touch each other at points. With those points put in, the sweep shows the rest: each region has
 * to lie in at most one polygon, in a hole only within its outline, and each polygon has to be one region.
 *
 * Most polygons are spared the kernel by the quick proof of plain.h. */
#include "planar/validity.h"

const char *cw_flaw_text(cw_flaw flaw) {
    static const char *const texts[] = {
        [CW_VALID] = "is valid",
        [CW_TOO_FEW_CORNERS] = "has a ring of fewer than three corners",
        [CW_SELF_INTERSECTION] = "intersects itself",
        [CW_RING_TOUCHES_ITSELF] = "has a ring that touches itself",
        [CW_HOLE_OUTSIDE] = "has a hole outside its outline",
        [CW_NESTED_RINGS] = "has parts or holes that lie in each other",
        [CW_DISCONNECTED_INTERIOR] = "falls apart where its rings touch",
    };
    return texts[flaw];
}

/* A label sorts by polygon, and then has its outline first. */
enum { RING_BITS = 32 };

static uint64_t ring_label(size_t polygon, size_t ring) { return (uint64_t)polygon << RING_BITS | ring; }
static size_t polygon_of(uint64_t label) { return label >> RING_BITS; }
static bool is_outline(uint64_t label) { return (uint32_t)label == 0; }

static bool sketch_rings(cw_sketch *sketch, const cw_shape *shape) {
    cw_sketch_clear(sketch);
    const cw_xy *corners = shape->corners.items;
    const uint32_t *size = shape->ring_sizes.items;
    for (size_t polygon = 0; polygon < shape->polygon_sizes.count; polygon++) {
        for (size_t ring = 0; ring < shape->polygon_sizes.items[polygon]; ring++) {
            CW_TRY(cw_sketch_add_ring(sketch, ring_label(polygon, ring), corners, *size));
            corners += *size++;
        }
    }
    return true;
}

static cw_validity find_short_ring(const cw_shape *shape) {
    size_t first = 0;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        size_t size = shape->ring_sizes.items[ring];
        if (size < 3)
            return (cw_validity){.flaw = CW_TOO_FEW_CORNERS,
                                 .near = size > 0 ? shape->corners.items[first] : (cw_xy){0, 0}};
        first += size;
    }
    return (cw_validity){.flaw = CW_VALID};
}

static cw_validity find_crossing(const cw_contacts *contacts) {
    for (size_t i = 0; i < contacts->cuts.count; i++)
        if (contacts->cuts.items[i].vertex == CW_NO_INDEX)
            return (cw_validity){.flaw = CW_SELF_INTERSECTION, .near = contacts->cuts.items[i].at};
    return (cw_validity){.flaw = CW_VALID};
}

/* In a graph without contacts. */
static cw_validity find_repeated_use(const cw_graph *graph) {
    for (uint32_t edge = 0; edge < graph->edges.count; edge++)
        if (cw_uses_of(graph, edge).count > 1)
            return (cw_validity){.flaw = CW_SELF_INTERSECTION, .near = cw_low_end(graph, edge)};

    for (uint32_t vertex = 0; vertex < graph->vertices.count; vertex++) {
        cw_indices points = cw_points_of(graph, vertex);
        for (size_t i = 1; i < points.count; i++) {
            const cw_path *ring = cw_path_at(graph->sketch, points.items[i]);
            bool closes_ring = points.items[i] + 1 == ring->end;
            if (points.items[i - 1] >= ring->first && !closes_ring)
                return (cw_validity){.flaw = CW_RING_TOUCHES_ITSELF, .near = graph->vertices.items[vertex]};
        }
    }
    return (cw_validity){.flaw = CW_VALID};
}

/* Sets `*covering` to the polygon whose interior the region is part of, if there is one. */
static cw_flaw judge_region(cw_windings rings, uint64_t *covering) {
    *covering = CW_NONE;
    for (size_t i = 0; i < rings.count;) {
        uint64_t label = rings.items[i++].label;
        if (!is_outline(label))
            return CW_HOLE_OUTSIDE;
        size_t holes = 0;
        for (; i < rings.count && polygon_of(rings.items[i].label) == polygon_of(label); i++)
            holes++;
        if (holes > 1 || (holes == 0 && *covering != CW_NONE))
            return CW_NESTED_RINGS;
        if (holes == 0)
            *covering = polygon_of(label);
    }
    return CW_VALID;
}

static bool judge_regions(const cw_kernel *kernel, size_t polygons, cw_validity *validity) {
    CW_AUTO cw_counts interiors = {0};
    CW_TRY(cw_resize(&interiors, polygons));
    memset(interiors.items, UINT8_MAX, polygons * sizeof *interiors.items);
    for (uint32_t half = 0; half < kernel->sweep.left.count; half++) {
        uint32_t region = kernel->sweep.left.items[half];
        uint64_t polygon;
        cw_flaw flaw = judge_region(cw_windings_of(&kernel->sweep, region), &polygon);
        if (flaw == CW_VALID && polygon != CW_NONE) {
            if (interiors.items[polygon] != CW_NO_INDEX && interiors.items[polygon] != region)
                flaw = CW_DISCONNECTED_INTERIOR;
            interiors.items[polygon] = region;
        }
        if (flaw != CW_VALID) {
            *validity =
                (cw_validity){.flaw = flaw, .near = cw_low_end(&kernel->graph, cw_edge_of_half(half))};
            break;
        }
    }
    return true;
}

bool cw_judge_validity(cw_kernel *kernel, const cw_shape *shape, cw_validity *validity) {
    *validity = find_short_ring(shape);
    size_t rings = shape->ring_sizes.count;
    if (validity->flaw != CW_VALID || rings == 0)
        return true;
    bool is_plain;
    CW_TRY(cw_prove_valid(&kernel->prover, shape, &is_plain));
    if (is_plain)
        return true;

    CW_TRY(sketch_rings(&kernel->sketch, shape));
    CW_TRY(cw_kernel_find_contacts(kernel, 0));
    *validity = find_crossing(&kernel->contacts);
    if (validity->flaw != CW_VALID)
        return true;
    if (cw_contacts_found(&kernel->contacts)) {
        CW_TRY(cw_kernel_settle_contacts(kernel));
        CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    }
    *validity = find_repeated_use(&kernel->graph);
    if (validity->flaw != CW_VALID || rings == 1)
        return true;
    CW_TRY(cw_kernel_sweep(kernel));
    return judge_regions(kernel, shape->polygon_sizes.count, validity);
}

static bool is_in_outline_and_no_hole(const void *context, uint32_t region, cw_windings rings) {
    (void)context;
    (void)region;
    for (size_t i = 0; i < rings.count; i++) {
        uint64_t label = rings.items[i].label;
        bool is_in_hole = i + 1 < rings.count && polygon_of(rings.items[i + 1].label) == polygon_of(label);
        if (is_outline(label) && !is_in_hole)
            return true;
    }
    return false;
}

bool cw_make_valid(cw_kernel *kernel, cw_shape *shape, double radius) {
    CW_TRY(sketch_rings(&kernel->sketch, shape));
    CW_TRY(cw_kernel_arrange(kernel, radius));
    return cw_kernel_outline(kernel, is_in_outline_and_no_hole, NULL, shape);
}
