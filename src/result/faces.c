#include "result/faces.h"

#include "base/progress.h"
#include "external/join.h"
#include "result/polygons.h"
#include "result/rings.h"

enum { FEWEST_CORNERS_OF_A_PINCH = 6 };

typedef struct {
    cw_rings rings;
    cw_counts ring_counts;          /* of each face */
    cw_counts ring_sizes, polygons; /* once the rings are sorted into polygons */
    cw_words terms;
    cw_words sides, positions;
    cw_arena arena;
    cw_warnings *warnings;
} tracer;

static void free_tracer(tracer *work) {
    cw_free(work->rings.corners.items);
    cw_free(work->rings.sizes.items);
    cw_free(work->ring_counts.items);
    cw_free(work->ring_sizes.items);
    cw_free(work->polygons.items);
    cw_free(work->terms.items);
    cw_free(work->sides.items);
    cw_free(work->positions.items);
    cw_arena_free(&work->arena);
}

/* `work->sides` holds the ends of the edge of each of the chains' terms. */
static bool trace_chains(const cw_complex *complex, tracer *work, const cw_list_batch *chains,
                         bool *any_with_several) {
    uint64_t *sides = work->sides.items, open_faces = 0;
    for (size_t i = 0; i < chains->items.count; i++) {
        uint64_t swapped = (sides[2 * i] ^ sides[2 * i + 1]) & -(chains->items.items[i] & 1);
        sides[2 * i] ^= swapped;
        sides[2 * i + 1] ^= swapped;
    }
    work->rings.corners.count = work->rings.sizes.count = 0;
    CW_TRY(cw_resize(&work->ring_counts, chains->ends.count));
    for (size_t face = 0; face < chains->ends.count; face++) {
        size_t before = work->rings.sizes.count;
        bool open = false;
        CW_TRY(cw_trace_rings(sides + 2 * cw_list_start(chains, face), cw_list_size(chains, face),
                              cw_is_oriented(complex), &work->rings, &open));
        work->ring_counts.items[face] = (uint32_t)(work->rings.sizes.count - before);
        *any_with_several |= work->ring_counts.items[face] > 1;
        open_faces += open;
    }
    if (work->warnings)
        cw_warn_count(work->warnings,
                      "# {face has|faces have} edges that close no ring, and {is|are} written without them",
                      open_faces);
    return true;
}

static bool locate_corners(const cw_complex *complex, tracer *work) {
    const cw_words *corners = &work->rings.corners;
    CW_TRY(cw_resize(&work->positions, 4 * corners->count));
    CW_TRY(cw_gather(complex->space, cw_all_positions(complex), corners->items, corners->count, 0,
                     work->positions.items));
    cw_drop_shifts(work->positions.items, corners->count);
    return true;
}

/* Face i is `terms[i]`, or without `terms` the cell `first + i`. */
static bool make_polygons(const cw_complex *complex, tracer *work, const cw_list_batch *chains,
                          const uint64_t *terms, cw_face_detail detail, cw_geometry *faces) {
    bool with_points = detail != CW_FACE_CORNERS;
    CW_TRY(trace_chains(complex, work, chains, &with_points) &&
           (!with_points || locate_corners(complex, work)));
    uint32_t *sizes = work->rings.sizes.items;
    double *points = with_points ? (double *)work->positions.items : NULL;
    work->ring_sizes.count = work->polygons.count = work->terms.count = 0;
    for (size_t face = 0, corner = 0; face < chains->ends.count; face++) {
        size_t rings = work->ring_counts.items[face];
        bool may_be_pinched = detail == CW_FACE_POLYGONS && rings == 1 && *sizes >= FEWEST_CORNERS_OF_A_PINCH;
        if (rings > 1 || may_be_pinched) {
            cw_face_rings traced = {.sizes = sizes,
                                    .count = rings,
                                    .corners = work->rings.corners.items + corner,
                                    .points = points + 3 * corner,
                                    .oriented = cw_is_oriented(complex)};
            CW_TRY(cw_make_polygons(&traced, &work->ring_sizes, &work->polygons));
        } else if (rings == 1) {
            CW_TRY(cw_push(&work->ring_sizes, *sizes));
            CW_TRY(cw_push(&work->polygons, 1));
        }
        while (work->terms.count < work->polygons.count)
            CW_TRY(cw_push(&work->terms, terms ? terms[face] : cw_term(chains->first + face, false)));
        while (rings--)
            corner += *sizes++;
    }
    *faces = (cw_geometry){.kind = CW_SURFACES,
                           .form = CW_MULTI,
                           .paths = {work->ring_sizes.count, work->ring_sizes.items},
                           .faces = {work->polygons.count, work->polygons.items},
                           .corner_count = work->rings.corners.count,
                           .points = points,
                           .corners = work->rings.corners.items,
                           .face_terms = work->terms.items};
    return true;
}

typedef struct {
    const cw_complex *complex;
    cw_face_detail detail;
    cw_faces_step step;
    void *context;
    cw_join edges;
    tracer tracers[CW_MAX_WORKERS];
} face_walk;

static void close_walk(face_walk *walk) {
    cw_join_close(&walk->edges);
    for (unsigned lane = 0; lane < walk->complex->space->threads; lane++)
        free_tracer(&walk->tracers[lane]);
}

static bool visit_batch(void *context, cw_range range, cw_list_batch *chains) {
    face_walk *walk = context;
    tracer *work = &walk->tracers[range.lane];
    cw_geometry faces;
    cw_arena_clear(&work->arena);
    return cw_join_load(&walk->edges, chains->first_item, chains->items.count, chains->items.items,
                        &work->sides) &&
           make_polygons(walk->complex, work, chains, NULL, walk->detail, &faces) &&
           walk->step(walk->context, range.job, &faces, &work->arena);
}

bool cw_faces_each(const cw_complex *complex, cw_face_detail detail, cw_warnings *warnings,
                   cw_faces_step step, void *context) {
    const cw_lists *chains = &complex->cells[2].chains;
    CW_SCOPED(close_walk) face_walk walk = {complex, detail, step, context};
    for (unsigned lane = 0; lane < complex->space->threads; lane++)
        walk.tracers[lane].warnings = warnings;
    cw_progress_expect(cw_list_count(chains));
    return cw_join_open(&walk.edges, complex->space, &chains->items.view, 0, 1, cw_all_edges(complex)) &&
           cw_lists_in_chunks(complex->space, chains, 0, visit_batch, &walk);
}

static bool gather_chains(const cw_complex *complex, const uint64_t *terms, size_t count,
                          cw_list_batch *chains) {
    CW_AUTO cw_words cells = {0};
    CW_AUTO_BATCH found = {0};
    CW_TRY(cw_resize(&cells, count));
    for (size_t i = 0; i < count; i++)
        cells.items[i] = cw_term_cell(terms[i]);
    cells.count = cw_sort_distinct(cells.items, count);
    CW_TRY(cw_gather_lists(complex->space, &complex->cells[2].chains, cells.items, cells.count, &found));
    for (size_t i = 0; i < count; i++) {
        size_t list = cw_lower_bound(cells.items, cells.count, cw_term_cell(terms[i])),
               size = cw_list_size(&found, list);
        const uint64_t *chain = cw_list_items(&found, list);
        for (size_t k = 0; k < size; k++)
            CW_TRY(
                cw_push(&chains->items, cw_term_is_negative(terms[i]) ? chain[size - 1 - k] ^ 1 : chain[k]));
        CW_TRY(cw_list_close(chains));
    }
    return true;
}

bool cw_faces_gather(const cw_complex *complex, const uint64_t *terms, size_t count, cw_warnings *warnings,
                     cw_arena *arena, cw_geometry *faces) {
    CW_AUTO_BATCH chains = {0};
    CW_SCOPED(free_tracer) tracer work = {.warnings = warnings};
    CW_TRY(gather_chains(complex, terms, count, &chains) && cw_resize(&work.sides, 2 * chains.items.count));
    CW_TRY(cw_gather(complex->space, cw_all_edges(complex), chains.items.items, chains.items.count, 1,
                     work.sides.items));
    CW_TRY(make_polygons(complex, &work, &chains, terms, CW_FACE_POLYGONS, faces));
    return (faces->paths.sizes =
                cw_arena_copy(arena, faces->paths.sizes, faces->paths.count * sizeof(uint32_t))) &&
           (faces->faces.sizes =
                cw_arena_copy(arena, faces->faces.sizes, faces->faces.count * sizeof(uint32_t))) &&
           (faces->face_terms =
                cw_arena_copy(arena, faces->face_terms, faces->faces.count * sizeof(uint64_t))) &&
           (faces->corners = cw_arena_copy(arena, faces->corners, faces->corner_count * sizeof(uint64_t))) &&
           (faces->points = cw_arena_copy(arena, faces->points, 3 * faces->corner_count * sizeof(double)));
}
