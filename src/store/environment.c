/* Opens and closes an LMDB environment, and puts its codes into words.
 *
 * LMDB takes its file on trust. So the head of a store's file is checked before LMDB opens it, and the index
 * before the first key is sought. That check is the cost of opening; a scratch file is new, and needs none.
 */
#include "store/environment_parts.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "store/disposal.h"
#include "store/folder.h"
#include "store/guard.h"
#include "store/mapping.h"
#include "store/pages.h"
#include "store/scratch.h"

#define FIRST_MAP_SIZE (64 * CW_MIB)
#define LOCK_FILE_SIZE (8 * CW_KIB) /* for 126 readers, as LMDB has it */
#define OPENING "open the store"

enum { MOST_RESIZES = 1000 };

bool cw_lmdb_succeeded(const cw_environment *environment, const char *action, int code) {
    const char *folder = environment->folder;
    switch (code) {
    case MDB_SUCCESS:
        return true;
    case CW_GUARD_TRIPPED:
        return cw_fail_damaged_store(folder, "its index points outside the file");
    case MDB_INVALID:
    case MDB_VERSION_MISMATCH:
        return cw_fail_damaged_store(folder, "data.mdb is not an LMDB file");
    case MDB_READERS_FULL:
        return cw_fail_system("%s: too many processes are using this store; wait until some have ended",
                              folder);
    case MDB_BAD_RSLOT:
    case MDB_TLS_FULL:
    case MDB_TXN_FULL:
        return cw_fail_bug(mdb_strerror(code));
    default:
        if (code < 0)
            return cw_fail_damaged_store(folder, mdb_strerror(code));
        return cw_fail_errno(folder, action, code);
    }
}

static void on_failed_assertion(MDB_env *lmdb, const char *message) {
    (void)lmdb;
    (void)message;
    cw_guard_trip();
}

static int open_file_in(const char *folder, const char *name, int flags) {
    char path[PATH_MAX + sizeof "/data.mdb"];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return open(path, flags | O_CLOEXEC, 0666);
}

/* LMDB writes its lock file through a map, where a full disk would be a signal. Returns an errno value. */
static int reserve_lock_file(const char *folder) {
    int descriptor = open_file_in(folder, "lock.mdb", O_RDWR | O_CREAT);
    if (descriptor < 0)
        return errno;
    int code = posix_fallocate(descriptor, 0, LOCK_FILE_SIZE);
    close(descriptor);
    return code;
}

static int open_lmdb(cw_environment *environment, const char *folder, unsigned flags) {
    int code = flags & MDB_NOLOCK ? 0 : reserve_lock_file(folder);
    if (code)
        return code;
    return mdb_env_open(environment->lmdb, folder, flags | MDB_NOTLS | MDB_NORDAHEAD, 0666);
}

/* The files lose their names at once, so that a kill frees their space. */
static bool open_scratch(cw_environment *environment) {
    CW_SCOPED(cw_scratch_folder_close) cw_scratch_folder scratch = {0};
    CW_TRY(cw_scratch_folder_open(&scratch, environment->folder));
    int code = open_lmdb(environment, scratch.path, MDB_NOSYNC);
    return cw_lmdb_succeeded(environment, "create a temporary store", code);
}

static int open_named_files(void *context) {
    cw_environment *environment = context;
    /* Without the meta sync a power cut can undo the last transaction, but never tear one. */
    unsigned flags = environment->mode == CW_DATABASE_READ ? MDB_RDONLY : MDB_NOMETASYNC;
    if (environment->mode == CW_DATABASE_READ && !cw_folder_is_shareable(environment->folder))
        flags |= MDB_NOLOCK;
    int code = open_lmdb(environment, environment->folder, flags);
    if (code)
        return code;
    return mdb_reader_check(environment->lmdb, NULL);
}

/* LMDB creates a file that is missing, and reports any other cause for which it cannot be opened. */
static bool check_head(const char *folder) {
    int descriptor = open_file_in(folder, "data.mdb", O_RDONLY);
    if (descriptor < 0)
        return true;
    bool is_sound = cw_pages_check_head(descriptor, folder);
    close(descriptor);
    return is_sound;
}

static bool open_named(cw_environment *environment) {
    if (environment->knows_pages)
        CW_TRY(check_head(environment->folder));
    return cw_lmdb_succeeded(environment, OPENING, cw_guarded(open_named_files, environment));
}

/* A writer may enlarge the map at any moment, and damage can make that seem so for ever. */
static int begin_reading(cw_environment *environment) {
    int code = mdb_txn_begin(environment->lmdb, NULL, MDB_RDONLY, &environment->reading);
    for (int resizes = 0; code == MDB_MAP_RESIZED && resizes < MOST_RESIZES; resizes++) {
        code = mdb_env_set_mapsize(environment->lmdb, 0);
        if (!code)
            code = mdb_txn_begin(environment->lmdb, NULL, MDB_RDONLY, &environment->reading);
    }
    return code;
}

static int open_cursor(void *context) {
    cw_environment *environment = context;
    int code = begin_reading(environment);
    if (!code)
        code = mdb_dbi_open(environment->reading, NULL, 0, &environment->tree);
    if (!code)
        code = mdb_cursor_open(environment->reading, environment->tree, &environment->cursor);
    if (!code && environment->mode != CW_DATABASE_READ)
        mdb_txn_reset(environment->reading);
    return code;
}

static int locate_map(cw_environment *environment) {
    MDB_envinfo info;
    mdb_env_info(environment->lmdb, &info);
    environment->map = (cw_mapped_file){.size = info.me_mapsize};
    if (!environment->knows_pages)
        return MDB_SUCCESS;
    environment->map.start = cw_find_mapping(environment->descriptor);
    if (!environment->map.start)
        return errno;
    cw_residency_enrol(&environment->map);
    return MDB_SUCCESS;
}

int cw_environment_grow(cw_environment *environment) {
    cw_residency_withdraw(&environment->map);
    int code = mdb_env_set_mapsize(environment->lmdb, 2 * environment->map.size);
    if (code)
        return code;
    return locate_map(environment);
}

static bool open_files(cw_environment *environment) {
    bool is_scratch = environment->mode == CW_DATABASE_SCRATCH;
    CW_TRY(cw_lmdb_succeeded(environment, OPENING, mdb_env_create(&environment->lmdb)));
    mdb_env_set_assert(environment->lmdb, on_failed_assertion);
    mdb_env_set_mapsize(environment->lmdb, FIRST_MAP_SIZE);
    CW_TRY(is_scratch ? open_scratch(environment) : open_named(environment));
    CW_TRY(cw_lmdb_succeeded(environment, OPENING, cw_guarded(open_cursor, environment)));

    MDB_stat tree;
    mdb_env_stat(environment->lmdb, &tree);
    environment->page_size = tree.ms_psize;
    mdb_env_get_fd(environment->lmdb, &environment->descriptor);
    if (environment->knows_pages && !is_scratch)
        CW_TRY(cw_pages_check_index(environment->descriptor, environment->folder));
    return cw_lmdb_succeeded(environment, "find the store's map", locate_map(environment));
}

cw_environment *cw_environment_open(const char *folder, cw_database_mode mode) {
    cw_environment *environment = cw_allocate(sizeof *environment);
    CW_TRY(environment);
    *environment = (cw_environment){
        .folder = folder,
        .mode = mode,
        .knows_pages = cw_pages_are_known(),
        .descriptor = -1,
        .finding = PTHREAD_MUTEX_INITIALIZER,
        .fetching = PTHREAD_RWLOCK_INITIALIZER,
    };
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
    bool is_nameless = environment->mode == CW_DATABASE_SCRATCH && environment->descriptor >= 0;
    int last_descriptor = is_nameless ? dup(environment->descriptor) : -1;
    if (environment->lmdb)
        mdb_env_close(environment->lmdb);
    if (last_descriptor >= 0)
        cw_close_in_background(last_descriptor);
    cw_free(environment);
}
