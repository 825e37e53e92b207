#include "analysis/verify.h"
#include "model/geometry.h"
#include "soup.h"
#include "support.h"

static soup given;

static bool is_corner_of_a_user(const cw_list_batch *faces, const uint64_t *edges, uint64_t edge,
                                uint64_t vertex) {
    for (size_t face = 0; face < faces->ends.count; face++) {
        bool uses_edge = false, has_corner = false;
        for (size_t i = 0; i < cw_list_size(faces, face); i++) {
            uint64_t side = cw_term_cell(cw_list_items(faces, face)[i]);
            uses_edge |= side == edge;
            has_corner |= edges[2 * side] == vertex || edges[2 * side + 1] == vertex;
        }
        if (uses_edge && has_corner)
            return true;
    }
    return false;
}

/* The share of the way from `from` to `to` at which the point lies beside the edge, or 0. */
static double place_beside(const double *from, const double *to, const double *point) {
    double step[3], offset[3], normal[3];
    for (size_t axis = 0; axis < 3; axis++) {
        step[axis] = to[axis] - from[axis];
        offset[axis] = point[axis] - from[axis];
    }
    cw_cross(offset, step, normal);
    double along = cw_dot(offset, step) / cw_dot(step, step);
    return along > 0 && along < 1 && sqrt(cw_dot(normal, normal) / cw_dot(step, step)) <= given.epsilon
               ? along
               : 0;
}

static void expect_segments(const cw_store *store, cw_words *expected) {
    CW_AUTO_BATCH edges = {0}, faces = {0};
    cw_position positions[SOUP_CELLS];
    assert_ok(cw_column_read(&store->positions, 0, cw_rows(&store->positions), positions));
    assert_ok(cw_lists_read(&store->merged[1].chains, 0, cw_rows(&store->merged[1].first), &edges));
    assert_ok(cw_lists_read(&store->merged[2].chains, 0, cw_rows(&store->merged[2].first), &faces));
    for (size_t edge = 0; edge < edges.ends.count; edge++) {
        const uint64_t *ends = cw_list_items(&edges, edge);
        cw_pair cuts[SOUP_CELLS];
        size_t count = 0;
        for (uint64_t vertex = 0; vertex < cw_rows(&store->positions); vertex++) {
            double along =
                place_beside(positions[ends[0]].point, positions[ends[1]].point, positions[vertex].point);
            if (along > 0 && !is_corner_of_a_user(&faces, edges.items.items, edge, vertex))
                cuts[count++] = (cw_pair){cw_bits(along), vertex};
        }
        cw_sort_pairs(cuts, count);
        for (size_t i = 0; i <= count; i++)
            assert_ok(cw_push(expected, i ? cuts[i - 1].value : ends[0]) &&
                      cw_push(expected, i < count ? cuts[i].value : ends[1]));
    }
}

START_TEST(edges_are_cut_where_brute_force_cuts_them) {
    uint64_t seed = 5000 + 100 * (uint64_t)_i;
    do
        soup_make(&given, ++seed);
    while (given.epsilon > 1 || (given.epsilon > 0 && given.epsilon < 1e-9));
    CW_AUTO_STORE *store = soup_open_store(&given, NULL, seed);
    for (size_t piece = 0; piece < SOUP_PIECES; piece++) {
        assert_ok(store && soup_import(&given, piece, store) &&
                  (piece % 2 == 0 || merge_all(store, &cw_stream_engine)));
        assert_ok(piece != 1 || cw_split_edges(store)); /* and again once the store has grown */
    }
    CW_AUTO cw_words expected = {0}, found = {0};
    expect_segments(store, &expected);
    const cw_view *segments =
        store->manifest.is_split ? &store->split[1].input.items.view : &store->merged[1].chains.items.view;
    assert_ok(cw_view_load(segments, 0, segments->rows, &found));
    ck_assert_uint_eq(found.count, expected.count);
    ck_assert_uint_eq(store->manifest.splits, expected.count / 2 - cw_rows(&store->merged[1].first));
    ck_assert(memcmp(found.items, expected.items, found.count * sizeof(uint64_t)) == 0);
    CW_AUTO cw_verification verification = {0};
    assert_ok(cw_verify(store, &verification));
    ck_assert_msg(verification.faults.count == 0, "%s", verification.faults.items);
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, edges_are_cut_where_brute_force_cuts_them, 0, 24);
}
