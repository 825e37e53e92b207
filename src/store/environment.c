#include "store/environment.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <lmdb.h>
#include <stdio.h>
#include <unistd.h>

#include "store/disposal.h"
#include "store/folder.h"
#include "store/mapping.h"
#include "store/pages.h"
#include "store/residency.h"
#include "store/scratch.h"

#define FIRST_MAP_SIZE (64 * CW_MIB)
#define LOCK_FILE_SIZE (8 * CW_KIB) /* for 126 readers, as LMDB has it */

enum { KEYS_PER_PRUNING = 4096, MOST_RESIZES = 1000 };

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
    uintptr_t last_leaf; /* that a find has touched, as its address in pages */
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

static bool succeeded(const cw_environment *environment, const char *action, int code) {
    if (code == MDB_SUCCESS)
        return true;
    if (code == CW_GUARD_TRIPPED)
        cw_error_set_damage(environment->folder, "its index points outside the file");
    else if (code == MDB_INVALID || code == MDB_VERSION_MISMATCH)
        cw_error_set_damage(environment->folder, "data.mdb is not an LMDB file");
    else if (code == MDB_READERS_FULL)
        cw_error_set(CW_ERROR_SYSTEM,
                     "%s: too many processes are using this store; wait until some have ended",
                     environment->folder);
    else if (code < 0)
        cw_error_set_damage(environment->folder, mdb_strerror(code));
    else
        cw_error_set_errno(environment->folder, action, code);
    return false;
}

static void on_failed_assertion(MDB_env *lmdb, const char *message) {
    (void)lmdb, (void)message;
    cw_guard_trip();
}

typedef struct {
    char text[PATH_MAX + 16];
} file_path;

static file_path path_in(const char *folder, const char *name) {
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

/* LMDB writes its lock file through a map, where a full disk would be a signal. Returns an errno value. */
static int reserve_lock_file(const char *folder) {
    int descriptor = open(path_in(folder, "lock.mdb").text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int code = posix_fallocate(descriptor, 0, LOCK_FILE_SIZE);
    close(descriptor);
    return code;
}

static int open_lmdb(cw_environment *environment, const char *folder, unsigned flags) {
    int code = flags & MDB_NOLOCK ? 0 : reserve_lock_file(folder);
    return code ? code : mdb_env_open(environment->lmdb, folder, flags | MDB_NOTLS | MDB_NORDAHEAD, 0666);
}

/* The files lose their names at once, so that a kill frees their space. */
static bool open_scratch_files(cw_environment *environment) {
    CW_SCOPED(cw_scratch_folder_close) cw_scratch_folder scratch = {0};
    CW_TRY(cw_scratch_folder_open(&scratch, environment->folder));
    return succeeded(environment, "create a temporary store",
                     open_lmdb(environment, scratch.path, MDB_NOSYNC));
}

static int open_named_files(void *context) {
    cw_environment *environment = context;
    /* Without the meta sync a power cut can undo the last batch, but never tear one. */
    unsigned flags = environment->mode == CW_DATABASE_READ ? MDB_RDONLY : MDB_NOMETASYNC;
    if (environment->mode == CW_DATABASE_READ && !cw_folder_is_shareable(environment->folder))
        flags |= MDB_NOLOCK;
    int code = open_lmdb(environment, environment->folder, flags);
    return code ? code : mdb_reader_check(environment->lmdb, NULL);
}

static int start_reading(void *context) {
    cw_environment *environment = context;
    int code = MDB_MAP_RESIZED; /* by a writer, unless damage makes it seem so for ever */
    for (int attempt = 0; code == MDB_MAP_RESIZED && attempt < MOST_RESIZES; attempt++)
        if (attempt == 0 || !(code = mdb_env_set_mapsize(environment->lmdb, 0)))
            code = mdb_txn_begin(environment->lmdb, NULL, MDB_RDONLY, &environment->reading);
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

static bool check_pages(cw_environment *environment) {
    MDB_stat tree;
    mdb_env_stat(environment->lmdb, &tree);
    mdb_env_get_fd(environment->lmdb, &environment->descriptor);
    environment->page_size = tree.ms_psize;
    return environment->mode == CW_DATABASE_SCRATCH ||
           cw_pages_check(environment->descriptor, environment->page_size, environment->folder);
}

/* A damaged count or size of pages makes LMDB ask for a map that no system can give. */
static bool open_named_store(cw_environment *environment) {
    int code = cw_guarded(open_named_files, environment);
    if (code == ENOMEM || code == EINVAL) {
        int descriptor = open(path_in(environment->folder, "data.mdb").text, O_RDONLY | O_CLOEXEC);
        bool sound = descriptor < 0 || cw_pages_check(descriptor, (size_t)getpagesize(), environment->folder);
        if (descriptor >= 0)
            close(descriptor);
        CW_TRY(sound);
    }
    return succeeded(environment, "open the store", code);
}

static bool open_files(cw_environment *environment) {
    const char *action = "open the store";
    CW_TRY(succeeded(environment, action, mdb_env_create(&environment->lmdb)));
    mdb_env_set_assert(environment->lmdb, on_failed_assertion);
    mdb_env_set_mapsize(environment->lmdb, FIRST_MAP_SIZE);
    CW_TRY(environment->mode == CW_DATABASE_SCRATCH ? open_scratch_files(environment)
                                                    : open_named_store(environment));
    return succeeded(environment, action, cw_guarded(start_reading, environment)) &&
           check_pages(environment) &&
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
    environment->last_leaf = (uintptr_t)key.mv_data / environment->page_size;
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
    uintptr_t leaf_before = environment->last_leaf;
    int code = cw_guarded(snapshot ? find_value : find_in_newest, &sought);
    if (!snapshot)
        mdb_txn_reset(environment->reading);
    if (environment->last_leaf != leaf_before)
        cw_residency_limit();
    return succeeded(environment, "read the store", code) && !sought.out_of_memory;
}

bool cw_environment_fetch(cw_environment *environment, uint64_t file_offset, uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(environment->descriptor, bytes + done, size - done, (off_t)(file_offset + done));
        if (got == 0 || (got < 0 && errno == EINVAL)) {
            cw_error_set_damage(environment->folder, "data.mdb is cut short");
            return false;
        }
        if (got < 0 && errno != EINTR)
            return cw_fail_errno(environment->folder, "read the store", errno);
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

typedef int (*change_step)(const cw_environment *environment, MDB_cursor *cursor, void *context);

typedef struct {
    cw_environment *environment;
    change_step change;
    void *context;
    MDB_txn *transaction;
} batch;

static int write_batch(void *context) {
    batch *written = context;
    MDB_cursor *cursor = NULL;
    int code = mdb_txn_begin(written->environment->lmdb, NULL, 0, &written->transaction);
    if (code || (code = mdb_cursor_open(written->transaction, written->environment->tree, &cursor)) ||
        (code = written->change(written->environment, cursor, written->context)))
        return code;
    MDB_txn *transaction = written->transaction;
    written->transaction = NULL; /* even a failed commit ends it */
    return mdb_txn_commit(transaction);
}

/* `change` runs again if the map has to grow. */
static bool transact(cw_environment *environment, change_step change, void *context,
                     pthread_mutex_t *finding) {
    int code;
    bool again;
    do {
        batch written = {environment, change, context, NULL};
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

typedef struct {
    const cw_entry *next, *end;
} entry_range;

/* What this transaction has written lies outside the map. */
static bool may_free(const cw_environment *environment, const MDB_val *value) {
    size_t offset = (uintptr_t)value->mv_data - (uintptr_t)environment->map.start;
    return offset >= environment->map.size ||
           cw_pages_hold_value(environment->map.start, environment->page_size, offset, value->mv_size);
}

static int put_entries(const cw_environment *environment, MDB_cursor *cursor, void *context) {
    int code = MDB_SUCCESS;
    for (entry_range left = *(entry_range *)context; left.next < left.end && !code; left.next++) {
        stored_key stored = store_key(left.next->key);
        MDB_val key = {sizeof stored, &stored}, value = {left.next->size, left.next->value};
        MDB_val old = value;
        code = mdb_cursor_put(cursor, &key, &old, MDB_NOOVERWRITE);
        if (code == MDB_KEYEXIST)
            code = may_free(environment, &old) ? mdb_cursor_put(cursor, &key, &value, 0) : MDB_CORRUPTED;
    }
    return code;
}

bool cw_environment_write(cw_environment *environment, const cw_entry *entries, size_t count,
                          pthread_mutex_t *finding) {
    return transact(environment, put_entries, &(entry_range){entries, entries + count}, finding);
}

typedef struct {
    cw_key_test is_in_use;
    void *context;
    stored_key from, reached;
    bool ended;
} pruning;

static int prune_some(const cw_environment *environment, MDB_cursor *cursor, void *context) {
    pruning *state = context;
    MDB_val key = {sizeof state->from, &state->from}, value;
    int code = mdb_cursor_get(cursor, &key, &value, MDB_SET_RANGE);
    for (size_t seen = 0; !code && seen < KEYS_PER_PRUNING; seen++) {
        if (key.mv_size != sizeof(stored_key) || memcmp(key.mv_data, &state->from, sizeof(stored_key)) < 0)
            return MDB_CORRUPTED;
        bool is_outdated = seen > 0 && is_version_of(&key, &state->reached);
        if (!is_outdated)
            memcpy(&state->reached, key.mv_data, sizeof state->reached);
        uint32_t table = be32toh(state->reached.table);
        if (is_outdated || !state->is_in_use(state->context, table, be64toh(state->reached.index)))
            code = may_free(environment, &value) ? mdb_cursor_del(cursor, 0) : MDB_CORRUPTED;
        code = code ? code : mdb_cursor_get(cursor, &key, &value, MDB_NEXT);
    }
    state->ended = code == MDB_NOTFOUND;
    if (!code && memcmp(&state->reached, &state->from, sizeof(stored_key)) == 0)
        return MDB_CORRUPTED; /* the keys go round in a circle */
    return state->ended ? MDB_SUCCESS : code;
}

bool cw_environment_prune(cw_environment *environment, cw_key_test is_in_use, void *context,
                          pthread_mutex_t *finding) {
    for (pruning state = {.is_in_use = is_in_use, .context = context}; !state.ended;
         state.from = state.reached)
        CW_TRY(transact(environment, prune_some, &state, finding));
    return true;
}

bool cw_environment_sync(cw_environment *environment) {
    return succeeded(environment, "write the store", mdb_env_sync(environment->lmdb, 1));
}
