/* What environment.c, which opens LMDB, gives to environment_read.c and environment_write.c. */
#pragma once

#include <endian.h>
#include <lmdb.h>
#include <pthread.h>

#include "store/environment.h"
#include "store/residency.h"

struct cw_environment {
    const char *folder;
    cw_database_mode mode;
    /* Otherwise LMDB is used through its interface alone: no page is checked, values are copied from the map,
     * and the kernel decides how much of the map stays in memory. */
    bool knows_pages;

    MDB_env *lmdb;
    MDB_dbi tree;
    int descriptor; /* of data.mdb; -1 until it is open */
    size_t page_size;

    pthread_mutex_t finding; /* guards the next four */
    cw_mapped_file map;      /* has a start only if the pages are known */
    MDB_txn *reading;        /* reset between finds, unless it is a reader's snapshot */
    MDB_cursor *cursor;
    uintptr_t last_leaf; /* that a find has touched, as its address in pages */

    /* Shared by all threads that have found a value and are still fetching it from the file. It is only ever
     * taken under `finding`, so a writer that waits for it cannot starve. */
    pthread_rwlock_t fetching;
};

/* Big-endian, so that LMDB's order of bytes is the keys' order; the newest version comes first. */
typedef struct __attribute__((packed)) {
    uint32_t table;
    uint64_t index;
    uint32_t version;
} cw_stored_key;

static inline cw_stored_key cw_stored_key_of(cw_key key) {
    return (cw_stored_key){
        .table = htobe32(key.table), .index = htobe64(key.index), .version = htobe32(~key.version)};
}

static inline bool cw_is_version_of(const MDB_val *found, const cw_stored_key *key) {
    return found->mv_size == sizeof *key &&
           memcmp(found->mv_data, key, offsetof(cw_stored_key, version)) == 0;
}

/* Sets the error for a code of LMDB or of a guard, unless it is MDB_SUCCESS. */
bool cw_lmdb_succeeded(const cw_environment *environment, const char *action, int code);

/* Maps the file anew at twice the size. Call it under `finding`. Returns a code of LMDB. */
int cw_environment_grow(cw_environment *environment);
