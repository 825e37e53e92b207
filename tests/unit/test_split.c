#include "analysis/verify.h"
#include "model/geometry.h"
#include "soup.h"
#include "support.h"

static soup given;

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

typedef struct {
    const uint64_t *ends;
    cw_pair items[SOUP_CELLS];
    bool spared[SOUP_CELLS];
    size_t count;
} edge_cuts;

static edge_cuts cuts[SOUP_CELLS];

/* Counts the face's edges from `from` to `to`, or to anywhere, and marks them. */
static size_t sides_between(const uint64_t *chain, size_t size, uint64_t from, uint64_t to, bool *marks) {
    size_t found = 0;
    for (size_t i = 0; i < 2 * size; i++) {
        const uint64_t *ends = cuts[cw_term_cell(chain[i / 2])].ends;
        if (ends[i % 2] != from || (to != CW_NONE && ends[1 - i % 2] != to))
            continue;
        found++;
        if (marks)
            marks[i / 2] = true;
    }
    return found;
}

static void spare_for_face(const uint64_t *chain, size_t size) {
    CW_AUTO bool *in_cusp = cw_allocate_zeroed(size), *admitted = cw_allocate_zeroed(size * SOUP_CELLS);
    assert_ok(in_cusp && admitted);
    for (size_t i = 0; i < 2 * size; i++) {
        const edge_cuts *edge = &cuts[cw_term_cell(chain[i / 2])];
        uint64_t tip = edge->ends[i % 2];
        for (size_t k = 0; k < edge->count; k++) {
            size_t at = i % 2 ? edge->count - 1 - k : k;
            if (!sides_between(chain, size, edge->items[at].value, CW_NONE, NULL))
                continue;
            in_cusp[i / 2] = true;
            if (!sides_between(chain, size, tip, edge->items[at].value, in_cusp))
                break;
            admitted[i / 2 * SOUP_CELLS + at] = true;
            tip = edge->items[at].value;
        }
    }
    bool survives = memchr(in_cusp, false, size);
    for (size_t i = 0; i < size; i++) {
        edge_cuts *edge = &cuts[cw_term_cell(chain[i])];
        for (size_t k = 0; k < edge->count; k++)
            edge->spared[k] |= sides_between(chain, size, edge->items[k].value, CW_NONE, NULL) &&
                               !(survives && admitted[i * SOUP_CELLS + k]);
    }
}

static void expect_segments(const cw_store *store, cw_words *expected) {
    CW_AUTO_BATCH edges = {0}, faces = {0};
    cw_position positions[SOUP_CELLS];
    assert_ok(cw_column_read(cw_positions(cw_result(store)), 0, cw_rows(cw_positions(cw_result(store))),
                             positions));
    assert_ok(cw_lists_read(&cw_store_weld(store)->cells[1].chains, 0,
                            cw_rows(&cw_store_weld(store)->cells[1].first), &edges));
    assert_ok(cw_lists_read(&cw_store_weld(store)->cells[2].chains, 0,
                            cw_rows(&cw_store_weld(store)->cells[2].first), &faces));
    for (edge_cuts *edge = cuts; edge < cuts + edges.ends.count; edge++) {
        *edge = (edge_cuts){cw_list_items(&edges, (size_t)(edge - cuts))};
        for (uint64_t vertex = 0; vertex < cw_rows(cw_positions(cw_result(store))); vertex++) {
            double along = place_beside(positions[edge->ends[0]].point, positions[edge->ends[1]].point,
                                        positions[vertex].point);
            if (along > 0)
                edge->items[edge->count++] = (cw_pair){cw_bits(along), vertex};
        }
        cw_sort_pairs(edge->items, edge->count);
    }
    for (size_t face = 0; face < faces.ends.count; face++)
        spare_for_face(cw_list_items(&faces, face), cw_list_size(&faces, face));
    for (const edge_cuts *edge = cuts; edge < cuts + edges.ends.count; edge++) {
        assert_ok(cw_push(expected, edge->ends[0]));
        for (size_t i = 0; i < 2 * edge->count; i++)
            assert_ok(edge->spared[i / 2] || cw_push(expected, edge->items[i / 2].value));
        assert_ok(cw_push(expected, edge->ends[1]));
    }
}

/* The ends of the result's edges, in the order and direction in which the weld's edges run through them. */
static void list_segments(const cw_complex *result, cw_words *segments) {
    CW_AUTO cw_words edges = {0}, terms = {0};
    cw_view same = cw_identity_map(cw_cell_count(result, 1));
    const cw_view *map = result->before ? &result->cells[1].map.view : &same;
    assert_ok(cw_view_load(cw_all_edges(result), 0, same.rows, &edges) &&
              cw_view_load(map, 0, map->rows, &terms));
    for (size_t i = 0; i < terms.count; i++) {
        const uint64_t *ends = edges.items + 2 * cw_term_cell(terms.items[i]);
        bool reversed = cw_term_is_negative(terms.items[i]);
        assert_ok(cw_push(segments, ends[reversed]) && cw_push(segments, ends[!reversed]));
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
    list_segments(cw_result(store), &found);
    ck_assert_uint_eq(found.count, expected.count);
    ck_assert_uint_eq(cw_edge_cut_count(cw_result(store)),
                      expected.count / 2 - cw_rows(&cw_store_weld(store)->cells[1].first));
    for (size_t i = 0; !cw_store_is_oriented(store) && i < found.count; i += 2) { /* its map has no signs */
        cw_sort_words(found.items + i, 2);
        cw_sort_words(expected.items + i, 2);
    }
    ck_assert(memcmp(found.items, expected.items, found.count * sizeof(uint64_t)) == 0);
    CW_SCOPED(cw_verification_free) cw_verification verification = {0};
    assert_ok(cw_verify(store, &verification));
    ck_assert_msg(verification.faults.count == 0, "%s", verification.faults.items);
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, edges_are_cut_where_brute_force_cuts_them, 0, 24 / THINNING);
}
