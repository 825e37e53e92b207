/* From cells to paths and polygons. */
#include "query/query.h"
#include "result/polygons.h"
#include "result/rings.h"

typedef struct {
    cw_query *query;
    bool oriented;
    cw_words sides;
    cw_rings paths;
    cw_counts traced_sizes; /* of the rings of one face */
    cw_reals points;
    cw_counts faces, shells, solids;
} outline;

static void free_outline(outline *shape) {
    cw_free(shape->sides.items);
    cw_free(shape->paths.corners.items);
    cw_free(shape->paths.sizes.items);
    cw_free(shape->traced_sizes.items);
    cw_free(shape->points.items);
    cw_free(shape->faces.items);
    cw_free(shape->shells.items);
    cw_free(shape->solids.items);
}

static bool push_ends(const outline *shape, uint64_t edge_term, cw_words *vertices) {
    size_t size;
    const uint64_t *ends = cw_query_relation(shape->query, CW_BOUNDARY, 1, cw_term_cell(edge_term), &size);
    bool reversed = cw_term_is_negative(edge_term);
    return ends && cw_push(vertices, ends[reversed]) && cw_push(vertices, ends[!reversed]);
}

static bool locate_corners(outline *shape) {
    for (size_t i = shape->points.count / 3; i < shape->paths.corners.count; i++) {
        const double *point = cw_query_point(shape->query, shape->paths.corners.items[i]);
        CW_TRY(point && cw_append(&shape->points, point, 3));
    }
    return true;
}

static bool add_polygons(outline *shape, const uint64_t *edges, size_t count, bool reversed) {
    shape->sides.count = 0;
    for (size_t i = 0; i < count; i++)
        CW_TRY(push_ends(shape, reversed ? edges[count - 1 - i] ^ 1 : edges[i], &shape->sides));
    cw_rings *rings = &shape->paths;
    size_t first_ring = rings->sizes.count, first_corner = rings->corners.count;
    bool open = false;
    CW_TRY(cw_trace_rings(shape->sides.items, count, shape->oriented, rings, &open) && locate_corners(shape));
    cw_warn_count(cw_store_warnings(shape->query->store),
                  "# outline{ has|s have} edges that close no ring; those are left out", open);
    if (rings->sizes.count == first_ring)
        return true;
    shape->traced_sizes.count = 0;
    CW_TRY(cw_append(&shape->traced_sizes, rings->sizes.items + first_ring, rings->sizes.count - first_ring));
    rings->sizes.count = first_ring;
    cw_face_rings traced = {.sizes = shape->traced_sizes.items,
                            .count = shape->traced_sizes.count,
                            .corners = rings->corners.items + first_corner,
                            .points = shape->points.items + 3 * first_corner,
                            .oriented = shape->oriented};
    return cw_make_polygons(&traced, &rings->sizes, &shape->faces);
}

static bool add_face(outline *shape, uint64_t term) {
    size_t size;
    const uint64_t *edges = cw_query_relation(shape->query, CW_BOUNDARY, 2, cw_term_cell(term), &size);
    return edges && add_polygons(shape, edges, size, cw_term_is_negative(term));
}

static bool add_solid(outline *shape, uint64_t term) {
    size_t size, before = shape->faces.count;
    const uint64_t *faces = cw_query_relation(shape->query, CW_BOUNDARY, 3, cw_term_cell(term), &size);
    CW_TRY(faces);
    for (size_t i = 0; i < size; i++)
        CW_TRY(add_face(shape, faces[i] ^ cw_term_is_negative(term)));
    return shape->faces.count == before ||
           (cw_push(&shape->shells, (uint32_t)(shape->faces.count - before)) && cw_push(&shape->solids, 1));
}

static bool add_point(outline *shape, uint64_t term) {
    return cw_push(&shape->paths.corners, cw_term_cell(term)) && cw_push(&shape->paths.sizes, 1);
}

static bool add_line(outline *shape, uint64_t term) {
    return push_ends(shape, term, &shape->paths.corners) && cw_push(&shape->paths.sizes, 2);
}

static bool keep_level(cw_arena *arena, const cw_counts *sizes, cw_level *level) {
    *level = (cw_level){sizes->count, cw_arena_copy(arena, sizes->items, sizes->count * sizeof(uint32_t))};
    return level->sizes != NULL;
}

static bool keep(outline *shape, cw_geometry_kind kind, cw_geometry *geometry) {
    cw_arena *arena = &shape->query->arena;
    size_t count = shape->paths.corners.count;
    cw_arena_clear(arena);
    *geometry = (cw_geometry){kind, CW_MULTI, .flat = shape->query->flat, .corner_count = count};
    return locate_corners(shape) && keep_level(arena, &shape->paths.sizes, &geometry->paths) &&
           keep_level(arena, &shape->faces, &geometry->faces) &&
           keep_level(arena, &shape->shells, &geometry->shells) &&
           keep_level(arena, &shape->solids, &geometry->solids) &&
           (geometry->corners = cw_arena_copy(arena, shape->paths.corners.items, count * sizeof(uint64_t))) &&
           (geometry->points = cw_arena_copy(arena, shape->points.items, count * sizeof(double[3])));
}

static outline start(cw_query *query) { return (outline){query, cw_store_is_oriented(query->store)}; }

bool cw_query_geometry(cw_query *query, cw_geometry_kind kind, const uint64_t *terms, size_t count,
                       cw_geometry *geometry) {
    static bool (*const add[])(outline *, uint64_t) = {add_point, add_line, add_face, add_solid};
    CW_SCOPED(free_outline) outline shape = start(query);
    for (size_t i = 0; i < count; i++)
        CW_TRY(add[kind](&shape, terms[i]));
    return keep(&shape, kind, geometry);
}

bool cw_query_trace(cw_query *query, const uint64_t *terms, size_t count, cw_geometry *geometry) {
    CW_SCOPED(free_outline) outline shape = start(query);
    return add_polygons(&shape, terms, count, false) && keep(&shape, CW_SURFACES, geometry);
}
