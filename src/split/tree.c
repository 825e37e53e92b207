#include "split/tree.h"

#include "base/hash.h"
#include "model/geometry.h"

/* Afterwards no point before `middle` lies beyond it on the axis, and none after it before it. */
static void select_middle(cw_tree_point *points, ptrdiff_t count, ptrdiff_t middle, size_t axis) {
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        ptrdiff_t i = low, k = high;
        size_t picked = cw_hash_pick(cw_mix((uint64_t)low, (uint64_t)high), (size_t)(high - low + 1));
        double pivot = points[low + (ptrdiff_t)picked].point[axis];
        while (i <= k) {
            while (points[i].point[axis] < pivot)
                i++;
            while (points[k].point[axis] > pivot)
                k--;
            if (i <= k) {
                cw_tree_point kept = points[i];
                points[i++] = points[k];
                points[k--] = kept;
            }
        }
        low = k < middle ? i : low;
        high = middle < i ? k : high;
    }
}

static size_t widest_axis(const cw_tree_point *points, size_t count) {
    cw_box box = CW_EMPTY_BOX;
    for (size_t i = 0; i < count; i += count / 32 + 1)
        cw_box_include(&box, points[i].point, 1);
    size_t widest = 0;
    for (size_t axis = 1; axis < 3; axis++)
        if (box.greatest[axis] - box.least[axis] > box.greatest[widest] - box.least[widest])
            widest = axis;
    return widest;
}

bool cw_tree_build(cw_tree *tree, cw_tree_point *points, size_t count, unsigned depth) {
    tree->depth = depth;
    tree->count = count;
    CW_TRY(cw_resize(&tree->planes, (size_t)1 << depth));
    for (size_t node = 1, leaves = tree->planes.count; node < tree->planes.count; node++) {
        leaves /= node > 1 && (node & (node - 1)) == 0 ? 2 : 1;
        size_t first_leaf = node * leaves - tree->planes.count, start = cw_tree_leaf_start(tree, first_leaf);
        size_t size = cw_tree_leaf_start(tree, first_leaf + leaves) - start;
        size_t middle = cw_tree_leaf_start(tree, first_leaf + leaves / 2) - start,
               axis = widest_axis(points + start, size);
        select_middle(points + start, (ptrdiff_t)size, (ptrdiff_t)middle, axis);
        tree->planes.items[node] = (cw_tree_plane){size ? points[start + middle].point[axis] : 0, axis};
    }
    return true;
}

size_t cw_tree_leaf_of(const cw_tree *tree, const double point[3]) {
    size_t node = 1;
    while (node < tree->planes.count)
        node = 2 * node + (point[tree->planes.items[node].axis] >= tree->planes.items[node].at);
    return node - tree->planes.count;
}

/* Follows the part of the segment from `start` to `end`, as shares of its length. */
static bool follow(const cw_tree *tree, const cw_tree_search *search, size_t node, double start, double end) {
    while (node < tree->planes.count) {
        const cw_tree_plane *plane = &tree->planes.items[node];
        double from = search->from[plane->axis] - plane->at, step = search->step[plane->axis],
               reach = search->reach[plane->axis];
        double first = from + start * step, last = from + end * step;
        bool reaches_below = CW_MIN(first, last) <= reach, reaches_above = CW_MAX(first, last) >= -reach;
        if (!reaches_below || !reaches_above) {
            node = 2 * node + reaches_above;
            continue;
        }
        double enters = start, leaves = end;
        if (step != 0) {
            enters = (copysign(reach, -step) - from) / step;
            leaves = (copysign(reach, step) - from) / step;
        }
        CW_TRY(follow(tree, search, 2 * node + (step < 0), start, CW_MIN(leaves, end)));
        node = 2 * node + !(step < 0);
        start = CW_MAX(enters, start);
    }
    return search->visit(search->context, node - tree->planes.count);
}

bool cw_tree_follow(const cw_tree *tree, const cw_tree_search *search) {
    return follow(tree, search, 1, 0, 1);
}
