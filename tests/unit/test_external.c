#include "external/components.h"
#include "external/join.h"
#include "external/ordinals.h"
#include "external/sorter.h"
#include "support.h"

enum { ROWS = 700 };

static void fill_column(cw_column *column, const cw_workspace *space, unsigned fields, const uint64_t *words,
                        size_t rows) {
    assert_ok(cw_column_open_scratch(column, space, CW_INTEGERS(fields)));
    assert_ok(cw_column_append(column, rows, words) && cw_column_flush(column));
}

static bool deal_rows(void *bins, cw_range range) {
    for (uint64_t row = range.first; row < range.end; row++) {
        size_t words = 2 + row % 17; /* some are larger than a page */
        uint64_t *record = cw_lane_add(cw_bins_lane(bins, range.lane), row % 31, words);
        CW_TRY(record);
        for (size_t i = 0; i < words; i++)
            record[i] = row;
    }
    return true;
}

static bool expect_rows(void *context, const uint64_t *words, size_t count) {
    uint64_t *next = context;
    for (size_t at = 0; at < count; at += 2 + *next % 17, *next += 31)
        if (words[at] != *next || words[at + 1 + *next % 17] != *next)
            return cw_fail("row %lu came in place of %lu", words[at], *next);
    return true;
}

static bool expect_bin(void *context, const cw_bin *bin) {
    uint64_t *next = (uint64_t *)context + bin->number;
    *next = bin->number;
    return cw_bin_read(bin, expect_rows, next);
}

START_TEST(bins_give_records_back_in_row_order) {
    cw_workspace space = TINY_SPACE;
    CW_AUTO_BINS *bins = cw_bins_open(&space, 31, 0);
    uint64_t next[31] = {0};
    assert_ok(bins && cw_in_lanes(&space, 0, ROWS, deal_rows, bins) && cw_bins_each(bins, expect_bin, next));
    for (size_t bin = 0; bin < 31; bin++)
        ck_assert_uint_ge(next[bin], ROWS);
}
END_TEST

START_TEST(join_gives_the_same_by_every_method) {
    cw_workspace space = TINY_SPACE;
    uint64_t state = 1, keys[ROWS], values[2 * ROWS], rows = (uint64_t[]){ROWS, ROWS, 40}[_i];
    for (size_t i = 0; i < ROWS; i++) {
        keys[i] = i % 9 == 0 ? CW_NONE : 2 * (_i == 0 ? i : random_below(&state, rows)) + i % 2;
        values[2 * i] = i * i;
        values[2 * i + 1] = random_below(&state, UINT64_MAX);
    }
    CW_AUTO_COLUMN key_column, table;
    fill_column(&key_column, &space, 1, keys, ROWS);
    fill_column(&table, &space, 2, values, rows);
    CW_AUTO_JOIN join;
    CW_AUTO cw_words found = {0};
    assert_ok(cw_join_open(&join, &space, &key_column.view, 10, 1, &table.view));
    assert_ok(cw_view_load(&join.view, 10, ROWS - 10, &found));
    ck_assert_int_eq(join.joined.database != NULL, _i == 1);
    ck_assert_int_eq(join.resident.items != NULL, _i == 2);
    for (size_t i = 20; i < 2 * (size_t)ROWS; i++)
        ck_assert_uint_eq(found.items[i - 20],
                          keys[i / 2] == CW_NONE ? CW_NONE : values[keys[i / 2] / 2 * 2 + i % 2]);
}
END_TEST

START_TEST(gather_refuses_a_key_past_the_table) {
    cw_workspace space = TINY_SPACE;
    CW_AUTO_COLUMN table;
    fill_column(&table, &space, 1, (uint64_t[]){5, 6}, 2);
    uint64_t found;
    assert_fails(cw_gather(&space, &table.view, (uint64_t[]){2}, 1, 0, &found), "this is a bug");
}
END_TEST

START_TEST(sorter_orders_by_both_keys_and_then_by_arrival) {
    cw_workspace space = TINY_SPACE;
    CW_AUTO_SORTER *sorter = cw_sorter_open(&space, 2);
    uint64_t state = 7, count = _i ? ROWS : 5, data[12] = {0}, last[3] = {0};
    for (data[0] = 1; data[0] <= count; data[0]++)
        assert_ok(
            cw_sorter_add(sorter, random_below(&state, 9), random_below(&state, 3), data, 8 + data[0] % 88));
    cw_sorted record;
    for (uint64_t i = 0; i < count; i++) {
        assert_ok(cw_sorter_next(sorter, &record) && record.found);
        uint64_t now[3] = {record.major, record.minor, *(const uint64_t *)record.data};
        size_t differing = now[0] != last[0] ? 0 : now[1] != last[1] ? 1 : 2;
        ck_assert_uint_gt(now[differing], last[differing]);
        ck_assert_uint_eq(record.size, 8 + now[2] % 88);
        memcpy(last, now, sizeof last);
    }
    assert_ok(cw_sorter_next(sorter, &record) && !record.found);
}
END_TEST

START_TEST(components_have_their_least_node_as_root) {
    cw_workspace space = TINY_SPACE;
    enum { LINKS = 500 };
    uint64_t state = (uint64_t)_i << 32, links[2 * LINKS], expected[ROWS], found[ROWS];
    for (size_t i = 0; i < CW_LENGTH(links); i++)
        links[i] = random_below(&state, ROWS);
    for (size_t i = 0; i < ROWS; i++)
        expected[i] = i;
    for (size_t round = 0; round < ROWS; round++)
        for (size_t i = 0; i < CW_LENGTH(links); i++)
            expected[links[i]] = CW_MIN(expected[links[i]], expected[links[i ^ 1]]);
    CW_AUTO_COLUMN link_column, roots = {0};
    fill_column(&link_column, &space, 2, links, LINKS);
    assert_ok(cw_components(&space, ROWS, &link_column.view, &roots) &&
              cw_column_read(&roots, 0, ROWS, found));
    ck_assert_mem_eq(found, expected, sizeof found);
}
END_TEST

START_TEST(ordinals_count_the_members_before_a_row) {
    cw_workspace space = TINY_SPACE;
    uint64_t values[ROWS];
    for (size_t i = 0; i < ROWS; i++)
        values[i] = i % 3;
    CW_AUTO_ORDINALS ordinals;
    assert_ok(cw_ordinals_open(&ordinals, &space) && cw_ordinals_add(&ordinals, values, 70, 0) &&
              cw_ordinals_add(&ordinals, values + 70, ROWS - 70, 0) && cw_ordinals_finish(&ordinals));
    for (uint64_t i = 0; i < ROWS; i++) {
        cw_ordinal_row row;
        assert_ok(cw_column_read(&ordinals.table, i >> CW_ORDINAL_SHIFT, 1, &row));
        ck_assert_uint_eq(cw_ordinal(row, i), (i + 2) / 3);
    }
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_test(tests, bins_give_records_back_in_row_order);
    tcase_add_loop_test(tests, join_gives_the_same_by_every_method, 0, 3);
    tcase_add_test(tests, gather_refuses_a_key_past_the_table);
    tcase_add_loop_test(tests, sorter_orders_by_both_keys_and_then_by_arrival, 0, 2);
    tcase_add_loop_test(tests, components_have_their_least_node_as_root, 0, 4);
    tcase_add_test(tests, ordinals_count_the_members_before_a_row);
}
