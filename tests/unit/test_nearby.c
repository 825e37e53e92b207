/* The searches for things that lie close together, against brute force. */
#include "analysis/pairs.h"
#include "base/hash.h"
#include "engines/points.h"
#include "support.h"

typedef struct {
    cw_boxed head;
    uint64_t number;
} item;

typedef struct {
    uint64_t count, sum;
} pair_tally;

static bool tally_pair(void *context, const cw_boxed *a, const cw_boxed *b) {
    pair_tally *tally = context;
    uint64_t one = ((const item *)a)->number, other = ((const item *)b)->number;
    tally->count++;
    tally->sum += cw_mix(CW_MIN(one, other), CW_MAX(one, other));
    return true;
}

/* The last count takes two levels of nodes. */
START_TEST(pairs_equal_brute_force) {
    size_t count = (size_t[]){0, 1, 600, 18000}[_i];
    uint64_t state = 0;
    cw_workspace space = {".", 1, 6};
    CW_AUTO_POINTER(item) items = cw_allocate(count * sizeof *items);
    CW_AUTO_PAIRS pairs = {0};
    assert_ok(items && cw_pairs_open(&pairs, &space, &(cw_box){{0, 0, 0}, {900, 900, 20}}));
    for (size_t i = 0; i < count; i++) {
        items[i] = (item){{.group = i % 3 ? i / 50 : CW_NONE}, i};
        for (int axis = 0; axis < 3; axis++) {
            double least = items[i].head.box.least[axis] = (double)random_below(&state, axis < 2 ? 1000 : 20);
            items[i].head.box.greatest[axis] = least + (double)random_below(&state, i % 100 ? 12 : 500);
        }
        assert_ok(cw_pairs_add(&pairs, &items[i].head, sizeof *items));
    }
    pair_tally found = {0}, expected = {0};
    bool complete;
    assert_ok(cw_pairs_each(&pairs, tally_pair, &found, &complete));
    for (const item *a = items; a < items + count; a++)
        for (const item *b = items; b < a; b++)
            if (cw_boxes_meet(&a->head.box, &b->head.box) &&
                (a->head.group != b->head.group || a->head.group == CW_NONE))
                tally_pair(&expected, &a->head, &b->head);
    ck_assert(complete && (count < 2 || expected.count > 0));
    ck_assert_uint_eq(found.count, expected.count);
    ck_assert_uint_eq(found.sum, expected.sum);
}
END_TEST

/* On a line, in a plane and in space, with many ties. */
START_TEST(nearest_points_equal_brute_force) {
    enum { MOST = 300 };
    double points[MOST][3] = {{0}};
    size_t originals[MOST];
    uint64_t state = 0;
    for (size_t count = 1; count <= MOST; count += 1 + count / 8) {
        for (size_t i = 0; i < count; i++)
            for (int axis = 0; axis <= _i; axis++)
                points[i][axis] = (double)random_below(&state, 30);
        CW_SCOPED(cw_point_tree_close) cw_point_tree *tree = cw_point_tree_open(*points, count, originals);
        for (size_t i = 0, found; i < count; i++) {
            double least = INFINITY;
            for (size_t k = 0; k < count; k++)
                if (cw_squared_distance(points[i], points[k]) > 0)
                    least = fmin(least, cw_squared_distance(points[i], points[k]));
            bool has_other = cw_point_tree_nearest(tree, points[i], &found);
            ck_assert(least == (has_other ? cw_squared_distance(points[i], points[found]) : INFINITY));
        }
    }
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, pairs_equal_brute_force, 0, 4);
    tcase_add_loop_test(tests, nearest_points_equal_brute_force, 0, 3);
}
