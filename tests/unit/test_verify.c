#include <stdio.h>

#include "analysis/verify.h"
#include "input/chunk.h"
#include "soup.h"
#include "support.h"

/* Two tetrahedra that share a face, and a triangle with a corner in the middle of one of their edges.
 * The second solid lacks its last face if `open`. */
static cw_store *merge_solids(const char *folder, cw_orientation orientation, bool open) {
    static const double points[][3] = {{0, 0, 0}, {2, 0, 0},  {0, 2, 0}, {0, 0, 2},  {0, 0, 0}, {0, 2, 0},
                                       {2, 0, 0}, {0, 0, -2}, {1, 0, 0}, {1, -1, 0}, {2, -1, 0}};
    static const uint64_t rings[][3] = {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}, {4, 6, 5},
                                        {4, 5, 7}, {5, 6, 7}, {6, 4, 7}, {8, 9, 10}};
    static const cw_import_options options;
    cw_store *store = cw_store_open(&(cw_store_options){.folder = folder, .threads = 2, .block_shift = 2});
    CW_AUTO_IMPORT import = {0};
    CW_AUTO_CHUNK chunk = {&import};
    assert_ok(store && cw_import_begin(&import, store, &options, "solids", "test"));
    import.source.featureless = true;
    assert_ok(cw_import_orient(&import, orientation) &&
              cw_chunk_add_points(&chunk, *points, CW_LENGTH(points)));
    for (size_t i = 0; i < CW_LENGTH(rings); i++)
        assert_ok(cw_chunk_add_ring(&chunk, rings[i], 3));
    assert_ok(cw_chunk_add_chain(&chunk, 3, (uint64_t[]){0, 2, 4, 6}, 4));
    assert_ok(cw_chunk_add_chain(&chunk, 3, (uint64_t[]){8, 10, 12, 14}, open ? 3 : 4));
    assert_ok(cw_chunk_store(&chunk, NULL) && cw_import_end(&import) && merge_all(store, &cw_stream_engine));
    return store;
}

/* `part` is a part of one of the faults, or NULL if there should be none. Returns the open solids. */
static uint64_t expect_fault(cw_store *store, const char *part) {
    CW_SCOPED(cw_verification_free) cw_verification verified = {0};
    assert_ok(cw_verify(store, &verified));
    const char *faults = cw_text_string(&verified.faults);
    ck_assert_msg(part ? memmem(faults, verified.faults.count, part, strlen(part)) != NULL : !*faults,
                  "expected \"%s\", got \"%s\"", part ? part : "", faults);
    return verified.open[3];
}

/* Writes the column again, with good checksums. */
static void flip_bits(cw_column *column, size_t word, uint64_t bits) {
    CW_AUTO cw_words rows = {0};
    assert_ok(cw_view_load(&column->view, 0, cw_rows(column), &rows));
    ck_assert_uint_lt(word, rows.count);
    rows.items[word] ^= bits;
    assert_ok(cw_column_write(column, 0, cw_rows(column), rows.items) && cw_column_flush(column));
}

START_TEST(random_merges_hold) {
    static soup given;
    for (uint64_t seed = 10 * (uint64_t)_i; seed < 10 * (uint64_t)_i + 10; seed++) {
        soup_make(&given, seed);
        CW_AUTO_STORE *store = soup_open_store(&given, NULL, seed);
        for (size_t piece = 0; piece < SOUP_PIECES; piece++)
            assert_ok(soup_import(&given, piece, store));
        assert_ok(merge_all(store, &cw_stream_engine));
        expect_fault(store, NULL);
        assert_ok(cw_split_edges(store) && cw_merge_finish(store));
        expect_fault(store, NULL);
    }
}
END_TEST

START_TEST(an_open_solid_is_no_fault) {
    cw_store *writer = merge_solids("store", _i % 2 ? CW_ORIENTED : CW_UNORIENTED, _i / 2);
    cw_store_close(&writer);
    CW_AUTO_STORE *reader = cw_store_open(&(cw_store_options){.folder = "store", .read_only = true});
    assert_ok(reader);
    ck_assert_uint_eq(expect_fault(reader, NULL), (uint64_t)_i / 2);
}
END_TEST

START_TEST(every_wrong_sign_is_found) {
    CW_AUTO_STORE *store = merge_solids(NULL, CW_ORIENTED, false);
    for (unsigned dimension = 2; dimension <= 3; dimension++) {
        cw_column *terms = &cw_store_complex_to_change(store, CW_STEP_WELD)->cells[dimension].chains.items;
        for (size_t i = 0; i < cw_rows(terms); i++) {
            flip_bits(terms, i, 1);
            expect_fault(store, dimension == 2 ? "Δ1·P1 differs from P2·δ1" : "Δ2·P2 differs from P3·δ2");
            expect_fault(store, dimension == 2 ? "δ1·δ0 is not zero in 1 of" : "δ2·δ1 is not zero in 1 of");
            flip_bits(terms, i, 1);
        }
    }
    expect_fault(store, NULL);
}
END_TEST

START_TEST(every_wrong_map_entry_is_found) {
    CW_AUTO_STORE *store = merge_solids(NULL, _i ? CW_ORIENTED : CW_UNORIENTED, false);
    for (unsigned dimension = 0; dimension <= 3; dimension++) {
        cw_column *map = &cw_store_complex_to_change(store, CW_STEP_WELD)->cells[dimension].map;
        for (size_t i = 0; i < cw_rows(map); i += THINNING) {
            for (uint64_t bits = _i ? 1 : 2; bits <= 64; bits *= 2) {
                flip_bits(map, i, bits);
                CW_SCOPED(cw_verification_free) cw_verification verified = {0};
                assert_ok(cw_verify(store, &verified));
                ck_assert_msg(verified.faults.count, "dimension %u, row %zu, bits %lu", dimension, i, bits);
                flip_bits(map, i, bits);
            }
        }
    }
}
END_TEST

START_TEST(wrong_counts_are_found) {
    CW_AUTO_STORE *store = merge_solids(NULL, CW_ORIENTED, false);
    cw_store_complex_to_change(store, CW_STEP_WELD)->cells[2].tally.collapsed++;
    expect_fault(store, "in dimension 2, the counts do not add up");
    cw_store_complex_to_change(store, CW_STEP_WELD)->cells[2].tally.collapsed--;
    flip_bits(&cw_store_input_to_change(store)->cells[1].items, 3, 1 << 20);
    expect_fault(store, "refers to a row that is not there");
    /* Its checksum holds, so the program has written it, and the disk is not to blame. */
    ck_assert_int_eq(cw_last_error()->kind, CW_ERROR_BUG);
    ck_assert_ptr_null(strstr(cw_last_error()->message, "delete"));
}
END_TEST

START_TEST(a_wrong_split_is_found) {
    CW_AUTO_STORE *store = merge_solids(NULL, CW_ORIENTED, false);
    assert_ok(cw_split_edges(store) && cw_merge_finish(store));
    ck_assert_uint_eq(cw_cell_count(cw_result(store), 1), 13);
    expect_fault(store, NULL);
    cw_complex *split = cw_store_complex_to_change(store, CW_STEP_SPLIT_EDGES);
    const struct {
        cw_column *column;
        const char *fault;
    } cases[] = {
        {&split->cells[1].chains.items, "after splitting edges: Δ0·P0 differs"},
        {&split->cells[2].chains.items, "after splitting edges: Δ1·P1 differs"},
        {&split->cells[3].chains.items, "after splitting edges: Δ2·P2 differs"},
        {&split->cells[1].map,
         "after splitting edges: in dimension 1, input cell 2 maps to a class out of order"},
        {&split->cells[1].fragment_ends, "after splitting edges: Δ0·P0 differs"},
    };
    flip_bits(cases[_i].column, 1, 1);
    expect_fault(store, cases[_i].fault);
}
END_TEST

/* No identity reads the record of a source, so only its checksum can tell. */
START_TEST(a_damaged_block_is_found) {
    cw_store *writer = merge_solids("store", CW_ORIENTED, false);
    cw_column *records = &cw_store_input_to_change(writer)->sources.items;
    CW_AUTO cw_bytes block = {0}, file = {0};
    assert_ok(cw_column_block(records, 0, &block, &(cw_block){0}) && cw_resize(&file, 16 * CW_MIB));
    cw_store_close(&writer);
    FILE *data = fopen("store/data.mdb", "r+b");
    uint8_t *end = file.items + fread(file.items, 1, file.count, data), *at = file.items;
    while ((at = memmem(at, (size_t)(end - at), block.items, block.count)))
        at[block.count - 1] ^= 1;
    rewind(data);
    fwrite(file.items, 1, (size_t)(end - file.items), data);
    fclose(data);
    CW_AUTO_STORE *reader = cw_store_open(&(cw_store_options){.folder = "store", .read_only = true});
    assert_ok(reader);
    expect_fault(reader, "fails its checksum");
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, random_merges_hold, 0, 4 / THINNING);
    tcase_add_loop_test(tests, an_open_solid_is_no_fault, 0, 4);
    tcase_add_test(tests, every_wrong_sign_is_found);
    tcase_add_loop_test(tests, every_wrong_map_entry_is_found, 0, 2);
    tcase_add_test(tests, wrong_counts_are_found);
    tcase_add_loop_test(tests, a_wrong_split_is_found, 0, 5);
    tcase_add_test(tests, a_damaged_block_is_found);
}
