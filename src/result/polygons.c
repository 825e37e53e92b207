/* Makes polygons of a face's rings, in the face's own plane and with exact tests.
 *
 * Where several rings meet at a vertex, each side that arrives goes on along the next side clockwise that
 * leaves, so that it follows one connected part of the interior on its left. A walk that comes to a vertex
 * twice is cut there, into an outline and the holes that touch it. Each hole then goes to the smallest
 * outline around it. It all costs a sort of the corners, and a search among the holes for each side of an
 * outline. */
#include "result/polygons.h"

#include <stdlib.h>

#include "model/plane.h"
#include "model/turn.h"

typedef struct {
    size_t start, size; /* in the corners of the face */
    double area;        /* in the plane: positive for an outline, if the rings have directions */
    size_t outline;     /* itself, or the ring that it is a hole in */
} ring;

typedef struct {
    uint64_t *corners;
    double *points;
    size_t corner_count;
    cw_plane plane;
    ring *rings;
    size_t ring_count;
    cw_arena arena;
} shape;

static void free_shape(shape *face) { cw_arena_free(&face->arena); }

static const double *points_of(const shape *face, const ring *of) { return face->points + 3 * of->start; }

static void measure_rings(shape *face) {
    for (size_t i = 0; i < face->ring_count; i++) {
        ring *each = &face->rings[i];
        each->area = cw_plane_area(face->plane, points_of(face, each), each->size);
    }
}

/* The largest ring is an outline. */
static cw_plane choose_plane(const shape *face) {
    const ring *largest = face->rings;
    double greatest = 0;
    for (size_t i = 0; i < face->ring_count; i++) {
        double normal[3];
        cw_ring_normal(points_of(face, &face->rings[i]), face->rings[i].size, normal);
        if (cw_dot(normal, normal) > greatest) {
            greatest = cw_dot(normal, normal);
            largest = &face->rings[i];
        }
    }
    return cw_plane_of(points_of(face, largest), largest->size);
}

/* Corner i becomes the one that was `order[i]`. */
static bool reorder_corners(shape *face, const size_t *order) {
    const uint64_t *corners =
        cw_arena_copy(&face->arena, face->corners, face->corner_count * sizeof *corners);
    const double *points = cw_arena_copy(&face->arena, face->points, face->corner_count * sizeof(double[3]));
    if (!corners || !points)
        return false;
    for (size_t i = 0; i < face->corner_count; i++) {
        face->corners[i] = corners[order[i]];
        memcpy(face->points + 3 * i, points + 3 * order[i], sizeof(double[3]));
    }
    return true;
}

/* One for each ring, sorted. */
static cw_probe *make_probes(shape *face) {
    cw_probe *probes = cw_arena_array(&face->arena, cw_probe, face->ring_count);
    CW_TRY(probes);
    for (size_t i = 0; i < face->ring_count; i++)
        probes[i] = cw_probe_on(face->plane, points_of(face, &face->rings[i]), face->rings[i].size, 0, i);
    cw_probes_sort(probes, face->ring_count);
    return probes;
}

static cw_probe_range probe_ring(const shape *face, cw_probe *probes, const ring *around) {
    return cw_probes_test(probes, face->ring_count, face->plane, points_of(face, around), around->size);
}

/* For rings without directions: a hole is what lies inside an odd number of others. */
static bool direct_rings(shape *face) {
    cw_probe *probes = make_probes(face);
    bool *is_hole = cw_arena_array(&face->arena, bool, face->ring_count);
    size_t *order = cw_arena_array(&face->arena, size_t, face->corner_count);
    if (!probes || !is_hole || !order)
        return false;
    memset(is_hole, 0, face->ring_count * sizeof *is_hole);
    for (size_t i = 0; i < face->ring_count; i++) {
        cw_probe_range level = probe_ring(face, probes, &face->rings[i]);
        for (const cw_probe *probe = level.first; probe < level.end; probe++)
            is_hole[probe->owner] ^= probe->is_inside && probe->owner != i;
    }
    measure_rings(face);
    for (size_t i = 0; i < face->ring_count; i++) {
        const ring *each = &face->rings[i];
        bool is_wrong = is_hole[i] ? each->area > 0 : each->area < 0;
        for (size_t k = 0; k < each->size; k++)
            order[each->start + k] = each->start + (is_wrong ? each->size - 1 - k : k);
    }
    return reorder_corners(face, order);
}

/* A side is known by the corner that it leaves. */
typedef struct {
    size_t *next, *previous; /* of each side, in its ring */
    size_t *successor;       /* of each side, by angle */
    size_t *vertex;          /* of each corner, counted within the face */
} side_links;

/* A side, seen from a vertex at one of its ends. */
typedef struct {
    double centre[2], tip[2];
    size_t side;
    bool arrives;
} spoke;

static bool points_up(const spoke *at) {
    return at->tip[1] > at->centre[1] || (at->tip[1] == at->centre[1] && at->tip[0] < at->centre[0]);
}

/* Of two spokes that coincide, the one that leaves comes first, so that the two are not joined. */
static int compare_clockwise(const void *first, const void *second) {
    const spoke *a = first;
    const spoke *b = second;
    if (points_up(a) != points_up(b))
        return points_up(a) ? -1 : 1;
    int turn = cw_turn(a->centre, a->tip, b->tip);
    if (turn != 0)
        return turn;
    if (a->arrives != b->arrives)
        return a->arrives ? 1 : -1;
    return (a->side > b->side) - (a->side < b->side);
}

static spoke make_spoke(const shape *face, size_t corner, size_t tip, bool arrives) {
    spoke made = {.side = arrives ? tip : corner, .arrives = arrives};
    cw_project(face->plane, face->points + 3 * corner, made.centre);
    cw_project(face->plane, face->points + 3 * tip, made.tip);
    return made;
}

/* Arrivals and departures alternate around the vertex, unless the face overlaps itself. So they are matched
 * like brackets, starting where the fewest are open. `waiting` has room for all arrivals. */
static void join_spokes(side_links *links, const spoke *spokes, size_t count, size_t *waiting) {
    size_t start = 0;
    ptrdiff_t open = 0;
    ptrdiff_t fewest = 0;
    for (size_t i = 0; i < count; i++) {
        open += spokes[i].arrives ? 1 : -1;
        if (open < fewest) {
            fewest = open;
            start = i + 1;
        }
    }
    size_t depth = 0;
    for (size_t i = 0; i < count; i++) {
        const spoke *next = &spokes[(start + i) % count];
        if (next->arrives)
            waiting[depth++] = next->side;
        else if (depth > 0)
            links->successor[waiting[--depth]] = next->side;
    }
}

/* `corners` are those at one vertex. */
static bool link_at_vertex(shape *face, side_links *links, const cw_pair *corners, size_t count) {
    spoke *spokes = cw_arena_array(&face->arena, spoke, 2 * count);
    size_t *waiting = cw_arena_array(&face->arena, size_t, count);
    if (!spokes || !waiting)
        return false;
    for (size_t i = 0; i < count; i++) {
        size_t corner = corners[i].value;
        spokes[2 * i] = make_spoke(face, corner, links->previous[corner], true);
        spokes[2 * i + 1] = make_spoke(face, corner, links->next[corner], false);
    }
    qsort(spokes, 2 * count, sizeof *spokes, compare_clockwise);
    join_spokes(links, spokes, 2 * count, waiting);
    return true;
}

/* `by_vertex` has the vertex and the number of each corner, sorted. */
static bool link_sides(shape *face, const cw_pair *by_vertex, side_links *links) {
    size_t count = face->corner_count;
    size_t *room = cw_arena_array(&face->arena, size_t, 4 * count);
    CW_TRY(room);
    *links = (side_links){
        .next = room, .previous = room + count, .successor = room + 2 * count, .vertex = room + 3 * count};
    for (const ring *each = face->rings; each < face->rings + face->ring_count; each++) {
        for (size_t k = 0; k < each->size; k++) {
            size_t side = each->start + k;
            size_t next = each->start + (k + 1) % each->size;
            links->next[side] = next;
            links->successor[side] = next;
            links->previous[next] = side;
        }
    }
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (; end < count && by_vertex[end].key == by_vertex[first].key; end++)
            links->vertex[by_vertex[end].value] = first;
        if (end - first > 1)
            CW_TRY(link_at_vertex(face, links, by_vertex + first, end - first));
    }
    return true;
}

/* Follows the successors from one side until it is back, and closes a ring whenever it comes to a vertex of
 * its own path. The rings go to `links->next`. `depth` has 1 + the place on the path of each vertex, or 0. */
static void cut_walk(side_links *links, size_t start, bool *is_walked, size_t *path, size_t *depth) {
    size_t length = 0;
    for (size_t side = start; !is_walked[side]; side = links->successor[side]) {
        is_walked[side] = true;
        if (length > 0)
            links->next[path[length - 1]] = side;
        path[length++] = side;
        depth[links->vertex[side]] = length;
        size_t met = depth[links->vertex[links->successor[side]]];
        if (met == 0)
            continue;
        links->next[side] = path[met - 1];
        while (length >= met)
            depth[links->vertex[path[--length]]] = 0;
    }
}

static bool cut_walks(shape *face, side_links *links) {
    size_t count = face->corner_count;
    bool *is_walked = cw_arena_array(&face->arena, bool, count);
    size_t *path = cw_arena_array(&face->arena, size_t, count);
    size_t *depth = cw_arena_array(&face->arena, size_t, count);
    if (!is_walked || !path || !depth)
        return false;
    memset(is_walked, 0, count * sizeof *is_walked);
    memset(depth, 0, count * sizeof *depth);
    for (size_t side = 0; side < count; side++)
        cut_walk(links, side, is_walked, path, depth);
    return true;
}

/* Replaces the rings by the cycles of `next`, each from its earliest side on. */
static bool adopt_rings(shape *face, const size_t *next) {
    size_t *order = cw_arena_array(&face->arena, size_t, face->corner_count);
    bool *is_placed = cw_arena_array(&face->arena, bool, face->corner_count);
    face->rings = cw_arena_array(&face->arena, ring, face->corner_count);
    if (!order || !is_placed || !face->rings)
        return false;
    memset(is_placed, 0, face->corner_count * sizeof *is_placed);
    face->ring_count = 0;
    size_t placed = 0;
    for (size_t first = 0; first < face->corner_count; first++) {
        size_t start = placed;
        for (size_t side = first; !is_placed[side]; side = next[side]) {
            is_placed[side] = true;
            order[placed++] = side;
        }
        if (placed > start)
            face->rings[face->ring_count++] = (ring){.start = start, .size = placed - start};
    }
    return reorder_corners(face, order);
}

static bool retrace_by_angle(shape *face) {
    cw_pair *by_vertex = cw_arena_array(&face->arena, cw_pair, face->corner_count);
    CW_TRY(by_vertex);
    for (size_t i = 0; i < face->corner_count; i++)
        by_vertex[i] = (cw_pair){.key = face->corners[i], .value = i};
    cw_sort_pairs(by_vertex, face->corner_count);
    bool any_meet = false;
    for (size_t i = 1; i < face->corner_count; i++)
        any_meet |= by_vertex[i].key == by_vertex[i - 1].key;
    if (!any_meet)
        return true;
    side_links links;
    CW_TRY(link_sides(face, by_vertex, &links));
    CW_TRY(cut_walks(face, &links));
    return adopt_rings(face, links.next);
}

/* In a warped face, a ring can run against the largest in the plane, and yet face the same way in space.
 * Unless it lies inside the largest, it is a part of its own: as a hole it would be turned over. */
static void free_tilted_parts(shape *face, cw_probe *probes, size_t largest) {
    ring *rings = face->rings;
    double facing[3];
    cw_ring_normal(points_of(face, &rings[largest]), rings[largest].size, facing);
    bool is_any_tilted = false;
    for (size_t i = 0; i < face->ring_count; i++) {
        double normal[3];
        cw_ring_normal(points_of(face, &rings[i]), rings[i].size, normal);
        if (i != largest && rings[i].outline == largest && cw_dot(normal, facing) > 0) {
            rings[i].outline = i;
            is_any_tilted = true;
        }
    }
    if (!is_any_tilted)
        return;
    cw_probe_range level = probe_ring(face, probes, &rings[largest]);
    for (const cw_probe *probe = level.first; probe < level.end; probe++) {
        ring *inner = &rings[probe->owner];
        if (probe->is_inside && inner->area <= 0 && inner->outline == probe->owner)
            inner->outline = largest;
    }
}

/* A hole that no outline encloses goes to the largest, so that the area stays that of the face. */
static bool find_outlines(shape *face) {
    measure_rings(face);
    ring *rings = face->rings;
    size_t largest = 0;
    for (size_t i = 1; i < face->ring_count; i++)
        if (rings[i].area > rings[largest].area)
            largest = i;
    for (size_t i = 0; i < face->ring_count; i++)
        rings[i].outline = rings[i].area > 0 ? i : largest;
    cw_probe *probes = make_probes(face);
    CW_TRY(probes);
    for (size_t i = 0; i < face->ring_count; i++) {
        if (i == largest || rings[i].outline != i)
            continue;
        cw_probe_range level = probe_ring(face, probes, &rings[i]);
        for (const cw_probe *probe = level.first; probe < level.end; probe++) {
            ring *inner = &rings[probe->owner];
            bool is_tighter = inner->outline == largest || rings[i].area < rings[inner->outline].area;
            if (probe->is_inside && inner->outline != probe->owner && is_tighter)
                inner->outline = i;
        }
    }
    free_tilted_parts(face, probes, largest);
    return true;
}

static bool group_rings(shape *face, cw_counts *ring_sizes, cw_counts *polygon_sizes) {
    cw_triple *sorted = cw_arena_array(&face->arena, cw_triple, face->ring_count);
    size_t *order = cw_arena_array(&face->arena, size_t, face->corner_count);
    if (!sorted || !order)
        return false;
    for (size_t i = 0; i < face->ring_count; i++) {
        size_t outline = face->rings[i].outline;
        sorted[i] = (cw_triple){.first = outline, .second = outline != i, .third = i};
    }
    cw_sort_triples(sorted, face->ring_count);
    size_t placed = 0;
    for (size_t i = 0; i < face->ring_count; i++) {
        const ring *each = &face->rings[sorted[i].third];
        if (each->outline == sorted[i].third)
            CW_TRY(cw_push(polygon_sizes, 0));
        polygon_sizes->items[polygon_sizes->count - 1]++;
        CW_TRY(cw_push(ring_sizes, (uint32_t)each->size));
        for (size_t k = 0; k < each->size; k++)
            order[placed++] = each->start + k;
    }
    return reorder_corners(face, order);
}

bool cw_make_polygons(const cw_face_rings *given, cw_counts *ring_sizes, cw_counts *polygon_sizes) {
    CW_SCOPED(free_shape)
    shape face = {.corners = given->corners, .points = given->points, .ring_count = given->count};
    for (size_t i = 0; i < given->count; i++)
        face.corner_count += given->sizes[i];
    face.rings = cw_arena_array(&face.arena, ring, given->count);
    CW_TRY(face.rings);
    size_t start = 0;
    for (size_t i = 0; i < given->count; i++) {
        face.rings[i] = (ring){.start = start, .size = given->sizes[i]};
        start += given->sizes[i];
    }
    face.plane = choose_plane(&face);
    if (!given->oriented)
        CW_TRY(direct_rings(&face));
    CW_TRY(retrace_by_angle(&face));
    CW_TRY(find_outlines(&face));
    return group_rings(&face, ring_sizes, polygon_sizes);
}
