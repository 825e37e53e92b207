/* Checksummed values in one LMDB file. Safe from any thread.
 *
 * Writes queue in memory and go to LMDB in batches; reads see them at once. Large values are read
 * with pread, not through the map, whose pages would count against the memory budget. */
#pragma once

#include "base/array.h"

typedef struct cw_database cw_database;

/* A read finds the newest version that is not newer than the one it asks for. */
typedef struct {
    uint32_t table;
    uint64_t index;
    uint32_t version;
} cw_key;

typedef enum {
    CW_DATABASE_SCRATCH, /* has no name on disk and is never synced; small ones stay in memory */
    CW_DATABASE_WRITE,
    CW_DATABASE_READ, /* a snapshot of the moment of opening */
} cw_database_mode;

/* `folder` holds the database, or for scratch merely picks the disk. */
cw_database *cw_database_open(const char *folder, cw_database_mode mode);
void cw_database_close(cw_database *database);

bool cw_database_put(cw_database *database, cw_key key, const void *data, size_t size);

/* A missing key gives an empty value. Eight bytes past the value may be read. */
bool cw_database_get(cw_database *database, cw_key key, cw_bytes *value);

/* Just the first bytes, which have a checksum of their own. */
enum { CW_HEAD_SIZE = 256 };
bool cw_database_get_head(cw_database *database, cw_key key, cw_bytes *head);

typedef struct {
    cw_key key;
    const void *data;
    size_t size;
} cw_keyed_value;

/* Puts these values in one transaction, after all that was put before. When it returns, all of that survives
 * a power cut. After a failed write, all later ones fail. */
bool cw_database_commit(cw_database *database, const cw_keyed_value *values, size_t count);

/* Deletes the keys that are not in use, and all but the newest version of the others. Call it after a commit,
 * while no other thread writes. */
typedef bool (*cw_key_test)(void *context, uint32_t table, uint64_t index);
bool cw_database_prune(cw_database *database, cw_key_test is_in_use, void *context);

/* Sets the error for a value that is missing or makes no sense. */
void cw_database_blame(const cw_database *database, const char *what);
#define cw_fail_damaged(database, what) (cw_database_blame(database, what), cw_failed())
