/* LMDB itself, with its traps disarmed. Only database.c uses this. Any number of threads may read at once,
 * beside one that writes. */
#pragma once

#include "base/array.h"
#include "store/key.h"

typedef struct cw_environment cw_environment;

typedef struct {
    cw_key key;
    uint8_t *value;
    size_t size;
} cw_entry;

/* Borrows `folder`. */
cw_environment *cw_environment_open(const char *folder, cw_database_mode mode);
void cw_environment_close(cw_environment *environment);

/* How many bytes are wanted from each end of a value. Those between them may be left unread. */
typedef struct {
    size_t head, tail;
} cw_value_ends;

/* Gives `value` the size of the whole value, which is 0 for a missing key. */
bool cw_environment_read(cw_environment *environment, cw_key key, cw_value_ends wanted, cw_bytes *value);

/* One transaction. */
bool cw_environment_write(cw_environment *environment, const cw_entry *entries, size_t count);

/* See cw_database_prune. It takes as many transactions as it needs. */
bool cw_environment_prune(cw_environment *environment, cw_key_test is_in_use, void *context);
bool cw_environment_sync(cw_environment *environment);
