#include "split/own_corners.h"

typedef struct {
    cw_cut_face face;
    cw_triple *sides; /* each edge from both its ends, and its number; sorted */
    bool *in_cusp;    /* for each edge: it is cut at an own corner, or leads to one from a tip */
} face_check;

static void release(face_check *check) {
    cw_free(check->sides);
    cw_free(check->in_cusp);
}

/* The first side that starts at `from` and ends at `to` or above, or NULL. */
static const cw_triple *find_side(const face_check *check, uint64_t from, uint64_t to) {
    size_t low = 0, high = 2 * check->face.edges;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const cw_triple *side = &check->sides[middle];
        if (side->first < from || (side->first == from && side->second < to))
            low = middle + 1;
        else
            high = middle;
    }
    return low < 2 * check->face.edges && check->sides[low].first == from ? &check->sides[low] : NULL;
}

/* Admits the own corners among an edge's cuts for as long as sides lead to them, one after another. */
static void follow_cusp(face_check *check, uint64_t tip, size_t first, size_t count, bool backwards,
                        uint8_t *spared) {
    for (size_t i = 0; i < count; i++) {
        size_t cut = first + (backwards ? count - 1 - i : i);
        uint64_t vertex = check->face.cuts[cut];
        if (!find_side(check, vertex, 0))
            continue;
        const cw_triple *side = find_side(check, tip, vertex);
        if (!side || side->second != vertex)
            return;
        for (; side < check->sides + 2 * check->face.edges && side->first == tip && side->second == vertex;
             side++)
            check->in_cusp[side->third] = true;
        spared[cut] = false;
        tip = vertex;
    }
}

static size_t count_cuts(cw_cut_face face, size_t edge) {
    return face.bounds[2 * edge + 1] - face.bounds[2 * edge];
}

bool cw_spare_own_corners(cw_cut_face face, cw_bytes *spared) {
    CW_SCOPED(release)
    face_check check = {face, cw_allocate(2 * face.edges * sizeof(cw_triple)),
                        cw_allocate_zeroed(face.edges * sizeof(bool))};
    CW_TRY(check.sides && check.in_cusp);
    for (size_t i = 0; i < 2 * face.edges; i++)
        check.sides[i] = (cw_triple){face.ends[i], face.ends[i ^ 1], i / 2};
    cw_sort_triples(check.sides, 2 * face.edges);
    spared->count = 0;
    for (size_t edge = 0; edge < face.edges; edge++) {
        size_t first = spared->count, count = count_cuts(face, edge);
        CW_TRY(cw_resize(spared, first + count));
        for (size_t cut = first; cut < first + count; cut++)
            check.in_cusp[edge] |= spared->items[cut] = find_side(&check, face.cuts[cut], 0) != NULL;
        follow_cusp(&check, face.ends[2 * edge], first, count, false, spared->items);
        follow_cusp(&check, face.ends[2 * edge + 1], first, count, true, spared->items);
    }
    bool is_all_cusps = !memchr(check.in_cusp, false, face.edges);
    for (size_t cut = 0; is_all_cusps && cut < spared->count; cut++)
        spared->items[cut] = find_side(&check, face.cuts[cut], 0) != NULL;
    return true;
}
