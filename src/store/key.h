/* What a database and the LMDB environment below it both speak of. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A read finds the newest version that is not newer than the one it asks for. */
typedef struct {
    uint32_t table;
    uint64_t index;
    uint32_t version;
} cw_key;

typedef bool (*cw_key_test)(void *context, uint32_t table, uint64_t index);

typedef enum {
    CW_DATABASE_SCRATCH, /* has no name on disk and is never synced; small ones stay in memory */
    CW_DATABASE_WRITE,
    CW_DATABASE_READ, /* a snapshot of the moment of opening */
} cw_database_mode;
