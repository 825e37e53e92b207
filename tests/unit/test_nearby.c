/* The searches for things that lie close together, against brute force. */
#include "base/hash.h"
#include "spatial/pairs.h"
#include "spatial/points.h"
#include "support.h"

typedef struct {
    cw_boxed head;
    uint64_t number;
} item;

typedef struct {
    _Atomic uint64_t count, sum;
} pair_tally;

static bool tally_pair(void *context, const cw_boxed *a, const cw_boxed *b) {
    pair_tally *tally = context;
    uint64_t one = ((const item *)a)->number;
    uint64_t other = ((const item *)b)->number;
    tally->count++;
    tally->sum += cw_mix(CW_MIN(one, other), CW_MAX(one, other));
    return true;
}

static cw_box random_box(uint64_t *state, uint64_t longest_side) {
    cw_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.least[axis] = (double)random_below(state, axis < 2 ? 1000 : 20);
        box.greatest[axis] = box.least[axis] + (double)random_below(state, longest_side);
    }
    return box;
}

/* The last count takes two levels of nodes. */
START_TEST(pairs_equal_brute_force) {
    size_t count = (size_t[]){0, 1, 600, 18000}[_i];
    uint64_t state = 0;
    cw_workspace space = {.scratch_folder = ".", .threads = 3, .block_shift = 6};
    CW_AUTO_POINTER(item) items = cw_allocate(count * sizeof *items);
    CW_AUTO_PAIRS pairs = {0};
    assert_ok(items && cw_pairs_open(&pairs, &space, &(cw_box){{0, 0, 0}, {900, 900, 20}}));
    for (size_t i = 0; i < count; i++) {
        cw_boxed head = {.box = random_box(&state, i % 100 ? 12 : 500), .group = i % 3 ? i / 50 : CW_NONE};
        items[i] = (item){.head = head, .number = i};
        assert_ok(cw_pairs_add(&pairs, &items[i].head, sizeof *items));
    }
    pair_tally found = {0};
    assert_ok(cw_pairs_each(&pairs, space.threads, tally_pair, &found, NULL));

    pair_tally expected = {0};
    for (const item *a = items; a < items + count; a++)
        for (const item *b = items; b < a; b++)
            if (cw_boxes_meet(&a->head.box, &b->head.box) &&
                (a->head.group != b->head.group || a->head.group == CW_NONE))
                tally_pair(&expected, &a->head, &b->head);
    ck_assert(count < 2 || expected.count > 0);
    ck_assert_uint_eq(found.count, expected.count);
    ck_assert_uint_eq(found.sum, expected.sum);
}
END_TEST

/* The count gives a stored level above the table, and levels in memory above that. */
START_TEST(a_tree_over_a_table_finds_boxes_in_order) {
    enum { COUNT = 40003 };
    uint64_t state = 0;
    cw_workspace space = {.scratch_folder = ".", .threads = 1, .block_shift = CW_WINDOW_SHIFT};
    CW_AUTO_POINTER(cw_box) boxes = cw_allocate(COUNT * sizeof *boxes);
    assert_ok(boxes);
    for (size_t i = 0; i < COUNT; i++) {
        boxes[i] = i % 1000 < 70 ? CW_EMPTY_BOX : random_box(&state, 12);
        boxes[i].least[0] += (double)i;
        boxes[i].greatest[0] += (double)i;
    }
    CW_AUTO_COLUMN table = {0};
    assert_ok(cw_column_open_scratch(&table, &space, CW_BOX_SHAPE));
    assert_ok(cw_column_append(&table, COUNT, boxes) && cw_column_flush(&table));
    CW_AUTO_BOX_TREE tree = {0};
    assert_ok(cw_box_tree_over_table(&tree, &space, &table.view));

    for (int trial = 0; trial < 20; trial++) {
        cw_box sought = random_box(&state, 500);
        sought.least[0] += 2100 * trial;
        sought.greatest[0] += 2100 * trial;
        cw_box_widen(&sought, trial == 0 ? INFINITY : 0);
        uint64_t row = 0;
        for (size_t expected = 0; expected <= COUNT; expected++) {
            if (expected < COUNT &&
                (cw_box_is_empty(&boxes[expected]) || !cw_boxes_meet(&boxes[expected], &sought)))
                continue;
            assert_ok(cw_box_tree_find(&tree, &sought, &row));
            ck_assert_uint_eq(row, expected);
            row++;
        }
    }
}
END_TEST

/* On a line, in a plane or in space, with many ties. */
static void scatter_points(cw_numbered_point *points, size_t count, int last_axis, uint64_t *state) {
    for (size_t i = 0; i < count; i++) {
        points[i] = (cw_numbered_point){.number = i};
        for (int axis = 0; axis <= last_axis; axis++)
            points[i].point[axis] = (double)random_below(state, last_axis == 0 ? 3000 : 60);
    }
}

enum { MOST_POINTS = 700 };

START_TEST(nearest_points_equal_brute_force) {
    cw_numbered_point points[MOST_POINTS];
    uint64_t state = 0;
    for (size_t count = 1; count <= MOST_POINTS; count += 1 + count / 4) {
        scatter_points(points, count, _i, &state);
        CW_AUTO_POINT_INDEX index = {0};
        assert_ok(cw_point_index_open(&index, points, count));
        for (size_t i = 0; i < count; i++) {
            double least = INFINITY;
            for (size_t k = 0; k < count; k++)
                if (k != i)
                    least = fmin(least, cw_squared_distance(points[i].point, points[k].point));
            ck_assert(cw_distance_to_nearest(&index, i) == sqrt(least));
        }
    }
}
END_TEST

static bool count_point(void *count, const cw_numbered_point *point) {
    (void)point;
    ++*(size_t *)count;
    return true;
}

/* The box around the diagonal holds all the points. */
START_TEST(a_long_corridor_costs_by_what_lies_along_it) {
    enum { SIDE = 200, COUNT = SIDE * SIDE };
    CW_AUTO_POINTER(cw_numbered_point) points = cw_allocate(COUNT * sizeof *points);
    assert_ok(points);
    for (size_t x = 0; x < SIDE; x++)
        for (size_t y = 0; y < SIDE; y++)
            points[x * SIDE + y] = (cw_numbered_point){.point = {(double)x, (double)y}};
    CW_AUTO_POINT_INDEX index = {0};
    assert_ok(cw_point_index_open(&index, points, COUNT));
    cw_corridor diagonal = {.from = {SIDE - 1, 0}, .to = {0, SIDE - 1}, .reach = {0.1, 0.1, 0.1}};
    size_t visited = 0;
    assert_ok(cw_points_along(&index, &diagonal, count_point, &visited));
    ck_assert_uint_ge(visited, SIDE);
    ck_assert_uint_le(visited, 10 * (size_t)SIDE);
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, pairs_equal_brute_force, 0, 4);
    tcase_add_test(tests, a_tree_over_a_table_finds_boxes_in_order);
    tcase_add_loop_test(tests, nearest_points_equal_brute_force, 0, 3);
    tcase_add_test(tests, a_long_corridor_costs_by_what_lies_along_it);
}
