/* Reads a value in two steps: one thread at a time finds it in LMDB's index, and then fetches it from the
 * file with pread, beside any number of others. Read through the map, its pages would count against the
 * budget.
 *
 * The read transaction ends with the find, so that all threads share one of LMDB's 126 places for readers. It
 * is the lock `fetching` that keeps a writer from reusing the value's pages until the fetch has ended. */
#include "store/environment_parts.h"

#include <errno.h>
#include <unistd.h>

#include "store/guard.h"
#include "store/pages.h"

typedef struct {
    cw_environment *environment;
    cw_stored_key key;
    cw_bytes *value;
    uint64_t file_offset; /* of a value that is left to be fetched, or 0 */
    bool is_out_of_memory;
} search;

static int find_value(void *context) {
    search *sought = context;
    cw_environment *environment = sought->environment;
    MDB_val key = {.mv_size = sizeof sought->key, .mv_data = &sought->key};
    MDB_val value;
    int code = mdb_cursor_get(environment->cursor, &key, &value, MDB_SET_RANGE);
    if (code)
        return code == MDB_NOTFOUND ? MDB_SUCCESS : code;
    environment->last_leaf = (uintptr_t)key.mv_data / environment->page_size;
    if (!cw_is_version_of(&key, &sought->key))
        return MDB_SUCCESS;
    if (value.mv_size > environment->map.size)
        return MDB_CORRUPTED;

    if (!cw_resize(sought->value, value.mv_size))
        sought->is_out_of_memory = true;
    else if (environment->knows_pages && cw_pages_are_its_own(environment->page_size, value.mv_size))
        sought->file_offset = (uint64_t)((char *)value.mv_data - environment->map.start);
    else
        memcpy(sought->value->items, value.mv_data, value.mv_size);
    return MDB_SUCCESS;
}

static int find_in_newest(void *context) {
    const search *sought = context;
    cw_environment *environment = sought->environment;
    int code = mdb_txn_renew(environment->reading);
    if (!code)
        code = mdb_cursor_renew(environment->reading, environment->cursor);
    if (!code)
        code = find_value(context);
    return code;
}

/* If it leaves a value to be fetched, it holds `fetching`. */
static bool find(search *sought) {
    cw_environment *environment = sought->environment;
    bool is_snapshot = environment->mode == CW_DATABASE_READ;
    pthread_mutex_lock(&environment->finding);
    uintptr_t leaf_before = environment->last_leaf;
    int code = cw_guarded(is_snapshot ? find_value : find_in_newest, sought);
    if (sought->file_offset)
        pthread_rwlock_rdlock(&environment->fetching);
    if (!is_snapshot)
        mdb_txn_reset(environment->reading);
    if (environment->knows_pages && environment->last_leaf != leaf_before)
        cw_residency_limit();
    pthread_mutex_unlock(&environment->finding);
    return cw_lmdb_succeeded(environment, "read the store", code) && !sought->is_out_of_memory;
}

/* Fetches the bytes of the value from `first` to `end`. */
static bool fetch(const search *found, size_t first, size_t end) {
    const cw_environment *environment = found->environment;
    while (first < end) {
        off_t offset = (off_t)(found->file_offset + first);
        ssize_t got = pread(environment->descriptor, found->value->items + first, end - first, offset);
        if (got > 0)
            first += (size_t)got;
        else if (got == 0 || errno == EINVAL)
            return cw_fail_damaged_store(environment->folder, "data.mdb is cut short");
        else if (errno != EINTR)
            return cw_fail_errno(environment->folder, "read the store", errno);
    }
    return true;
}

static bool fetch_ends(const search *found, cw_value_ends wanted) {
    size_t size = found->value->count;
    if (wanted.head >= size || wanted.tail >= size - wanted.head)
        return fetch(found, 0, size);
    CW_TRY(fetch(found, 0, wanted.head));
    return fetch(found, size - wanted.tail, size);
}

bool cw_environment_read(cw_environment *environment, cw_key key, cw_value_ends wanted, cw_bytes *value) {
    search sought = {.environment = environment, .key = cw_stored_key_of(key), .value = value};
    value->count = 0;
    bool is_found = find(&sought);
    if (!sought.file_offset)
        return is_found;
    bool is_fetched = fetch_ends(&sought, wanted);
    pthread_rwlock_unlock(&environment->fetching);
    return is_fetched;
}
