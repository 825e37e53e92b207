/* LMDB itself, with its traps disarmed. Only database.c uses this, and it does the locking:
 * one thread finds at a time, one writes at a time, and any number fetch. */
#pragma once

#include <pthread.h>

#include "store/database.h"

typedef struct cw_environment cw_environment;

typedef struct {
    cw_key key;
    uint8_t *value;
    size_t size;
} cw_entry;

cw_environment *cw_environment_open(const char *folder, cw_database_mode mode);
void cw_environment_close(cw_environment *environment);

/* Sizes `value`, to 0 for a missing key. A small value is copied and `file_offset` is 0;
 * a large one is left for cw_environment_fetch. */
bool cw_environment_find(cw_environment *environment, cw_key key, cw_bytes *value, uint64_t *file_offset);
bool cw_environment_fetch(cw_environment *environment, uint64_t file_offset, uint8_t *bytes, size_t size);

/* One transaction. It takes `finding`, the callers' lock around finds, while it enlarges the map. */
bool cw_environment_write(cw_environment *environment, const cw_entry *entries, size_t count,
                          pthread_mutex_t *finding);

/* See cw_database_prune. It takes as many transactions as it needs. */
bool cw_environment_prune(cw_environment *environment, cw_key_test is_in_use, void *context,
                          pthread_mutex_t *finding);
bool cw_environment_sync(cw_environment *environment);
