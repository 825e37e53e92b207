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
    tcase_add_loop_test(tests, stream_engine_equals_brute_force, 0, 8);
    tcase_add_loop_test(tests, a_store_grown_piece_by_piece_equals_brute_force, 0, 40);
}
