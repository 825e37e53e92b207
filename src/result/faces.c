/* Turns chains of edges into polygons: the one way from cells to them, for writers and for queries.
 *
 * The edges of each face are traced into rings. Only a face that has several rings, or one that may touch
 * itself, needs its points to be sorted into outlines and holes. So the faces of a plain mesh cost one join
 * with the edges, and no look at a position. */
#include "result/faces.h"

#include "base/progress.h"
#include "external/join.h"
#include "result/polygons.h"
#include "result/rings.h"

typedef struct {
    const cw_complex *complex;
    cw_face_caches *caches; /* NULL to gather rows a block at a time */
    uint64_t open_faces;    /* of the last batch */

    cw_words sides; /* the ends of the edge of each term of the chains */
    cw_rings rings;
    cw_counts ring_counts; /* of each face */
    cw_words positions;
    cw_counts ring_sizes, polygons; /* once the rings are sorted into polygons */
    cw_words terms;                 /* of each polygon */
    cw_arena arena;
} tracer;

static void free_tracer(tracer *work) {
    cw_free(work->sides.items);
    cw_free(work->rings.corners.items);
    cw_free(work->rings.sizes.items);
    cw_free(work->ring_counts.items);
    cw_free(work->positions.items);
    cw_free(work->ring_sizes.items);
    cw_free(work->polygons.items);
    cw_free(work->terms.items);
    cw_arena_free(&work->arena);
}

static bool look_up(const tracer *work, cw_cache *cache, const cw_view *table, const cw_words *keys,
                    unsigned shift, cw_words *rows) {
    CW_TRY(cw_resize(rows, keys->count * table->fields));
    if (!cache)
        return cw_gather(work->complex->space, table, keys->items, keys->count, shift, rows->items);
    for (size_t i = 0; i < keys->count; i++) {
        const uint64_t *row = cw_cached_row(cache, table, keys->items[i] >> shift);
        CW_TRY(row);
        memcpy(rows->items + i * table->fields, row, table->fields * sizeof *row);
    }
    return true;
}

static bool trace_chains(tracer *work, const cw_list_batch *chains, bool *any_with_several) {
    uint64_t *sides = work->sides.items;
    for (size_t i = 0; i < chains->items.count; i++) {
        bool is_reversed = cw_term_is_negative(chains->items.items[i]);
        uint64_t from = sides[2 * i + is_reversed];
        uint64_t to = sides[2 * i + !is_reversed];
        sides[2 * i] = from;
        sides[2 * i + 1] = to;
    }
    work->rings.corners.count = 0;
    work->rings.sizes.count = 0;
    work->open_faces = 0;
    CW_TRY(cw_resize(&work->ring_counts, chains->ends.count));
    for (size_t face = 0; face < chains->ends.count; face++) {
        size_t before = work->rings.sizes.count;
        bool is_open = false;
        CW_TRY(cw_trace_rings(sides + 2 * cw_list_start(chains, face), cw_list_size(chains, face),
                              cw_is_oriented(work->complex), &work->rings, &is_open));
        work->ring_counts.items[face] = (uint32_t)(work->rings.sizes.count - before);
        *any_with_several |= work->ring_counts.items[face] > 1;
        work->open_faces += is_open;
    }
    return true;
}

static void warn_of_open_faces(cw_warnings *warnings, uint64_t count) {
    if (warnings)
        cw_warn_count(warnings,
                      "# {face has|faces have} edges that close no ring, and {is|are} written without them",
                      count);
}

static bool locate_corners(tracer *work) {
    const cw_words *corners = &work->rings.corners;
    CW_TRY(look_up(work, work->caches ? &work->caches->positions : NULL, cw_all_positions(work->complex),
                   corners, CW_PLAIN_KEYS, &work->positions));
    cw_drop_shifts(work->positions.items, corners->count);
    return true;
}

/* Face i is `terms[i]`, or without `terms` the cell `chains->first + i`. `faces` borrows from the tracer. */
static bool make_polygons(tracer *work, const cw_list_batch *chains, const uint64_t *terms,
                          cw_face_detail detail, cw_geometry *faces) {
    bool with_points = detail != CW_FACE_CORNERS;
    CW_TRY(trace_chains(work, chains, &with_points));
    if (with_points)
        CW_TRY(locate_corners(work));
    double *points = with_points ? (double *)work->positions.items : NULL;
    const uint32_t *sizes = work->rings.sizes.items;
    work->ring_sizes.count = 0;
    work->polygons.count = 0;
    work->terms.count = 0;
    size_t corner = 0;
    for (size_t face = 0; face < chains->ends.count; face++) {
        size_t rings = work->ring_counts.items[face];
        bool may_be_pinched =
            detail == CW_FACE_POLYGONS && rings == 1 && *sizes >= CW_FEWEST_CORNERS_OF_A_PINCH;
        if (rings > 1 || may_be_pinched) {
            cw_face_rings traced = {.sizes = sizes,
                                    .count = rings,
                                    .corners = work->rings.corners.items + corner,
                                    .points = points + 3 * corner,
                                    .oriented = cw_is_oriented(work->complex)};
            CW_TRY(cw_make_polygons(&traced, &work->ring_sizes, &work->polygons));
        } else if (rings == 1) {
            CW_TRY(cw_push(&work->ring_sizes, *sizes));
            CW_TRY(cw_push(&work->polygons, 1));
        }
        while (work->terms.count < work->polygons.count)
            CW_TRY(cw_push(&work->terms, terms ? terms[face] : cw_term(chains->first + face, false)));
        for (size_t ring = 0; ring < rings; ring++)
            corner += *sizes++;
    }
    *faces = (cw_geometry){.kind = CW_SURFACES,
                           .form = CW_MULTI,
                           .paths = {.count = work->ring_sizes.count, .sizes = work->ring_sizes.items},
                           .faces = {.count = work->polygons.count, .sizes = work->polygons.items},
                           .corner_count = work->rings.corners.count,
                           .points = points,
                           .corners = work->rings.corners.items,
                           .face_terms = work->terms.items};
    return true;
}

typedef struct {
    const cw_complex *complex;
    cw_face_detail detail;
    cw_warnings *warnings;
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
    cw_arena_clear(&work->arena);
    CW_TRY(cw_join_load(&walk->edges, chains->first_item, chains->items.count, chains->items.items,
                        &work->sides));
    cw_geometry faces;
    CW_TRY(make_polygons(work, chains, NULL, walk->detail, &faces));
    warn_of_open_faces(walk->warnings, work->open_faces);
    return walk->step(walk->context, range.job, &faces, &work->arena);
}

bool cw_faces_each(const cw_complex *complex, cw_face_detail detail, cw_warnings *warnings,
                   cw_faces_step step, void *context) {
    const cw_lists *chains = &complex->cells[2].chains;
    CW_SCOPED(close_walk)
    face_walk walk = {
        .complex = complex, .detail = detail, .warnings = warnings, .step = step, .context = context};
    for (unsigned lane = 0; lane < complex->space->threads; lane++)
        walk.tracers[lane].complex = complex;
    cw_progress_expect(cw_list_count(chains));
    CW_TRY(cw_join_open(&walk.edges, complex->space, &chains->items.view, 0, CW_TERM_KEYS,
                        cw_all_edges(complex)));
    return cw_lists_in_chunks(complex->space, chains, 0, visit_batch, &walk);
}

bool cw_add_face_chain(cw_list_batch *chains, const uint64_t *edges, size_t count, bool is_reversed) {
    for (size_t i = 0; i < count; i++) {
        uint64_t edge = edges[is_reversed ? count - 1 - i : i];
        CW_TRY(cw_push(&chains->items, cw_term_negated_if(edge, is_reversed)));
    }
    return cw_list_close(chains);
}

static bool copy_to_arena(cw_geometry *faces, cw_arena *arena) {
    faces->paths.sizes = cw_arena_copy(arena, faces->paths.sizes, faces->paths.count * sizeof(uint32_t));
    faces->faces.sizes = cw_arena_copy(arena, faces->faces.sizes, faces->faces.count * sizeof(uint32_t));
    faces->face_terms = cw_arena_copy(arena, faces->face_terms, faces->faces.count * sizeof(uint64_t));
    faces->corners = cw_arena_copy(arena, faces->corners, faces->corner_count * sizeof(uint64_t));
    faces->points = cw_arena_copy(arena, faces->points, 3 * faces->corner_count * sizeof(double));
    return faces->paths.sizes && faces->faces.sizes && faces->face_terms && faces->corners && faces->points;
}

bool cw_faces_of_chains(const cw_complex *complex, cw_face_caches *caches, const cw_list_batch *chains,
                        const uint64_t *terms, cw_arena *arena, cw_geometry *faces, uint64_t *open_faces) {
    CW_SCOPED(free_tracer) tracer work = {.complex = complex, .caches = caches};
    CW_TRY(look_up(&work, caches ? &caches->edges : NULL, cw_all_edges(complex), &chains->items, CW_TERM_KEYS,
                   &work.sides));
    CW_TRY(make_polygons(&work, chains, terms, CW_FACE_POLYGONS, faces));
    *open_faces = work.open_faces;
    return copy_to_arena(faces, arena);
}

bool cw_gather_face_chains(const cw_complex *complex, const uint64_t *terms, size_t count,
                           cw_list_batch *chains) {
    CW_AUTO cw_words cells = {0};
    CW_TRY(cw_resize(&cells, count));
    for (size_t i = 0; i < count; i++)
        cells.items[i] = cw_term_cell(terms[i]);
    cells.count = cw_sort_distinct(cells.items, count);

    CW_AUTO_BATCH found = {0};
    CW_TRY(cw_gather_lists(complex->space, &complex->cells[2].chains, cells.items, cells.count, &found));
    for (size_t i = 0; i < count; i++) {
        size_t list = cw_lower_bound(cells.items, cells.count, cw_term_cell(terms[i]));
        CW_TRY(cw_add_face_chain(chains, cw_list_items(&found, list), cw_list_size(&found, list),
                                 cw_term_is_negative(terms[i])));
    }
    return true;
}

bool cw_faces_gather(const cw_complex *complex, const uint64_t *terms, size_t count, cw_warnings *warnings,
                     cw_arena *arena, cw_geometry *faces) {
    CW_AUTO_BATCH chains = {0};
    uint64_t open_faces;
    CW_TRY(cw_gather_face_chains(complex, terms, count, &chains));
    CW_TRY(cw_faces_of_chains(complex, NULL, &chains, terms, arena, faces, &open_faces));
    warn_of_open_faces(warnings, open_faces);
    return true;
}
