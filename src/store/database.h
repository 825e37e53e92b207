/* Checksummed values in one LMDB file. Safe from any thread. A read sees every write before it. */
#pragma once

#include "base/array.h"
#include "store/key.h"

typedef struct cw_database cw_database;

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
bool cw_database_prune(cw_database *database, cw_key_test is_in_use, void *context);

/* Sets the error for a value that is missing or makes no sense. */
void cw_database_blame(const cw_database *database, const char *what);
#define cw_fail_damaged(database, what) (cw_database_blame(database, what), cw_failed())
