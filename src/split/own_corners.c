/* Decides, for one face, at which of its own corners its edges may be cut.
 *
 * Where two sides leave a corner almost together, as an arc does its tangent, the cuts close that cusp from
 * its tip, and the face only gets shorter. Any other cut at an own corner would pinch the face, and a face
 * that is all cusps would vanish, so those are spared. It costs a sort of the sides, and a few binary
 * searches for each cut. */
#include "split/own_corners.h"

#include "base/search.h"

typedef struct {
    cw_cut_face face;
    cw_triple *sides; /* each edge from both its ends: from, to and the edge; sorted */
    size_t side_count;
    bool *in_cusp; /* for each edge: it is cut at an own corner, or leads to one from a tip */
    uint8_t *spared;
} face_check;

static void free_check(face_check *check) {
    cw_free(check->sides);
    cw_free(check->in_cusp);
}

typedef struct {
    const cw_triple *sides;
    uint64_t from, to;
} side_search;

static bool comes_before(void *context, uint64_t index) {
    const side_search *search = context;
    const cw_triple *side = &search->sides[index];
    return side->first < search->from || (side->first == search->from && side->second < search->to);
}

/* Where the sides from `from` to `to` are, or would be. */
static size_t find_side(const face_check *check, uint64_t from, uint64_t to) {
    side_search search = {.sides = check->sides, .from = from, .to = to};
    return cw_count_leading(check->side_count, comes_before, &search);
}

static bool is_own_corner(const face_check *check, uint64_t vertex) {
    size_t side = find_side(check, vertex, 0);
    return side < check->side_count && check->sides[side].first == vertex;
}

/* Marks the sides that join two vertices as part of a cusp. False if there are none. */
static bool mark_sides_between(face_check *check, uint64_t from, uint64_t to) {
    size_t first = find_side(check, from, to);
    size_t side = first;
    for (; side < check->side_count && check->sides[side].first == from && check->sides[side].second == to;
         side++)
        check->in_cusp[check->sides[side].third] = true;
    return side > first;
}

/* Admits the own corners among an edge's cuts for as long as sides lead to them, one after another, from one
 * of its ends. */
static void follow_cusp(face_check *check, size_t edge, size_t end, size_t first_cut, size_t cut_count) {
    uint64_t tip = check->face.ends[2 * edge + end];
    for (size_t i = 0; i < cut_count; i++) {
        size_t cut = first_cut + (end == 0 ? i : cut_count - 1 - i);
        uint64_t vertex = check->face.cuts[cut];
        if (!is_own_corner(check, vertex))
            continue;
        if (!mark_sides_between(check, tip, vertex))
            return;
        check->spared[cut] = false;
        tip = vertex;
    }
}

/* Spares all of these cuts that are at own corners, and returns whether there are any. */
static bool spare_all(face_check *check, size_t first_cut, size_t cut_count) {
    bool spares_any = false;
    for (size_t cut = first_cut; cut < first_cut + cut_count; cut++) {
        check->spared[cut] = is_own_corner(check, check->face.cuts[cut]);
        spares_any |= check->spared[cut];
    }
    return spares_any;
}

static size_t count_cuts(cw_cut_face face, size_t edge) {
    return face.bounds[2 * edge + 1] - face.bounds[2 * edge];
}

static bool sort_sides(face_check *check) {
    check->sides = cw_allocate(check->side_count * sizeof *check->sides);
    CW_TRY(check->sides);
    for (size_t edge = 0; edge < check->face.edges; edge++) {
        uint64_t from = check->face.ends[2 * edge];
        uint64_t to = check->face.ends[2 * edge + 1];
        check->sides[2 * edge] = (cw_triple){.first = from, .second = to, .third = edge};
        check->sides[2 * edge + 1] = (cw_triple){.first = to, .second = from, .third = edge};
    }
    cw_sort_triples(check->sides, check->side_count);
    return true;
}

bool cw_spare_own_corners(cw_cut_face face, cw_bytes *spared) {
    size_t all_cuts = 0;
    for (size_t edge = 0; edge < face.edges; edge++)
        all_cuts += count_cuts(face, edge);
    CW_TRY(cw_resize(spared, all_cuts));

    CW_SCOPED(free_check)
    face_check check = {.face = face, .side_count = 2 * face.edges, .spared = spared->items};
    check.in_cusp = cw_allocate_zeroed(face.edges * sizeof *check.in_cusp);
    CW_TRY(check.in_cusp);
    CW_TRY(sort_sides(&check));

    size_t first_cut = 0;
    for (size_t edge = 0; edge < face.edges; edge++) {
        size_t cut_count = count_cuts(face, edge);
        if (spare_all(&check, first_cut, cut_count))
            check.in_cusp[edge] = true;
        for (size_t end = 0; end < 2; end++)
            follow_cusp(&check, edge, end, first_cut, cut_count);
        first_cut += cut_count;
    }
    bool is_all_cusps = !memchr(check.in_cusp, false, face.edges);
    if (is_all_cusps)
        spare_all(&check, 0, all_cuts);
    return true;
}
