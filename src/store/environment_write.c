/* Writes and deletes values in LMDB's transactions. A transaction that finds the map full runs again in one
 * of twice the size, so a store needs no size in advance, and repeats one transaction for each doubling. */
#include "store/environment_parts.h"

#include "store/guard.h"
#include "store/pages.h"

#define WRITING "write the store"

enum { KEYS_PER_PRUNING = 4096 };

typedef struct transaction transaction;

/* Returns a code of LMDB. It may run more than once. */
typedef int (*change_step)(transaction *open, void *context);

struct transaction {
    cw_environment *environment;
    change_step change;
    void *context;
    MDB_txn *lmdb;
    MDB_cursor *cursor;
    bool frees_values;
};

static int run_transaction(void *context) {
    transaction *open = context;
    int code = mdb_txn_begin(open->environment->lmdb, NULL, 0, &open->lmdb);
    if (!code)
        code = mdb_cursor_open(open->lmdb, open->environment->tree, &open->cursor);
    if (!code)
        code = open->change(open, open->context);
    if (code)
        return code;
    MDB_txn *committed = open->lmdb;
    open->lmdb = NULL; /* even a failed commit ends it */
    return mdb_txn_commit(committed);
}

/* A thread may still be fetching a value that has been freed, and a later transaction may reuse its pages.
 * Finds from now on see the new values, so it is enough to wait for the fetches that are under way. */
static void wait_for_fetches(cw_environment *environment) {
    pthread_rwlock_wrlock(&environment->fetching);
    pthread_rwlock_unlock(&environment->fetching);
}

static bool transact(cw_environment *environment, change_step change, void *context) {
    for (;;) {
        transaction open = {.environment = environment, .change = change, .context = context};
        int code = cw_guarded(run_transaction, &open);
        if (open.lmdb)
            mdb_txn_abort(open.lmdb);

        bool was_full = code == MDB_MAP_FULL;
        pthread_mutex_lock(&environment->finding);
        if (open.frees_values)
            wait_for_fetches(environment);
        if (was_full)
            code = cw_environment_grow(environment);
        else if (environment->knows_pages)
            cw_residency_limit();
        pthread_mutex_unlock(&environment->finding);

        if (code || !was_full)
            return cw_lmdb_succeeded(environment, WRITING, code);
    }
}

/* Call before a value is replaced or deleted. Returns a code of LMDB. */
static int prepare_to_free(transaction *open, const MDB_val *value) {
    const cw_environment *environment = open->environment;
    open->frees_values = true;
    if (!environment->knows_pages)
        return MDB_SUCCESS;
    size_t offset = (uintptr_t)value->mv_data - (uintptr_t)environment->map.start;
    bool is_from_this_transaction = offset >= environment->map.size;
    if (is_from_this_transaction ||
        cw_pages_hold_value(environment->map.start, environment->page_size, offset, value->mv_size))
        return MDB_SUCCESS;
    return MDB_CORRUPTED;
}

static int put_entry(transaction *open, const cw_entry *entry) {
    cw_stored_key stored = cw_stored_key_of(entry->key);
    MDB_val key = {.mv_size = sizeof stored, .mv_data = &stored};
    MDB_val value = {.mv_size = entry->size, .mv_data = entry->value};
    MDB_val old = value;
    int code = mdb_cursor_put(open->cursor, &key, &old, MDB_NOOVERWRITE);
    if (code != MDB_KEYEXIST)
        return code;
    code = prepare_to_free(open, &old);
    if (code)
        return code;
    return mdb_cursor_put(open->cursor, &key, &value, 0);
}

typedef struct {
    const cw_entry *items;
    size_t count;
} entry_list;

static int put_entries(transaction *open, void *context) {
    const entry_list *entries = context;
    int code = MDB_SUCCESS;
    for (size_t i = 0; i < entries->count && !code; i++)
        code = put_entry(open, &entries->items[i]);
    return code;
}

bool cw_environment_write(cw_environment *environment, const cw_entry *entries, size_t count) {
    return transact(environment, put_entries, &(entry_list){.items = entries, .count = count});
}

typedef struct {
    cw_key_test is_in_use;
    void *context;
    cw_stored_key from;    /* where this transaction starts */
    cw_stored_key reached; /* the newest version of the last key that it has seen */
    bool has_ended;
} pruning;

static int prune_some(transaction *open, void *context) {
    pruning *state = context;
    MDB_val key = {.mv_size = sizeof state->from, .mv_data = &state->from};
    MDB_val value;
    int code = mdb_cursor_get(open->cursor, &key, &value, MDB_SET_RANGE);
    for (size_t seen = 0; !code && seen < KEYS_PER_PRUNING; seen++) {
        if (key.mv_size != sizeof state->from || memcmp(key.mv_data, &state->from, sizeof state->from) < 0)
            return MDB_CORRUPTED;
        bool is_outdated = seen > 0 && cw_is_version_of(&key, &state->reached);
        if (!is_outdated)
            memcpy(&state->reached, key.mv_data, sizeof state->reached);
        uint32_t table = be32toh(state->reached.table);
        uint64_t index = be64toh(state->reached.index);
        if (is_outdated || !state->is_in_use(state->context, table, index)) {
            code = prepare_to_free(open, &value);
            if (!code)
                code = mdb_cursor_del(open->cursor, 0);
        }
        if (!code)
            code = mdb_cursor_get(open->cursor, &key, &value, MDB_NEXT);
    }
    state->has_ended = code == MDB_NOTFOUND;
    if (state->has_ended)
        return MDB_SUCCESS;
    bool goes_in_circle = !code && memcmp(&state->reached, &state->from, sizeof state->from) == 0;
    return goes_in_circle ? MDB_CORRUPTED : code;
}

bool cw_environment_prune(cw_environment *environment, cw_key_test is_in_use, void *context) {
    pruning state = {.is_in_use = is_in_use, .context = context};
    while (!state.has_ended) {
        CW_TRY(transact(environment, prune_some, &state));
        state.from = state.reached;
    }
    return true;
}

bool cw_environment_sync(cw_environment *environment) {
    const int even_without_syncs = 1;
    return cw_lmdb_succeeded(environment, WRITING, mdb_env_sync(environment->lmdb, even_without_syncs));
}
