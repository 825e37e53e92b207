/* Sides that follow each other lie near each other, so halving their list gives a tree of boxes without any
 * sorting. The tree is searched against itself for two sides that touch. If there are none, one ray from each
 * ring shows which rings are around it. That takes a tenth of the kernel's time and memory. Where the boxes
 * overlap too much, as in a tight spiral, it gives up after a fixed number of steps for each side. */
#include "planar/plain.h"

#include "base/search.h"

enum { SIDES_PER_LEAF = 8, STEPS_PER_SIDE = 32 };

/* Node 1 is the root, node n has the children 2n and 2n + 1, and the leaves start at `first_leaf`. */
typedef struct {
    cw_prover *prover;
    const cw_xy *corners;
    size_t count, first_leaf;
    int64_t steps_left;
} side_tree;

#define EMPTY_BOX ((cw_xy_box){.least = {INFINITY, INFINITY}, .greatest = {-INFINITY, -INFINITY}})

void cw_prover_free(cw_prover *prover) {
    cw_free(prover->next.items);
    cw_free(prover->ring_ends.items);
    cw_free(prover->is_around.items);
    cw_free(prover->boxes.items);
}

static inline cw_xy_box unite(cw_xy_box a, cw_xy_box b) {
    return (cw_xy_box){.least = {CW_MIN(a.least.x, b.least.x), CW_MIN(a.least.y, b.least.y)},
                       .greatest = {CW_MAX(a.greatest.x, b.greatest.x), CW_MAX(a.greatest.y, b.greatest.y)}};
}

static inline bool meet(const cw_xy_box *a, const cw_xy_box *b) {
    return a->least.x <= b->greatest.x && b->least.x <= a->greatest.x && a->least.y <= b->greatest.y &&
           b->least.y <= a->greatest.y;
}

static inline cw_xy end_of_side(const side_tree *tree, size_t side) {
    return tree->corners[tree->prover->next.items[side]];
}

static inline cw_xy_box box_of_side(const side_tree *tree, size_t side) {
    cw_xy from = tree->corners[side];
    cw_xy to = end_of_side(tree, side);
    return unite((cw_xy_box){from, from}, (cw_xy_box){to, to});
}

static size_t first_side(const side_tree *tree, size_t leaf) {
    return CW_MIN((leaf - tree->first_leaf) * SIDES_PER_LEAF, tree->count);
}

static bool link_corners(cw_prover *prover, const cw_shape *shape) {
    CW_TRY(cw_resize(&prover->next, shape->corners.count));
    CW_TRY(cw_resize(&prover->ring_ends, shape->ring_sizes.count));
    uint32_t end = 0;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        uint32_t start = end;
        end += shape->ring_sizes.items[ring];
        for (uint32_t corner = start; corner < end; corner++)
            prover->next.items[corner] = corner + 1;
        prover->next.items[end - 1] = start;
        prover->ring_ends.items[ring] = end;
    }
    return true;
}

static bool build_tree(side_tree *tree) {
    tree->first_leaf = 1;
    while (tree->first_leaf * SIDES_PER_LEAF < tree->count)
        tree->first_leaf *= 2;
    CW_TRY(cw_resize(&tree->prover->boxes, 2 * tree->first_leaf));
    cw_xy_box *boxes = tree->prover->boxes.items;
    for (size_t leaf = tree->first_leaf; leaf < 2 * tree->first_leaf; leaf++) {
        cw_xy_box box = EMPTY_BOX;
        size_t end = first_side(tree, leaf + 1);
        for (size_t side = first_side(tree, leaf); side < end; side++)
            box = unite(box, box_of_side(tree, side));
        boxes[leaf] = box;
    }
    for (size_t node = tree->first_leaf - 1; node > 0; node--)
        boxes[node] = unite(boxes[2 * node], boxes[2 * node + 1]);
    return true;
}

static bool lies_to_one_side(const side_tree *tree, size_t side, size_t of) {
    cw_xy from = tree->corners[of];
    cw_xy to = end_of_side(tree, of);
    return cw_xy_turn(from, to, tree->corners[side]) * cw_xy_turn(from, to, end_of_side(tree, side)) > 0;
}

/* For sides whose boxes meet. Where a side folds back on the one before, two others touch, or else the ring
 * is a flat triangle. */
static bool sides_are_apart(const side_tree *tree, size_t a, size_t b) {
    const uint32_t *next = tree->prover->next.items;
    if (next[a] == b || next[b] == a)
        return true;
    return lies_to_one_side(tree, a, b) || lies_to_one_side(tree, b, a);
}

static bool leaves_are_apart(const side_tree *tree, size_t earlier, size_t later) {
    cw_xy_box near[SIDES_PER_LEAF];
    size_t sides[SIDES_PER_LEAF];
    size_t count = 0;
    size_t end = first_side(tree, earlier + 1);
    for (size_t side = first_side(tree, earlier); side < end; side++) {
        near[count] = box_of_side(tree, side);
        sides[count] = side;
        count += meet(&near[count], &tree->prover->boxes.items[later]);
    }
    end = count > 0 ? first_side(tree, later + 1) : 0;
    for (size_t side = first_side(tree, later); side < end; side++) {
        cw_xy_box box = box_of_side(tree, side);
        for (size_t i = 0; i < count && sides[i] < side; i++)
            if (meet(&near[i], &box) && !sides_are_apart(tree, sides[i], side))
                return false;
    }
    return true;
}

/* For two nodes of one level, which may be the same. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tree */
static bool nodes_are_apart(side_tree *tree, size_t earlier, size_t later) {
    const cw_xy_box *boxes = tree->prover->boxes.items;
    if (!meet(&boxes[earlier], &boxes[later]))
        return true;
    if (--tree->steps_left < 0)
        return false;
    if (earlier >= tree->first_leaf)
        return leaves_are_apart(tree, earlier, later);
    for (size_t a = 2 * earlier; a <= 2 * earlier + 1; a++)
        for (size_t b = CW_MAX(a, 2 * later); b <= 2 * later + 1; b++)
            if (!nodes_are_apart(tree, a, b))
                return false;
    return true;
}

/* Goes east from the first corner of a ring, and keeps count of the other rings that are around it. */
typedef struct {
    cw_xy_box path;
    size_t ring, rings_around;
} ray;

typedef struct {
    const uint32_t *ring_ends;
    size_t side;
} ring_search;

static bool ends_before_side(void *context, uint64_t ring) {
    const ring_search *search = context;
    return search->ring_ends[ring] <= search->side;
}

static void cross_side(const side_tree *tree, ray *cast, size_t side) {
    cw_xy start = cast->path.least;
    cw_xy from = tree->corners[side];
    cw_xy to = end_of_side(tree, side);
    bool rises = to.y > start.y;
    if ((from.y > start.y) == rises || (cw_xy_turn(from, to, start) > 0) != rises)
        return;
    cw_prover *prover = tree->prover;
    ring_search search = {.ring_ends = prover->ring_ends.items, .side = side};
    size_t ring = cw_count_leading(prover->ring_ends.count, ends_before_side, &search);
    if (ring == cast->ring)
        return;
    prover->is_around.items[ring] ^= 1;
    if (prover->is_around.items[ring])
        cast->rings_around++;
    else
        cast->rings_around--;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tree */
static void cast_ray(side_tree *tree, ray *cast, size_t node) {
    if (!meet(&tree->prover->boxes.items[node], &cast->path))
        return;
    tree->steps_left--;
    if (node < tree->first_leaf) {
        cast_ray(tree, cast, 2 * node);
        cast_ray(tree, cast, 2 * node + 1);
        return;
    }
    for (size_t side = first_side(tree, node); side < first_side(tree, node + 1); side++)
        cross_side(tree, cast, side);
}

/* An outline has to lie in no ring, and a hole in its outline alone. */
static bool lies_in_place(side_tree *tree, size_t ring, size_t outline) {
    cw_prover *prover = tree->prover;
    cw_xy start = tree->corners[ring > 0 ? prover->ring_ends.items[ring - 1] : 0];
    ray cast = {.path = {.least = start, .greatest = {INFINITY, start.y}}, .ring = ring};
    cast_ray(tree, &cast, 1);
    if (ring == outline)
        return cast.rings_around == 0;
    bool is_in_outline = prover->is_around.items[outline];
    prover->is_around.items[outline] = false;
    return is_in_outline && cast.rings_around == 1;
}

static bool all_lie_in_place(side_tree *tree, const cw_shape *shape) {
    memset(tree->prover->is_around.items, false, shape->ring_sizes.count);
    size_t ring = 0;
    for (size_t polygon = 0; polygon < shape->polygon_sizes.count; polygon++) {
        size_t outline = ring;
        for (; ring < outline + shape->polygon_sizes.items[polygon]; ring++)
            if (tree->steps_left < 0 || !lies_in_place(tree, ring, outline))
                return false;
    }
    return true;
}

static bool has_flat_ring(const cw_shape *shape) {
    const cw_xy *corners = shape->corners.items;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        size_t size = shape->ring_sizes.items[ring];
        if (size < 3 || (size == 3 && cw_xy_turn(corners[0], corners[1], corners[2]) == 0))
            return true;
        corners += size;
    }
    return false;
}

bool cw_prove_valid(cw_prover *prover, const cw_shape *shape, bool *is_valid) {
    *is_valid = false;
    if (has_flat_ring(shape))
        return true;
    side_tree tree = {.prover = prover,
                      .corners = shape->corners.items,
                      .count = shape->corners.count,
                      .steps_left = STEPS_PER_SIDE * (int64_t)shape->corners.count};
    CW_TRY(link_corners(prover, shape));
    CW_TRY(build_tree(&tree));
    CW_TRY(cw_resize(&prover->is_around, shape->ring_sizes.count));
    if (nodes_are_apart(&tree, 1, 1))
        *is_valid = shape->ring_sizes.count == 1 || all_lie_in_place(&tree, shape);
    return true;
}
