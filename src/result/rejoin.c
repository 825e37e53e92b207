/* Where faces are split, those of a geometry are equal or lie apart, and meet only in whole edges. So their
 * union needs no search: each directed side counts once, opposite ones cancel, and the rest are traced into
 * polygons. A geometry in which no vertex comes twice is valid as it stands. It costs a sort of the corners.
 */
#include "result/rejoin.h"

#include "base/search.h"
#include "model/plane.h"
#include "result/polygons.h"
#include "result/rings.h"

typedef struct {
    CW_ARRAY(cw_pair) by_vertex; /* the corners */
    CW_ARRAY(cw_triple) sides; /* the lower vertex, the higher, and a term of the corner at which it starts */
    CW_ARRAY(cw_pair) kept;    /* such a term, and the place of its side */
    cw_counts face_of;         /* each corner */
    cw_words ends;
    cw_rings rings;
    cw_counts ring_sizes, polygon_sizes;
} rejoining;

static void free_rejoining(rejoining *work) {
    cw_free(work->by_vertex.items);
    cw_free(work->sides.items);
    cw_free(work->kept.items);
    cw_free(work->face_of.items);
    cw_free(work->ends.items);
    cw_free(work->rings.corners.items);
    cw_free(work->rings.sizes.items);
    cw_free(work->ring_sizes.items);
    cw_free(work->polygon_sizes.items);
}

static bool sort_corners(rejoining *work, const cw_geometry *geometry, bool *has_repeats) {
    CW_TRY(cw_resize(&work->by_vertex, geometry->corner_count));
    cw_pair *corners = work->by_vertex.items;
    for (size_t i = 0; i < geometry->corner_count; i++)
        corners[i] = (cw_pair){.key = geometry->corners[i], .value = i};
    cw_sort_pairs(corners, geometry->corner_count);
    *has_repeats = false;
    for (size_t i = 1; i < geometry->corner_count; i++)
        *has_repeats |= corners[i].key == corners[i - 1].key;
    return true;
}

/* Outlines are made to run as the first does, and holes against it. A term is negative if its side runs from
 * the higher vertex to the lower. */
static bool list_sides(rejoining *work, const cw_geometry *geometry) {
    const uint32_t *size = geometry->paths.sizes;
    bool looks_down = cw_plane_area(CW_PLAN, geometry->points, *size) < 0;
    size_t start = 0;
    work->sides.count = 0;
    work->face_of.count = 0;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        for (size_t ring = 0; ring < geometry->faces.sizes[face]; ring++, start += *size++) {
            bool is_clockwise = cw_plane_area(CW_PLAN, geometry->points + 3 * start, *size) < 0;
            bool is_reversed = (is_clockwise != looks_down) != (ring > 0);
            for (size_t i = 0; i < *size; i++) {
                uint64_t from = geometry->corners[start + i];
                uint64_t to = geometry->corners[start + (i + 1) % *size];
                CW_TRY(cw_push(&work->face_of, (uint32_t)face));
                CW_TRY(cw_push(&work->sides,
                               (cw_triple){.first = CW_MIN(from, to),
                                           .second = CW_MAX(from, to),
                                           .third = cw_term(start + i, (from > to) != is_reversed)}));
            }
        }
    }
    cw_sort_triples(work->sides.items, work->sides.count);
    return true;
}

/* For the sides on one edge: 1 or -1 if the faces have it only upwards or only downwards, and else 0. A face
 * may run along it several times. */
static int direction_of(const rejoining *work, const cw_triple *sides, size_t count) {
    const uint32_t *face_of = work->face_of.items;
    bool runs_up = false;
    bool runs_down = false;
    for (size_t i = 0; i < count;) {
        uint32_t face = face_of[cw_term_cell(sides[i].third)];
        int sum = 0;
        for (; i < count && face_of[cw_term_cell(sides[i].third)] == face; i++)
            sum += cw_term_is_negative(sides[i].third) ? -1 : 1;
        runs_up |= sum > 0;
        runs_down |= sum < 0;
    }
    return runs_up - runs_down;
}

static bool share_edge(cw_triple a, cw_triple b) { return a.first == b.first && a.second == b.second; }

/* Gives the ends of the sides that run only one way, in the order of their corners. */
static bool cancel_sides(rejoining *work) {
    const cw_triple *sides = work->sides.items;
    work->kept.count = 0;
    for (size_t first = 0, end = 0; first < work->sides.count; first = end) {
        while (end < work->sides.count && share_edge(sides[end], sides[first]))
            end++;
        int direction = direction_of(work, sides + first, end - first);
        uint64_t term = cw_term(cw_term_cell(sides[first].third), direction < 0);
        if (direction != 0)
            CW_TRY(cw_push(&work->kept, (cw_pair){.key = term, .value = first}));
    }
    cw_sort_pairs(work->kept.items, work->kept.count);
    CW_TRY(cw_resize(&work->ends, 2 * work->kept.count));
    for (size_t i = 0; i < work->kept.count; i++) {
        cw_triple side = sides[work->kept.items[i].value];
        bool is_backward = cw_term_is_negative(work->kept.items[i].key);
        work->ends.items[2 * i + is_backward] = side.first;
        work->ends.items[2 * i + !is_backward] = side.second;
    }
    return true;
}

static double *locate_rings(const rejoining *work, const cw_geometry *geometry, cw_arena *arena) {
    const cw_words *vertices = &work->rings.corners;
    double *points = cw_arena_array(arena, double, 3 * vertices->count);
    CW_TRY(points);
    for (size_t i = 0; i < vertices->count; i++) {
        size_t found =
            cw_lower_bound_of_keys(work->by_vertex.items, work->by_vertex.count, vertices->items[i]);
        memcpy(points + 3 * i, geometry->points + 3 * work->by_vertex.items[found].value, sizeof(double[3]));
    }
    return points;
}

static cw_level kept_level(const cw_counts *sizes, cw_arena *arena) {
    return (cw_level){.count = sizes->count,
                      .sizes = cw_arena_copy(arena, sizes->items, sizes->count * sizeof *sizes->items)};
}

static bool adopt_rings(rejoining *work, cw_geometry *geometry, cw_arena *arena) {
    const cw_words *vertices = &work->rings.corners;
    cw_face_rings rings = {.sizes = work->rings.sizes.items,
                           .count = work->rings.sizes.count,
                           .corners =
                               cw_arena_copy(arena, vertices->items, vertices->count * sizeof(uint64_t)),
                           .points = locate_rings(work, geometry, arena),
                           .oriented = true};
    CW_TRY(rings.corners && rings.points);
    work->ring_sizes.count = 0;
    work->polygon_sizes.count = 0;
    CW_TRY(cw_make_polygons(&rings, &work->ring_sizes, &work->polygon_sizes));

    geometry->corner_count = vertices->count;
    geometry->corners = rings.corners;
    geometry->points = rings.points;
    geometry->paths = kept_level(&work->ring_sizes, arena);
    geometry->faces = kept_level(&work->polygon_sizes, arena);
    geometry->trait_count = 0;
    geometry->edge_terms = NULL;
    geometry->face_terms = NULL;
    geometry->face_is_first = NULL;
    bool is_single = geometry->was_single || geometry->form == CW_SINGLE;
    geometry->form = is_single && geometry->faces.count == 1 ? CW_SINGLE : CW_MULTI;
    return geometry->paths.sizes && geometry->faces.sizes;
}

static bool rejoin(rejoining *work, cw_geometry *geometry, cw_arena *arena) {
    if (geometry->role == CW_LOOSE || geometry->kind != CW_SURFACES || !geometry->upward ||
        !geometry->corners)
        return true;
    bool has_repeats;
    CW_TRY(sort_corners(work, geometry, &has_repeats));
    if (!has_repeats)
        return true;
    CW_TRY(list_sides(work, geometry));
    CW_TRY(cancel_sides(work));

    bool is_open = false;
    work->rings.corners.count = 0;
    work->rings.sizes.count = 0;
    if (work->kept.count > 0)
        CW_TRY(cw_trace_rings(work->ends.items, work->kept.count, true, &work->rings, &is_open));
    if (is_open || work->rings.sizes.count == 0)
        return cw_fail_bug("the fragments of a polygon have no outline");
    return adopt_rings(work, geometry, arena);
}

bool cw_rejoin_fragments(void *unused, cw_job *job, cw_feature_batch *batch) {
    (void)unused;
    (void)job;
    CW_SCOPED(free_rejoining) rejoining work = {0};
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            CW_TRY(rejoin(&work, &feature->geometries[i], &batch->arena));
    return true;
}
