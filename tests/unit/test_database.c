#include <pthread.h>
#include <stdatomic.h>

#include "store/column.h"
#include "support.h"

/* Larger than the queue of a scratch database, so that each put is a transaction. */
enum { VALUE_BYTES = 2 << 20, ROUNDS = 200 / THINNING, READERS = 8 };

static const cw_key replaced_key = {.table = 1};

typedef struct {
    cw_database *database;
    atomic_bool has_ended;
    atomic_int failed_reads;
} race;

static void *read_until_end(void *context) {
    race *shared = context;
    CW_AUTO cw_bytes value = {0};
    while (!shared->has_ended)
        if (!cw_database_get(shared->database, replaced_key, &value) || value.count != VALUE_BYTES)
            shared->failed_reads++;
    return NULL;
}

/* The writer also fills another key, which takes the pages that the first one has given up. */
START_TEST(a_value_is_read_whole_while_it_is_replaced) {
    static uint8_t value[VALUE_BYTES];
    race shared = {.database = cw_database_open(".", CW_DATABASE_SCRATCH)};
    assert_ok(shared.database && cw_database_put(shared.database, replaced_key, value, sizeof value));
    pthread_t readers[READERS];
    for (size_t i = 0; i < READERS; i++)
        ck_assert_int_eq(pthread_create(&readers[i], NULL, read_until_end, &shared), 0);
    for (int round = 1; round <= ROUNDS; round++) {
        memset(value, round, sizeof value);
        cw_key key = {.table = round % 4 == 0 ? replaced_key.table : replaced_key.table + 1};
        assert_ok(cw_database_put(shared.database, key, value, sizeof value));
    }
    shared.has_ended = true;
    for (size_t i = 0; i < READERS; i++)
        pthread_join(readers[i], NULL);
    cw_database_close(shared.database);
    ck_assert_int_eq(shared.failed_reads, 0);
}
END_TEST

START_TEST(a_row_past_the_end_is_a_bug_and_a_lost_block_is_damage) {
    cw_database *database = cw_database_open(".", CW_DATABASE_WRITE);
    assert_ok(database);
    cw_column column;
    cw_column_init(&column, database, 1, CW_INTEGERS(1), 2);
    assert_ok(cw_column_append(&column, 3, (uint64_t[]){7, 8, 9}) && cw_column_flush(&column));
    uint64_t row;
    assert_fails(cw_column_read(&column, 3, 1, &row), "this is a bug");
    ck_assert_int_eq(cw_last_error()->kind, CW_ERROR_BUG);

    column.table = 2; /* which has no blocks */
    assert_fails(cw_column_read(&column, 0, 1, &row), "the store is damaged");
    ck_assert_int_eq(cw_last_error()->kind, CW_ERROR_DAMAGE);
    cw_column_close(&column);
    cw_database_close(database);
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_test(tests, a_value_is_read_whole_while_it_is_replaced);
    tcase_add_test(tests, a_row_past_the_end_is_a_bug_and_a_lost_block_is_damage);
}
