/* Fits a batch of features to a complex. The input cells of the whole batch go through the map at once, one
 * dimension at a time, and each geometry then takes its share of the answers in order. A dimension is mapped
 * only if the caller wants its terms, or if the complex has cut or dropped one of its cells. */
#include "result/fit.h"

#include <assert.h>

#include "external/gather.h"
#include "model/geometry.h"
#include "result/clean.h"
#include "result/fragments.h"
#include "result/map.h"
#include "result/refine.h"

typedef struct {
    const cw_complex *complex;
    cw_arena *arena;
    double *points;
    bool in_plan;

    /* From dimension 1: whether it is mapped, the images of the batch's cells, and the first that is not
     * taken. */
    bool is_mapped[CW_SOLIDS + 1];
    cw_images images[CW_SOLIDS + 1];
    size_t next[CW_SOLIDS + 1];

    cw_words segment_starts, segment_points; /* beside the terms of the edges' images; see refine.h */
    cw_fragments fragments;
    cw_words scratch;
} fitting;

static void free_fitting(fitting *work) {
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        cw_images_free(&work->images[dimension]);
    cw_free(work->segment_starts.items);
    cw_free(work->segment_points.items);
    cw_fragments_close(&work->fragments);
    cw_free(work->scratch.items);
}

static bool map_dimension(fitting *work, const cw_feature_batch *batch, unsigned dimension) {
    work->is_mapped[dimension] = true;
    CW_TRY(cw_feature_batch_inputs(batch, dimension, &work->scratch));
    return cw_map_inputs(work->complex, dimension, &work->scratch, &work->images[dimension]);
}

/* The first segment of an edge starts at a corner that the geometry has already, so it is not looked up. */
static bool locate_segments(fitting *work) {
    const cw_complex *complex = work->complex;
    const cw_list_batch *segments = &work->images[1].chains;
    size_t count = segments->items.count;
    cw_words *inner = &work->scratch;
    inner->count = 0;
    CW_TRY(cw_append(inner, segments->items.items, count));
    for (size_t edge = 0; edge < segments->ends.count; edge++)
        if (cw_list_size(segments, edge) > 0)
            inner->items[cw_list_start(segments, edge)] = CW_NONE;

    cw_words *starts = &work->segment_starts;
    CW_TRY(cw_resize(starts, 2 * count));
    CW_TRY(
        cw_gather(complex->space, cw_all_edges(complex), inner->items, count, CW_TERM_KEYS, starts->items));
    for (size_t i = 0; i < count; i++)
        starts->items[i] = starts->items[2 * i + cw_term_is_negative(segments->items.items[i])];

    CW_TRY(cw_resize(&work->segment_points, CW_POSITION_WORDS * count));
    CW_TRY(cw_gather(complex->space, cw_all_positions(complex), starts->items, count, CW_PLAIN_KEYS,
                     work->segment_points.items));
    cw_drop_shifts(work->segment_points.items, count);
    return true;
}

static bool map_cells(fitting *work, cw_wanted_terms wanted, const cw_feature_batch *batch) {
    bool has_cut_edges = cw_edge_cut_count(work->complex) > 0;
    if (wanted == CW_ALL_TERMS || has_cut_edges)
        CW_TRY(map_dimension(work, batch, 1));
    if (has_cut_edges)
        CW_TRY(locate_segments(work));

    bool has_split_faces = cw_cuts_cells(work->complex, CW_SURFACES);
    work->images[CW_SURFACES].wants_firsts = wanted == CW_ALL_TERMS;
    for (unsigned dimension = CW_SURFACES; dimension <= CW_SOLIDS; dimension++)
        if (wanted != CW_NO_TERMS || has_split_faces || cw_collapsed_count(work->complex, dimension) > 0)
            CW_TRY(map_dimension(work, batch, dimension));
    return true;
}

/* The terms of the next `count` cells, with CW_NONE for those that have collapsed. */
static uint64_t *take_terms(fitting *work, unsigned dimension, size_t count) {
    const cw_list_batch *chains = &work->images[dimension].chains;
    uint64_t *terms = cw_arena_array(work->arena, uint64_t, count);
    CW_TRY(terms);
    for (size_t i = 0; i < count; i++) {
        size_t cell = work->next[dimension]++;
        assert(cw_list_size(chains, cell) <= 1);
        terms[i] = cw_list_size(chains, cell) > 0 ? *cw_list_items(chains, cell) : CW_NONE;
    }
    return terms;
}

static bool take_faces(fitting *work, cw_geometry *geometry) {
    const cw_images *faces = &work->images[CW_SURFACES];
    size_t first_face = work->next[CW_SURFACES];
    if (cw_has_cut_faces(faces, first_face, geometry)) {
        work->next[CW_SURFACES] += geometry->faces.count;
        return cw_take_fragments(&work->fragments, first_face, geometry, work->arena);
    }
    if (faces->wants_firsts) {
        geometry->face_is_first = cw_arena_array(work->arena, bool, geometry->faces.count);
        CW_TRY(geometry->face_is_first);
        for (size_t i = 0; i < geometry->faces.count; i++) {
            size_t face = first_face + i;
            geometry->face_is_first[i] = cw_list_size(&faces->chains, face) > 0 &&
                                         faces->is_first.items[cw_list_start(&faces->chains, face)];
        }
    }
    geometry->face_terms = take_terms(work, CW_SURFACES, geometry->faces.count);
    return geometry->face_terms != NULL;
}

static bool fit_edges(fitting *work, cw_geometry *geometry) {
    geometry->points = work->points;
    work->points += 3 * geometry->corner_count;
    if (work->is_mapped[CW_LINES])
        CW_TRY(cw_geometry_refine(geometry, &work->images[CW_LINES].chains, work->segment_starts.items,
                                  (const double *)work->segment_points.items, work->in_plan,
                                  &work->next[CW_LINES], work->arena));
    return true;
}

/* Once all edges are split, a ring that passes no vertex twice is a valid polygon. */
static bool test_for_simple_polygon(fitting *work, const cw_geometry *geometry, bool *is_simple) {
    *is_simple = geometry->upward && geometry->kind == CW_SURFACES && geometry->paths.count == 1;
    if (!*is_simple)
        return true;
    work->scratch.count = 0;
    CW_TRY(cw_append(&work->scratch, geometry->corners, geometry->corner_count));
    *is_simple = cw_sort_distinct(work->scratch.items, geometry->corner_count) == geometry->corner_count;
    return true;
}

/* Leaves such a polygon only its first fragment, so that it counts as whole. */
static bool spare_simple_polygons(fitting *work, const cw_feature_batch *batch) {
    cw_list_batch *images = &work->images[CW_SURFACES].chains;
    CW_AUTO_BATCH kept = {0};
    CW_EACH_FEATURE (feature, batch) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            const cw_geometry *geometry = &feature->geometries[i];
            bool is_simple;
            if (geometry->role == CW_LOOSE)
                continue;
            CW_TRY(test_for_simple_polygon(work, geometry, &is_simple));
            for (size_t k = 0; k < geometry->faces.count; k++) {
                size_t size = cw_list_size(images, kept.ends.count);
                CW_TRY(cw_append(&kept.items, cw_list_items(images, kept.ends.count),
                                 is_simple ? CW_MIN(size, 1) : size));
                CW_TRY(cw_list_close(&kept));
            }
        }
    }
    cw_list_batch all = *images;
    *images = kept;
    kept = all;
    return true;
}

static bool fit_geometry(fitting *work, cw_geometry *geometry) {
    if (work->is_mapped[CW_SURFACES])
        CW_TRY(take_faces(work, geometry));
    if (geometry->upward && cw_cuts_cells(work->complex, CW_SURFACES))
        cw_drop_bare_holes(geometry);
    if (work->is_mapped[CW_SOLIDS]) {
        geometry->solid_terms = take_terms(work, CW_SOLIDS, geometry->solids.count);
        CW_TRY(geometry->solid_terms);
    }
    /* A flat feature that was welded to one with heights has them now. */
    for (size_t i = 0; geometry->flat && i < geometry->corner_count; i++)
        geometry->flat = geometry->points[3 * i + 2] == 0;
    return cw_geometry_clean(geometry, &work->scratch);
}

static bool fit_feature(fitting *work, cw_feature *feature) {
    size_t kept = 0;
    size_t corners_before = 0;
    size_t corners_after = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        bool had_corners = geometry->corner_count > 0;
        if (geometry->role != CW_LOOSE) {
            corners_before += geometry->corner_count;
            CW_TRY(fit_geometry(work, geometry));
            corners_after += geometry->corner_count;
        }
        if (had_corners && geometry->corner_count == 0)
            continue;
        if (kept != i)
            feature->geometries[kept] = *geometry;
        kept++;
    }
    feature->geometry_count = kept;
    feature->has_collapsed = corners_before > 0 && corners_after == 0;
    return true;
}

bool cw_fit_features(const cw_complex *complex, cw_fit_request request, double *points,
                     cw_feature_batch *batch) {
    CW_SCOPED(free_fitting)
    fitting work = {.complex = complex, .arena = &batch->arena, .in_plan = request.in_plan};
    work.points = points;
    CW_TRY(map_cells(&work, request.terms, batch));
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (feature->geometries[i].role != CW_LOOSE)
                CW_TRY(fit_edges(&work, &feature->geometries[i]));
    if (cw_cuts_cells(complex, CW_SURFACES)) {
        if (request.spares_simple_polygons)
            CW_TRY(spare_simple_polygons(&work, batch));
        CW_TRY(cw_fragments_open(&work.fragments, complex, &work.images[CW_SURFACES], request.in_plan));
    }
    for (size_t i = 0; i < batch->entries.count; i++)
        CW_TRY(fit_feature(&work, &batch->features[i]));
    return true;
}
