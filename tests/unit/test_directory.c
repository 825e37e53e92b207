#include <float.h>
#include <math.h>

#include "store/root.h"
#include "support.h"

static cw_store_contents contents;
static cw_layout layout;
static cw_directory directory;

static bool parse(const char *text) {
    cw_layout_make(&layout, &contents);
    return cw_directory_parse(&layout, cw_span_of(text), "s", &directory);
}

/* Gives a new store this directory, with the checksums that it needs, and opens it. */
static cw_store *open_with_directory(const char *text) {
    const cw_store_options options = {.folder = "s"};
    cw_store *store = cw_store_open(&options);
    assert_ok(store);
    cw_store_close(&store);
    cw_database *database = cw_database_open("s", CW_DATABASE_WRITE);
    cw_keyed_value record = {.key = {.table = CW_ROOT_TABLE, .index = 1}, .data = text, .size = strlen(text)};
    assert_ok(database && cw_database_commit(database, &record, 1));
    cw_database_close(database);
    return cw_store_open(&options);
}

START_TEST(every_table_and_value_comes_back_under_its_own_name) {
    const double reals[] = {0.1, -0.0, DBL_MAX, DBL_TRUE_MIN, INFINITY, -INFINITY};
    assert_ok(parse(""));
    for (size_t i = 0; i < layout.value_count; i++)
        directory.mark.values[i] =
            layout.values[i].is_real ? cw_bits(reals[i % CW_LENGTH(reals)]) : UINT64_MAX - i;
    for (size_t i = 0; i < layout.table_count; i++) {
        directory.mark.rows[i] = 1000 + i;
        directory.numbers[i] = (uint32_t)(5000 - i);
    }
    cw_directory written = directory;
    CW_AUTO cw_text text = {0};
    cw_directory_put(&layout, &written, &text);
    assert_ok(parse(cw_text_string(&text)));
    ck_assert_mem_eq(&directory.mark, &written.mark, sizeof written.mark);
    ck_assert_mem_eq(directory.numbers, written.numbers, sizeof written.numbers);
}
END_TEST

START_TEST(tables_that_are_not_named_are_empty_and_get_unused_numbers) {
    assert_ok(parse("weld/positions 4 in 900\ninput/points 5 in 3\n"));
    for (size_t i = 0; i < layout.table_count; i++) {
        const cw_column *column = layout.tables[i].column;
        bool is_points = column == &contents.input.points;
        bool is_positions = column == &contents.complexes[CW_STEP_WELD].own_positions;
        ck_assert_uint_eq(directory.mark.rows[i], is_points ? 5 : is_positions ? 4 : 0);
        if (is_points || is_positions)
            ck_assert_uint_eq(directory.numbers[i], is_points ? 3 : 900);
        else
            ck_assert_uint_gt(directory.numbers[i], 900);
        for (size_t other = 0; other < i; other++)
            ck_assert(directory.numbers[other] != directory.numbers[i]);
    }
}
END_TEST

START_TEST(a_store_that_names_no_table_and_no_step_opens) {
    CW_AUTO_STORE *store = open_with_directory("store/block-shift 13\n");
    assert_ok(store);
    for (cw_step step = CW_STEP_WELD + 1; step < CW_STEPS; step++)
        ck_assert_int_eq(cw_store_step_state(store, step), CW_STEP_UNWANTED);
    ck_assert_ptr_eq(cw_result(store), cw_store_weld(store));
    ck_assert_uint_eq(cw_source_count(store), 0);
}
END_TEST

static const char *const newer_lines[] = {
    "store/later-value 1\n",
    "input/later-table 7 in 300\n",
    "later-step/state 3\n",
};

START_TEST(a_name_of_a_later_release_is_refused_and_named) {
    CW_AUTO cw_text text = {0};
    cw_put_format(&text, "store/block-shift 13\n%s", newer_lines[_i]);
    assert_fails(open_with_directory(cw_text_string(&text)), "use a newer cellweld");
    ck_assert_ptr_nonnull(strstr(cw_last_error()->message, "later-"));
    ck_assert_int_eq(cw_last_error()->kind, CW_ERROR_INPUT);
}
END_TEST

static const char *const malformed_texts[] = {
    "store/keep",
    "store/keep 1",
    "store/keep \n",
    "store/keep  1\n",
    "store/keep -1\n",
    "store/keep 1.5\n",
    "store/keep 18446744073709551616\n",
    "store/keep 1\nstore/keep 1\n",
    "store/epsilon small\n",
    "\n",
    " 1\n",
    "st\033re/keep 1\n",
    "input/points 5\n",
    "input/points 5 in 0\n",
    "input/points 5 in 4294967295\n",
    "input/points 18446744073709551615 in 1\n",
    "input/points 5 in 1\ninput/points 5 in 2\n",
    "input/points 5 in 1\nweld/positions 5 in 1\n",
};

START_TEST(malformed_text_is_damage) {
    assert_fails(parse(malformed_texts[_i]), "s: the store is damaged (its directory is malformed)");
    ck_assert_int_eq(cw_last_error()->kind, CW_ERROR_DAMAGE);
}
END_TEST

static const char *const impossible_values[] = {
    "store/epsilon 1\n",
    "store/block-shift 14\n",
    "store/block-shift 13\nstore/epsilon nan\n",
    "store/block-shift 13\nstore/epsilon -1\n",
    "store/block-shift 13\nstore/keep 2\n",
    "store/block-shift 13\ninput/orientation 3\n",
    "store/block-shift 13\nsplit-edges/state 4\n",
};

START_TEST(an_impossible_value_is_damage) {
    assert_fails(open_with_directory(impossible_values[_i]), "its directory is malformed");
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_test(tests, every_table_and_value_comes_back_under_its_own_name);
    tcase_add_test(tests, tables_that_are_not_named_are_empty_and_get_unused_numbers);
    tcase_add_test(tests, a_store_that_names_no_table_and_no_step_opens);
    tcase_add_loop_test(tests, a_name_of_a_later_release_is_refused_and_named, 0, CW_LENGTH(newer_lines));
    tcase_add_loop_test(tests, malformed_text_is_damage, 0, CW_LENGTH(malformed_texts));
    tcase_add_loop_test(tests, an_impossible_value_is_damage, 0, CW_LENGTH(impossible_values));
}
