/* Shapes cells that a recipe has picked as one geometry: points, lines, polygons or solids.
 *
 * A recipe may ask for one cell at a time, so all rows come through the query's caches, and a call costs by
 * the corners that it gives. */
#include "query/query.h"

#include "catalogue/measures.h"

static uint32_t *repeat_size(cw_arena *arena, uint32_t size, size_t count) {
    uint32_t *sizes = cw_arena_array(arena, uint32_t, count);
    CW_TRY(sizes);
    for (size_t i = 0; i < count; i++)
        sizes[i] = size;
    return sizes;
}

static bool find_ends(cw_query *query, uint64_t edge_term, uint64_t ends[2]) {
    const cw_view *edges = cw_all_edges(cw_result(query->store));
    const uint64_t *stored = cw_cached_row(&query->caches.edges, edges, cw_term_cell(edge_term));
    CW_TRY(stored);
    bool is_reversed = cw_term_is_negative(edge_term);
    ends[0] = stored[is_reversed];
    ends[1] = stored[!is_reversed];
    return true;
}

/* A point is a path of one corner, and an edge one of two. */
static bool shape_paths(cw_query *query, cw_geometry_kind kind, const uint64_t *terms, size_t count,
                        cw_geometry *geometry) {
    uint32_t path_size = kind == CW_POINTS ? 1 : 2;
    size_t corner_count = path_size * count;
    *geometry =
        (cw_geometry){.paths = {.count = count, .sizes = repeat_size(&query->arena, path_size, count)},
                      .corner_count = corner_count};
    geometry->corners = cw_arena_array(&query->arena, uint64_t, corner_count);
    geometry->points = cw_arena_array(&query->arena, double, 3 * corner_count);
    CW_TRY(geometry->paths.sizes && geometry->corners && geometry->points);

    for (size_t i = 0; i < count; i++) {
        if (kind == CW_POINTS)
            geometry->corners[i] = cw_term_cell(terms[i]);
        else
            CW_TRY(find_ends(query, terms[i], &geometry->corners[2 * i]));
    }
    for (size_t i = 0; i < corner_count; i++) {
        const double *point = cw_query_point(query, geometry->corners[i]);
        CW_TRY(point);
        memcpy(&geometry->points[3 * i], point, 3 * sizeof *point);
    }
    return true;
}

static bool shape_chains(cw_query *query, const cw_list_batch *chains, const uint64_t *labels,
                         cw_geometry *geometry) {
    uint64_t open_chains;
    CW_TRY(cw_faces_of_chains(cw_result(query->store), &query->caches, chains, labels, &query->arena,
                              geometry, &open_chains));
    cw_warn_count(cw_store_warnings(query->store),
                  "# outline{ has|s have} edges that close no ring; those are left out", open_chains);
    return true;
}

static bool add_face(cw_query *query, uint64_t term, cw_list_batch *chains) {
    size_t size;
    const uint64_t *edges = cw_query_relation(query, CW_BOUNDARY, CW_SURFACES, cw_term_cell(term), &size);
    CW_TRY(edges);
    return cw_add_face_chain(chains, edges, size, cw_term_is_negative(term));
}

static bool shape_faces(cw_query *query, const uint64_t *terms, size_t count, cw_geometry *geometry) {
    CW_AUTO_BATCH chains = {0};
    for (size_t i = 0; i < count; i++)
        CW_TRY(add_face(query, terms[i], &chains));
    return shape_chains(query, &chains, terms, geometry);
}

/* Each run of polygons with one label becomes a solid of one shell. */
static bool group_into_solids(cw_arena *arena, size_t most_solids, cw_geometry *geometry) {
    cw_level shells = {.sizes = repeat_size(arena, 0, most_solids)};
    CW_TRY(shells.sizes);
    const uint64_t *labels = geometry->face_terms;
    for (size_t i = 0; i < geometry->faces.count; i++) {
        if (i == 0 || labels[i] != labels[i - 1])
            shells.count++;
        shells.sizes[shells.count - 1]++;
    }
    geometry->shells = shells;
    geometry->solids = (cw_level){.count = shells.count, .sizes = repeat_size(arena, 1, shells.count)};
    return geometry->solids.sizes != NULL;
}

static bool shape_solids(cw_query *query, const uint64_t *terms, size_t count, cw_geometry *geometry) {
    CW_AUTO_BATCH chains = {0};
    CW_AUTO cw_words solid_of_face = {0};
    for (size_t solid = 0; solid < count; solid++) {
        size_t size;
        const uint64_t *faces =
            cw_query_relation(query, CW_BOUNDARY, CW_SOLIDS, cw_term_cell(terms[solid]), &size);
        CW_TRY(faces);
        for (size_t i = 0; i < size; i++) {
            CW_TRY(add_face(query, cw_term_negated_if(faces[i], cw_term_is_negative(terms[solid])), &chains));
            CW_TRY(cw_push(&solid_of_face, solid));
        }
    }
    CW_TRY(shape_chains(query, &chains, solid_of_face.items, geometry));
    return group_into_solids(&query->arena, count, geometry);
}

static void finish(const cw_query *query, cw_geometry_kind kind, cw_geometry *geometry) {
    geometry->kind = kind;
    geometry->form = CW_MULTI;
    geometry->flat = query->flat;
    geometry->face_terms = NULL;
}

bool cw_query_geometry(cw_query *query, cw_geometry_kind kind, const uint64_t *terms, size_t count,
                       cw_geometry *geometry) {
    cw_arena_clear(&query->arena);
    if (kind == CW_SOLIDS)
        CW_TRY(shape_solids(query, terms, count, geometry));
    else if (kind == CW_SURFACES)
        CW_TRY(shape_faces(query, terms, count, geometry));
    else
        CW_TRY(shape_paths(query, kind, terms, count, geometry));
    finish(query, kind, geometry);
    return true;
}

bool cw_query_trace(cw_query *query, const uint64_t *terms, size_t count, cw_geometry *geometry) {
    cw_arena_clear(&query->arena);
    CW_AUTO_BATCH chains = {0};
    CW_TRY(cw_add_face_chain(&chains, terms, count, false));
    CW_TRY(shape_chains(query, &chains, NULL, geometry));
    finish(query, CW_SURFACES, geometry);
    return true;
}

bool cw_query_normal(cw_query *query, uint64_t face, double normal[3]) {
    if (!query->knows_metric)
        CW_TRY(cw_metric_of_measures(query->store, &query->metric));
    query->knows_metric = true;
    cw_geometry geometry;
    CW_TRY(cw_query_geometry(query, CW_SURFACES, &(uint64_t){cw_term(face, false)}, 1, &geometry));
    normal[0] = normal[1] = normal[2] = 0;
    if (geometry.corner_count == 0)
        return true;

    const double *ring = geometry.points;
    for (size_t path = 0; path < geometry.paths.count; path++) {
        double part[3];
        cw_ring_normal(ring, geometry.paths.sizes[path], part);
        for (size_t axis = 0; axis < 3; axis++)
            normal[axis] += part[axis];
        ring += 3 * (size_t)geometry.paths.sizes[path];
    }
    /* Stretching two axes stretches an area across the third by their product. */
    double scale[3];
    cw_metric_scale_near(&query->metric, geometry.points, geometry.points, 0, scale);
    for (size_t axis = 0; axis < 3; axis++)
        normal[axis] *= scale[(axis + 1) % 3] * scale[(axis + 2) % 3];
    double length = sqrt(cw_dot(normal, normal));
    for (size_t axis = 0; length > 0 && axis < 3; axis++)
        normal[axis] = normal[axis] / length + 0.0; /* adding 0 makes -0 plain */
    return true;
}
