#include "store/environment.h"

#include <endian.h>
#include <errno.h>
#include <lmdb.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "store/disposal.h"
#include "store/mapping.h"
#include "store/residency.h"

#define FIRST_MAP_SIZE (64 * CW_MIB)

struct cw_environment {
    const char *folder;
    cw_database_mode mode;
    MDB_env *lmdb;
    MDB_dbi tree;
    MDB_txn *reading; /* reset between finds, unless it is a reader's snapshot */
    MDB_cursor *cursor;
    int descriptor;
    size_t page_size;
    cw_mapped_file map;
};

/* Big-endian, so that LMDB's byte order is the keys' order; the newest version comes first. */
typedef struct __attribute__((packed)) {
    uint32_t table;
    uint64_t index;
    uint32_t version;
} stored_key;

static stored_key store_key(cw_key key) {
    return (stored_key){htobe32(key.table), htobe64(key.index), htobe32(~key.version)};
}

static bool is_version_of(const MDB_val *found, const stored_key *key) {
    return found->mv_size == sizeof *key && memcmp(found->mv_data, key, offsetof(stored_key, version)) == 0;
}

void cw_environment_blame(const char *folder, const char *what) {
    cw_error_set(CW_ERROR_SYSTEM,
                 "%s: the store is damaged (%s); restore it from a copy, or delete it and merge again",
                 folder, what);
}

static bool succeeded(const cw_environment *environment, const char *action, int code) {
    if (code == MDB_SUCCESS)
        return true;
    if (code == CW_GUARD_TRIPPED)
        cw_environment_blame(environment->folder, "its index points outside the file");
    else if (code == MDB_INVALID || code == MDB_VERSION_MISMATCH)
        cw_environment_blame(environment->folder, "data.mdb is not an LMDB file");
    else if (code < 0)
        cw_environment_blame(environment->folder, mdb_strerror(code));
    else
        cw_error_set_errno(environment->folder, action, code);
    return false;
}

static void on_failed_assertion(MDB_env *lmdb, const char *message) {
    (void)lmdb, (void)message;
    cw_guard_trip();
}

/* The files lose their names at once, so that no kill can leave them behind. */
static bool open_scratch_files(cw_environment *environment, unsigned flags) {
    CW_AUTO cw_text path = {0};
    cw_put_format(&path, "%s/.cellweld-XXXXXX", environment->folder);
    size_t length = path.count;
    CW_TRY(cw_text_room(&path, sizeof "-lock") && cw_text_string(&path));
    int descriptor = mkstemp(path.items);
    if (descriptor < 0)
        return cw_fail_errno(environment->folder, "create a temporary store", errno);
    close(descriptor);
    int code = mdb_env_open(environment->lmdb, path.items, flags | MDB_NOSUBDIR | MDB_NOSYNC, 0600);
    unlink(path.items);
    memcpy(path.items + length, "-lock", sizeof "-lock");
    unlink(path.items);
    return succeeded(environment, "create a temporary store", code);
}

static int open_named_files(void *context) {
    cw_environment *environment = context;
    unsigned flags = MDB_NOTLS | MDB_NORDAHEAD;
    /* Without the meta sync a power cut can undo the last batch, but never tear one. */
    flags |= environment->mode == CW_DATABASE_READ ? MDB_RDONLY : MDB_NOMETASYNC;
    /* Nobody can be writing in a folder that is closed to writing. */
    if (environment->mode == CW_DATABASE_READ && access(environment->folder, W_OK) != 0)
        flags |= MDB_NOLOCK;
    int code = mdb_env_open(environment->lmdb, environment->folder, flags, 0666);
    return code ? code : mdb_reader_check(environment->lmdb, NULL);
}

static int start_reading(void *context) {
    cw_environment *environment = context;
    int code;
    while ((code = mdb_txn_begin(environment->lmdb, NULL, MDB_RDONLY, &environment->reading)) ==
           MDB_MAP_RESIZED)
        if ((code = mdb_env_set_mapsize(environment->lmdb, 0)))
            break;
    if (code || (code = mdb_dbi_open(environment->reading, NULL, 0, &environment->tree)) ||
        (code = mdb_cursor_open(environment->reading, environment->tree, &environment->cursor)))
        return code;
    if (environment->mode != CW_DATABASE_READ)
        mdb_txn_reset(environment->reading);
    return MDB_SUCCESS;
}

/* LMDB does not tell where its map is. The kernel does. */
static int locate_map(cw_environment *environment) {
    MDB_envinfo info;
    mdb_env_info(environment->lmdb, &info);
    environment->map = (cw_mapped_file){cw_find_mapping(environment->descriptor), info.me_mapsize};
    if (!environment->map.start)
        return errno;
    cw_residency_enrol(&environment->map);
    return MDB_SUCCESS;
}

static bool check_length(cw_environment *environment) {
    MDB_stat tree;
    struct stat file;
    mdb_env_stat(environment->lmdb, &tree);
    mdb_env_get_fd(environment->lmdb, &environment->descriptor);
    environment->page_size = tree.ms_psize;
    if (fstat(environment->descriptor, &file) != 0)
        return cw_fail_errno(environment->folder, "open the store", errno);
    /* Not the last page number: pages freed in the transaction that made them are never written. */
    uint64_t pages_in_use = tree.ms_branch_pages + tree.ms_leaf_pages + tree.ms_overflow_pages;
    if ((uint64_t)file.st_size / tree.ms_psize >= pages_in_use + 2)
        return true;
    cw_environment_blame(environment->folder, "data.mdb is cut short");
    return false;
}

static bool open_files(cw_environment *environment) {
    const char *action = "open the store";
    CW_TRY(succeeded(environment, action, mdb_env_create(&environment->lmdb)));
    mdb_env_set_assert(environment->lmdb, on_failed_assertion);
    mdb_env_set_mapsize(environment->lmdb, FIRST_MAP_SIZE);
    if (environment->mode == CW_DATABASE_SCRATCH)
        CW_TRY(open_scratch_files(environment, MDB_NOTLS | MDB_NORDAHEAD));
    else
        CW_TRY(succeeded(environment, action, cw_guarded(open_named_files, environment)));
    return succeeded(environment, action, cw_guarded(start_reading, environment)) &&
           check_length(environment) &&
           succeeded(environment, "find the store's map", locate_map(environment));
}

cw_environment *cw_environment_open(const char *folder, cw_database_mode mode) {
    cw_environment *environment = cw_allocate(sizeof *environment);
    CW_TRY(environment);
    *environment = (cw_environment){.folder = folder, .mode = mode};
    if (open_files(environment))
        return environment;
    cw_environment_close(environment);
    return NULL;
}

void cw_environment_close(cw_environment *environment) {
    if (!environment)
        return;
    cw_residency_withdraw(&environment->map);
    if (environment->cursor)
        mdb_cursor_close(environment->cursor);
    if (environment->reading)
        mdb_txn_abort(environment->reading);
    bool nameless = environment->mode == CW_DATABASE_SCRATCH && environment->map.start;
    int last = nameless ? dup(environment->descriptor) : -1;
    if (environment->lmdb)
        mdb_env_close(environment->lmdb);
    if (last >= 0)
        cw_close_in_background(last);
    cw_free(environment);
}

bool cw_environment_is_empty(cw_environment *environment) {
    MDB_stat tree;
    return mdb_env_stat(environment->lmdb, &tree) == MDB_SUCCESS && tree.ms_entries == 0;
}

typedef struct {
    cw_environment *environment;
    stored_key key;
    cw_bytes *value;
    uint64_t *file_offset;
    bool out_of_memory;
} search;

static int find_value(void *context) {
    search *sought = context;
    cw_environment *environment = sought->environment;
    MDB_val key = {sizeof sought->key, &sought->key}, value;
    int code = mdb_cursor_get(environment->cursor, &key, &value, MDB_SET_RANGE);
    if (code)
        return code == MDB_NOTFOUND ? MDB_SUCCESS : code;
    if (!is_version_of(&key, &sought->key))
        return MDB_SUCCESS;
    if (value.mv_size > environment->map.size)
        return MDB_CORRUPTED;
    if (!cw_resize(sought->value, value.mv_size))
        sought->out_of_memory = true;
    else if (value.mv_size > environment->page_size / 2)
        *sought->file_offset = (uint64_t)((char *)value.mv_data - environment->map.start);
    else
        memcpy(sought->value->items, value.mv_data, value.mv_size);
    return MDB_SUCCESS;
}

static int find_in_newest(void *context) {
    cw_environment *environment = ((search *)context)->environment;
    int code = mdb_txn_renew(environment->reading);
    if (code)
        return code;
    code = mdb_cursor_renew(environment->reading, environment->cursor);
    return code ? code : find_value(context);
}

bool cw_environment_find(cw_environment *environment, cw_key key, cw_bytes *value, uint64_t *file_offset) {
    search sought = {environment, store_key(key), value, NULL, false};
    sought.file_offset = file_offset;
    bool snapshot = environment->mode == CW_DATABASE_READ;
    int code = cw_guarded(snapshot ? find_value : find_in_newest, &sought);
    if (!snapshot)
        mdb_txn_reset(environment->reading);
    cw_residency_limit();
    return succeeded(environment, "read the store", code) && !sought.out_of_memory;
}

bool cw_environment_fetch(cw_environment *environment, uint64_t file_offset, cw_bytes *value) {
    for (size_t done = 0; done < value->count;) {
        ssize_t got = pread(environment->descriptor, value->items + done, value->count - done,
                            (off_t)(file_offset + done));
        if (got == 0 || (got < 0 && errno == EINVAL)) {
            cw_environment_blame(environment->folder, "data.mdb is cut short");
            return false;
        }
        if (got < 0 && errno != EINTR)
            return cw_fail_errno(environment->folder, "read the store", errno);
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

typedef struct {
    cw_environment *environment;
    const cw_entry *entries;
    size_t count;
    MDB_txn *transaction;
} batch;

/* The cursor is on the version just written; the next one stays and those after it go. */
static int discard_old_versions(MDB_cursor *cursor, const stored_key *written) {
    MDB_val key, value;
    for (int older = 0; older < 2; older++)
        if (mdb_cursor_get(cursor, &key, &value, MDB_NEXT) != MDB_SUCCESS || !is_version_of(&key, written))
            return MDB_SUCCESS;
    return mdb_cursor_del(cursor, 0);
}

static int write_batch(void *context) {
    batch *written = context;
    MDB_cursor *cursor = NULL;
    int code = mdb_txn_begin(written->environment->lmdb, NULL, 0, &written->transaction);
    if (!code)
        code = mdb_cursor_open(written->transaction, written->environment->tree, &cursor);
    for (size_t i = 0; i < written->count && !code; i++) {
        const cw_entry *entry = &written->entries[i];
        stored_key stored = store_key(entry->key);
        MDB_val key = {sizeof stored, &stored}, value = {entry->size, entry->value};
        code = mdb_cursor_put(cursor, &key, &value, 0);
        if (!code && entry->key.version > 1)
            code = discard_old_versions(cursor, &stored);
    }
    if (code)
        return code;
    MDB_txn *transaction = written->transaction;
    written->transaction = NULL; /* even a failed commit ends it */
    return mdb_txn_commit(transaction);
}

bool cw_environment_write(cw_environment *environment, const cw_entry *entries, size_t count,
                          pthread_mutex_t *finding) {
    int code;
    bool again;
    do {
        batch written = {environment, entries, count, NULL};
        code = cw_guarded(write_batch, &written);
        if (written.transaction)
            mdb_txn_abort(written.transaction);
        again = code == MDB_MAP_FULL;
        pthread_mutex_lock(finding);
        if (again) {
            cw_residency_withdraw(&environment->map);
            code = mdb_env_set_mapsize(environment->lmdb, 2 * environment->map.size);
            code = code ? code : locate_map(environment);
        } else {
            cw_residency_limit();
        }
        pthread_mutex_unlock(finding);
    } while (again && !code);
    return succeeded(environment, "write the store", code);
}

bool cw_environment_sync(cw_environment *environment) {
    return succeeded(environment, "write the store", mdb_env_sync(environment->lmdb, 1));
}
