/* What shows in the features as they are written: lost geometry, pinched rings and open solids. */
#include "analysis/findings/search.h"

#include "base/progress.h"
#include "result/features.h"

typedef struct {
    cw_search *search;
    cw_origin origin;
    cw_cursor corner_ends, corners, points;
    CW_ARRAY(cw_pair) ring;    /* a vertex and its corner */
    CW_ARRAY(cw_triple) sides; /* of one solid: the lower vertex, the higher as a term, and the corner */
} inspection;

static void free_inspection(inspection *work) {
    cw_free(work->corner_ends.rows.items);
    cw_free(work->corners.rows.items);
    cw_free(work->points.rows.items);
    cw_free(work->ring.items);
    cw_free(work->sides.items);
}

/* Where a walk through a geometry stands. */
typedef struct {
    const cw_geometry *geometry;
    size_t face, path, corner;
} walk;

static bool check_ring(inspection *work, const walk *at) {
    const cw_geometry *geometry = at->geometry;
    size_t count = geometry->paths.sizes[at->path];
    CW_TRY(cw_resize(&work->ring, count));
    cw_pair *ring = work->ring.items;
    for (size_t i = 0; i < count; i++)
        ring[i] = (cw_pair){geometry->corners[at->corner + i], at->corner + i};
    cw_sort_pairs(ring, count);
    for (size_t i = 1; i < count; i++) {
        if (ring[i].key != ring[i - 1].key || (i > 1 && ring[i].key == ring[i - 2].key))
            continue;
        cw_spot spot = cw_spot_at(CW_PINCHED_RING, 0, ring[i].key, geometry->points + 3 * ring[i].value);
        CW_TRY(cw_note_at_origin(work->search, &spot, work->origin));
    }
    return true;
}

/* Checks the rings of the next face, and adds its sides. Holes count against the outline. */
static bool walk_face(inspection *work, walk *at) {
    const cw_geometry *geometry = at->geometry;
    double outline[3], normal[3];
    for (size_t ring = 0; ring < geometry->faces.sizes[at->face]; ring++) {
        size_t count = geometry->paths.sizes[at->path];
        CW_TRY(check_ring(work, at));
        cw_ring_normal(geometry->points + 3 * at->corner, count, ring ? normal : outline);
        bool turned = ring && cw_dot(normal, outline) > 0;
        for (size_t i = 0; geometry->kind == CW_SOLIDS && i < count; i++) {
            uint64_t from = geometry->corners[at->corner + i],
                     to = geometry->corners[at->corner + (i + 1) % count];
            CW_TRY(cw_push(&work->sides,
                           (cw_triple){CW_MIN(from, to), cw_term(CW_MAX(from, to), (from > to) != turned),
                                       at->corner + i}));
        }
        at->path++;
        at->corner += count;
    }
    at->face++;
    return true;
}

/* A solid is open at the first edge whose sides do not cancel. */
static bool check_sides(inspection *work, const cw_geometry *geometry, uint64_t solid) {
    const cw_triple *sides = work->sides.items;
    bool modulo_two = !cw_store_is_oriented(work->search->store);
    cw_sort_triples(work->sides.items, work->sides.count);
    for (size_t start = 0, end = 0; start < work->sides.count; start = end) {
        int64_t sum = 0;
        for (; end < work->sides.count && sides[end].first == sides[start].first &&
               cw_term_cell(sides[end].second) == cw_term_cell(sides[start].second);
             end++)
            sum += cw_term_is_negative(sides[end].second) ? -1 : 1;
        if (modulo_two ? sum % 2 : sum) {
            cw_spot spot = cw_spot_at(CW_OPEN_SOLID, 3, solid, geometry->points + 3 * sides[start].third);
            return cw_note_at_origin(work->search, &spot, work->origin);
        }
    }
    return true;
}

static bool check_geometry(inspection *work, const cw_geometry *geometry) {
    walk at = {geometry};
    for (size_t solid = 0, shell = 0; solid < geometry->solids.count; solid++) {
        work->sides.count = 0;
        for (size_t end = shell + geometry->solids.sizes[solid]; shell < end; shell++)
            for (size_t i = 0; i < geometry->shells.sizes[shell]; i++)
                CW_TRY(walk_face(work, &at));
        CW_TRY(check_sides(work, geometry, cw_term_cell(geometry->solid_terms[solid])));
    }
    while (at.face < geometry->faces.count)
        CW_TRY(walk_face(work, &at));
    return true;
}

/* A feature without geometry has collapsed if it came in with corners. */
static bool check_empty_feature(inspection *work, uint64_t number) {
    uint64_t start = 0, end, vertex;
    CW_TRY(number == 0 || cw_cursor_word(&work->corner_ends, number - 1, &start));
    CW_TRY(cw_cursor_word(&work->corner_ends, number, &end));
    if (start == end)
        return true;
    CW_TRY(cw_cursor_word(&work->corners, start, &vertex));
    const double *point = (const double *)cw_cursor_at(&work->points, vertex);
    CW_TRY(point);
    cw_spot spot = cw_spot_at(CW_COLLAPSED_FEATURE, 0, CW_NONE, point);
    return cw_note_at_origin(work->search, &spot, work->origin);
}

static bool check_feature(inspection *work, const cw_feature *feature) {
    bool is_empty = true;
    work->origin = (cw_origin){feature->source, feature->number};
    for (size_t i = 0; i < feature->geometry_count; i++) {
        if (feature->geometries[i].role == CW_LOOSE)
            continue;
        is_empty = false;
        CW_TRY(check_geometry(work, &feature->geometries[i]));
    }
    return !is_empty || feature->number == CW_NONE || check_empty_feature(work, feature->number);
}

static bool check_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    for (size_t i = 0; i < batch->families.count; i++)
        for (size_t k = 0; k < batch->families.items[i].count; k++)
            CW_TRY(check_feature(context, &batch->families.items[i].features[k]));
    return true;
}

static bool find_long_face(void *context, cw_range range, cw_list_batch *faces) {
    bool *found = context;
    for (size_t i = 0; i < faces->ends.count; i++)
        found[range.lane] |= cw_list_size(faces, i) >= 6;
    return true;
}

/* A pinched ring has six sides or more, so the faces of most meshes need not be traced. */
static bool needs_bare_cells(const cw_store *store, bool *needed) {
    bool found[CW_MAX_WORKERS] = {0};
    cw_progress_expect(cw_cell_count(cw_result(store), 2));
    CW_TRY(cw_lists_in_chunks(cw_store_space(store), &cw_result(store)->cells[2].chains, 0, find_long_face,
                              found));
    *needed = cw_cell_count(cw_result(store), 3) > 0 || memchr(found, true, sizeof found);
    return true;
}

bool cw_search_features(cw_search *search) {
    cw_store *store = search->store;
    CW_SCOPED(free_inspection)
    inspection work = {search, .corner_ends.view = &cw_store_input(store)->corners.ends.view,
                       .corners.view = &cw_store_input(store)->corners.items.view,
                       .points.view = &cw_store_input(store)->points.view};
    bool with_bare;
    CW_TRY(needs_bare_cells(store, &with_bare));
    CW_AUTO_FEATURES *reader = cw_result_features(
        store, (cw_feature_request){.terms = CW_ALL_TERMS, .with_featureless_cells = with_bare});
    return reader && cw_features_each(reader, 1, check_batch, &work);
}
