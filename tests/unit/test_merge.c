#include "engines/engines.h"
#include "engines/optional.h"
#include "soup.h"
#include "support.h"

static soup given;

static void check_engine(const cw_engine *engine, uint64_t seed) {
    soup_make(&given, seed);
    CW_AUTO_STORE *store = soup_open_store(&given, NULL, seed);
    assert_ok(store);
    for (size_t piece = 0; piece < SOUP_PIECES; piece++)
        assert_ok(soup_import(&given, piece, store));
    assert_ok(merge_all(store, engine));
    soup_check(&given, store);
}

START_TEST(stream_engine_equals_brute_force) {
    for (uint64_t seed = 0; seed < 25; seed++)
        check_engine(&cw_stream_engine, 25 * (uint64_t)_i + seed);
}
END_TEST

static const char *const in_memory[] = {"kdtree", "csparse", "graphblas"};

START_TEST(in_memory_engines_equal_brute_force) {
    const cw_engine *engine = cw_engine_find(in_memory[_i]);
    assert_ok(engine);
    for (uint64_t seed = 0; seed < 80 / THINNING; seed++)
        check_engine(engine, seed);
}
END_TEST

START_TEST(in_memory_engines_cannot_add_to_a_merge) {
    const cw_engine *engine = cw_engine_find(in_memory[_i]);
    soup_make(&given, 1);
    CW_AUTO_STORE *store = soup_open_store(&given, NULL, 1);
    assert_ok(store && soup_import(&given, 0, store) && merge_all(store, engine));
    for (size_t piece = 1; piece < SOUP_PIECES; piece++)
        assert_ok(soup_import(&given, piece, store));
    assert_fails(merge_all(store, engine), "use --engine stream");
    assert_ok(merge_all(store, &cw_stream_engine));
    soup_check(&given, store);
}
END_TEST

START_TEST(a_store_grown_piece_by_piece_equals_brute_force) {
    uint64_t seed = 1000 + (uint64_t)_i;
    soup_make(&given, seed);
    for (size_t piece = 0; piece < SOUP_PIECES; piece++) {
        CW_AUTO_STORE *store = soup_open_store(&given, "store", seed);
        assert_ok(store && soup_import(&given, piece, store) && merge_all(store, &cw_stream_engine));
    }
    CW_AUTO_STORE *reader = cw_store_open(&(cw_store_options){.folder = "store", .read_only = true});
    assert_ok(reader);
    soup_check(&given, reader);
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, stream_engine_equals_brute_force, 0, 8 / THINNING);
    tcase_add_loop_test(tests, in_memory_engines_equal_brute_force, 0, 2 + CW_HAS_GRAPHBLAS);
    tcase_add_loop_test(tests, in_memory_engines_cannot_add_to_a_merge, 0, 2 + CW_HAS_GRAPHBLAS);
    tcase_add_loop_test(tests, a_store_grown_piece_by_piece_equals_brute_force, 0, 40 / THINNING);
}
