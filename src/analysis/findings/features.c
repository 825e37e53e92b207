/* Finds what shows in the features as they are written: lost geometry, pinched rings and open solids.
 *
 * It walks the same stream as a writer, so it judges what a reader of the file would see. That costs a pass
 * over the features, with a sort of the corners of each ring and of the sides of each solid. */
#include "analysis/findings/search.h"

#include "base/progress.h"
#include "result/faces.h"
#include "result/features.h"

typedef struct {
    cw_search *search;
    cw_origin origin;
    cw_cache corner_ends, corners, points; /* of the input */
    CW_ARRAY(cw_pair) ring;                /* a vertex and its corner */
    CW_ARRAY(cw_triple) sides; /* of one solid: the lower vertex, the higher as a term, and the corner */
} inspection;

static void free_inspection(inspection *work) {
    cw_cache_free(&work->corner_ends);
    cw_cache_free(&work->corners);
    cw_cache_free(&work->points);
    cw_free(work->ring.items);
    cw_free(work->sides.items);
}

/* Where a walk through a geometry stands. */
typedef struct {
    const cw_geometry *geometry;
    size_t face, path, corner;
} walk;

/* A ring is pinched at each vertex that it passes more than once. */
static bool check_ring(inspection *work, const walk *at) {
    const cw_geometry *geometry = at->geometry;
    size_t count = geometry->paths.sizes[at->path];
    CW_TRY(cw_resize(&work->ring, count));
    cw_pair *ring = work->ring.items;
    for (size_t i = 0; i < count; i++)
        ring[i] = (cw_pair){.key = geometry->corners[at->corner + i], .value = at->corner + i};
    cw_sort_pairs(ring, count);
    for (size_t i = 1; i < count; i++) {
        bool is_second_pass = ring[i].key == ring[i - 1].key && (i == 1 || ring[i].key != ring[i - 2].key);
        if (!is_second_pass)
            continue;
        cw_spot spot = cw_spot_at(CW_PINCHED_RING, 0, ring[i].key, geometry->points + 3 * ring[i].value);
        CW_TRY(cw_note_at_origin(work->search, &spot, work->origin));
    }
    return true;
}

static bool add_sides(inspection *work, const walk *at, bool is_reversed) {
    const uint64_t *corners = at->geometry->corners + at->corner;
    size_t count = at->geometry->paths.sizes[at->path];
    for (size_t i = 0; i < count; i++) {
        uint64_t from = corners[i];
        uint64_t to = corners[(i + 1) % count];
        bool runs_down = (from > to) != is_reversed;
        cw_triple side = {.first = CW_MIN(from, to),
                          .second = cw_term(CW_MAX(from, to), runs_down),
                          .third = at->corner + i};
        CW_TRY(cw_push(&work->sides, side));
    }
    return true;
}

/* Checks the rings of the next face, and adds its sides. Holes count against the outline. */
static bool walk_face(inspection *work, walk *at) {
    const cw_geometry *geometry = at->geometry;
    double outline_normal[3] = {0};
    for (size_t ring = 0; ring < geometry->faces.sizes[at->face]; ring++) {
        size_t count = geometry->paths.sizes[at->path];
        CW_TRY(check_ring(work, at));
        if (geometry->kind == CW_SOLIDS) {
            double normal[3];
            cw_ring_normal(geometry->points + 3 * at->corner, count, normal);
            if (ring == 0)
                memcpy(outline_normal, normal, sizeof normal);
            CW_TRY(add_sides(work, at, ring > 0 && cw_dot(normal, outline_normal) > 0));
        }
        at->path++;
        at->corner += count;
    }
    at->face++;
    return true;
}

static bool are_of_one_edge(const cw_triple *a, const cw_triple *b) {
    return a->first == b->first && cw_term_cell(a->second) == cw_term_cell(b->second);
}

/* A solid is open at the first edge whose sides do not cancel. */
static bool check_sides(inspection *work, const cw_geometry *geometry, uint64_t solid) {
    const cw_triple *sides = work->sides.items;
    bool is_oriented = cw_store_is_oriented(work->search->store);
    cw_sort_triples(work->sides.items, work->sides.count);
    for (size_t start = 0, end = 0; start < work->sides.count; start = end) {
        int64_t sum = 0;
        for (; end < work->sides.count && are_of_one_edge(&sides[start], &sides[end]); end++)
            sum += cw_term_is_negative(sides[end].second) ? -1 : 1;
        bool cancels = is_oriented ? sum == 0 : sum % 2 == 0;
        if (!cancels) {
            const double *point = geometry->points + 3 * sides[start].third;
            cw_spot spot = cw_spot_at(CW_OPEN_SOLID, CW_SOLIDS, solid, point);
            return cw_note_at_origin(work->search, &spot, work->origin);
        }
    }
    return true;
}

static bool check_geometry(inspection *work, const cw_geometry *geometry) {
    walk at = {.geometry = geometry};
    const uint32_t *shell_sizes = geometry->shells.sizes;
    for (size_t solid = 0; solid < geometry->solids.count; solid++) {
        size_t faces = 0;
        for (size_t shell = 0; shell < geometry->solids.sizes[solid]; shell++)
            faces += *shell_sizes++;
        work->sides.count = 0;
        for (size_t i = 0; i < faces; i++)
            CW_TRY(walk_face(work, &at));
        CW_TRY(check_sides(work, geometry, cw_term_cell(geometry->solid_terms[solid])));
    }
    while (at.face < geometry->faces.count)
        CW_TRY(walk_face(work, &at));
    return true;
}

/* A feature without geometry has collapsed if it came in with corners. */
static bool check_empty_feature(inspection *work, uint64_t number) {
    const cw_input_tables *input = cw_store_input(work->search->store);
    uint64_t first;
    uint64_t end;
    CW_TRY(cw_corners_of_feature(work->search->store, &work->corner_ends, number, &first, &end));
    if (first == end)
        return true;
    uint64_t vertex;
    CW_TRY(cw_cached_word(&work->corners, &input->corners.items.view, first, &vertex));
    const double *point = cw_cached_row(&work->points, &input->points.view, vertex);
    CW_TRY(point);
    cw_spot spot = cw_spot_at(CW_COLLAPSED_FEATURE, 0, CW_NONE, point);
    return cw_note_at_origin(work->search, &spot, work->origin);
}

static bool check_feature(inspection *work, const cw_feature *feature) {
    bool is_empty = true;
    work->origin = (cw_origin){.source = feature->source, .feature = feature->number};
    for (size_t i = 0; i < feature->geometry_count; i++) {
        if (feature->geometries[i].role == CW_LOOSE)
            continue;
        is_empty = false;
        CW_TRY(check_geometry(work, &feature->geometries[i]));
    }
    if (is_empty && feature->number != CW_NONE)
        return check_empty_feature(work, feature->number);
    return true;
}

static bool check_batch(void *work, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_EACH_FEATURE (feature, batch)
        CW_TRY(check_feature(work, feature));
    return true;
}

static bool find_long_face(void *context, cw_range range, cw_list_batch *faces) {
    bool *found_in_lane = context;
    for (size_t i = 0; i < faces->ends.count; i++)
        found_in_lane[range.lane] |= cw_list_size(faces, i) >= CW_FEWEST_CORNERS_OF_A_PINCH;
    return true;
}

/* The faces of most meshes are too short to be pinched, and so need not be traced. */
static bool needs_featureless_cells(const cw_complex *result, bool *needed) {
    bool found_in_lane[CW_MAX_WORKERS] = {0};
    cw_progress_expect(cw_cell_count(result, 2));
    CW_TRY(cw_lists_in_chunks(result->space, &result->cells[2].chains, 0, find_long_face, found_in_lane));
    *needed = cw_cell_count(result, CW_SOLIDS) > 0 || memchr(found_in_lane, true, sizeof found_in_lane);
    return true;
}

bool cw_search_features(cw_search *search) {
    cw_feature_request request = {.terms = CW_ALL_TERMS};
    CW_TRY(needs_featureless_cells(cw_result(search->store), &request.with_featureless_cells));
    CW_AUTO_FEATURES *features = cw_result_features(search->store, request);
    CW_TRY(features);
    CW_SCOPED(free_inspection)
    inspection work = {.search = search,
                       .corner_ends = CW_CACHE_FOR_SCAN,
                       .corners = CW_CACHE_FOR_SCAN,
                       .points = CW_CACHE_FOR_SCAN};
    return cw_features_each(features, 1, check_batch, &work);
}
