#include "store/database.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>

#include "base/fault.h"
#include "base/hash.h"
#include "base/progress.h"
#include "store/environment.h"

enum { MOST_QUEUED = 512 };

/* Each value ends in this. */
typedef struct {
    uint64_t of_head, of_all;
} checksums;

typedef struct {
    CW_ARRAY(cw_entry) entries;
    size_t bytes;
} queue;

struct cw_database {
    char *folder;
    cw_database_mode mode;
    size_t batch_bytes;
    pthread_mutex_t lock; /* guards both queues, and reading from the environment */
    queue filling, writing;
    cw_environment *environment;
    pthread_mutex_t writer; /* held from swapping the queues until their commit; guards `failure` */
    cw_error failure;
    bool broken;
};

void cw_database_blame(const cw_database *database, const char *what) {
    if (database->mode == CW_DATABASE_SCRATCH)
        cw_error_set(CW_ERROR_SYSTEM, "temporary data in %s is damaged (%s); check that disk",
                     database->folder, what);
    else
        cw_error_set_damage(database->folder, what);
}

cw_database *cw_database_open(const char *folder, cw_database_mode mode) {
    cw_database *database = cw_allocate_zeroed(sizeof *database);
    CW_TRY(database);
    database->mode = mode;
    /* Each durable batch costs a sync, so it is as large as the budget allows. */
    database->batch_bytes = mode == CW_DATABASE_SCRATCH
                                ? 256 * CW_KIB
                                : CW_CLAMP(cw_memory_budget() / 64, 1 * CW_MIB, 4 * CW_MIB);
    pthread_mutex_init(&database->lock, NULL);
    pthread_mutex_init(&database->writer, NULL);
    database->folder = cw_duplicate(folder);
    if (database->folder && mode != CW_DATABASE_SCRATCH)
        database->environment = cw_environment_open(folder, mode);
    if (database->folder && (database->environment || mode == CW_DATABASE_SCRATCH))
        return database;
    cw_database_close(database);
    return NULL;
}

static void empty_queue(queue *emptied) {
    for (size_t i = 0; i < emptied->entries.count; i++)
        cw_free(emptied->entries.items[i].value);
    emptied->entries.count = 0;
    emptied->bytes = 0;
}

void cw_database_close(cw_database *database) {
    if (!database)
        return;
    cw_environment_close(database->environment);
    empty_queue(&database->filling);
    empty_queue(&database->writing);
    cw_free(database->filling.entries.items);
    cw_free(database->writing.entries.items);
    cw_free(database->folder);
    cw_free(database);
}

static uint64_t checksum_of(cw_key key, const void *data, size_t size) {
    return cw_mix(cw_hash(data, size, 0), cw_mix(key.table, key.index));
}

static bool is_full(const cw_database *database) {
    return database->filling.bytes >= database->batch_bytes || database->filling.entries.count >= MOST_QUEUED;
}

static bool write_queue(cw_database *database) {
    if (!database->environment) {
        cw_environment *opened = cw_environment_open(database->folder, database->mode);
        CW_TRY(opened);
        pthread_mutex_lock(&database->lock);
        database->environment = opened;
        pthread_mutex_unlock(&database->lock);
    }
    if (cw_fault_strikes(CW_FAULT_COMMIT))
        return cw_fail_errno(database->folder, "write the store", ENOSPC);
    cw_traffic_add(CW_TRAFFIC_WRITTEN, database->writing.bytes);
    return cw_environment_write(database->environment, database->writing.entries.items,
                                database->writing.entries.count, &database->lock);
}

/* The queue that failed stays where it is, so that what was put can still be read. */
static bool drain(cw_database *database, bool only_if_full) {
    pthread_mutex_lock(&database->writer);
    pthread_mutex_lock(&database->lock);
    bool due = !database->broken && (only_if_full ? is_full(database) : database->filling.entries.count > 0);
    if (due) {
        queue spare = database->writing;
        database->writing = database->filling;
        database->filling = spare;
    }
    pthread_mutex_unlock(&database->lock);
    if (due && write_queue(database)) {
        pthread_mutex_lock(&database->lock);
        empty_queue(&database->writing);
        pthread_mutex_unlock(&database->lock);
    } else if (due) {
        database->broken = true;
        database->failure = *cw_last_error();
    }
    bool sound = !database->broken;
    if (!sound)
        *cw_last_error() = database->failure;
    pthread_mutex_unlock(&database->writer);
    return sound;
}

static bool seal(cw_keyed_value value, cw_entry *entry) {
    size_t size = value.size + sizeof(checksums);
    *entry = (cw_entry){.key = value.key, .value = cw_allocate(size), .size = size};
    CW_TRY(entry->value);
    checksums sums = {.of_head = checksum_of(value.key, value.data, CW_MIN(value.size, CW_HEAD_SIZE)),
                      .of_all = checksum_of(value.key, value.data, value.size)};
    memcpy(entry->value, value.data, value.size);
    memcpy(entry->value + value.size, &sums, sizeof sums);
    return true;
}

/* All entries join the queue or none does, so they go to LMDB in one transaction. */
static bool enqueue(cw_database *database, const cw_entry *entries, size_t count, bool *full) {
    pthread_mutex_lock(&database->lock);
    bool queued = cw_append(&database->filling.entries, entries, count);
    for (size_t i = 0; queued && i < count; i++)
        database->filling.bytes += entries[i].size;
    *full = is_full(database);
    pthread_mutex_unlock(&database->lock);
    return queued;
}

bool cw_database_put(cw_database *database, cw_key key, const void *data, size_t size) {
    cw_entry entry;
    bool full;
    CW_TRY(seal((cw_keyed_value){.key = key, .data = data, .size = size}, &entry));
    if (!enqueue(database, &entry, 1, &full)) {
        cw_free(entry.value);
        return false;
    }
    return !full || drain(database, true);
}

static void free_queue(queue *freed) {
    empty_queue(freed);
    cw_free(freed->entries.items);
}

bool cw_database_commit(cw_database *database, const cw_keyed_value *values, size_t count) {
    assert(database->mode == CW_DATABASE_WRITE);
    CW_SCOPED(free_queue) queue sealed = {0};
    CW_TRY(cw_reserve(&sealed.entries, count));
    for (; sealed.entries.count < count; sealed.entries.count++)
        CW_TRY(seal(values[sealed.entries.count], &sealed.entries.items[sealed.entries.count]));
    bool full;
    CW_TRY(enqueue(database, sealed.entries.items, count, &full));
    sealed.entries.count = 0; /* the database owns their values now */
    CW_TRY(drain(database, false));
    return cw_environment_sync(database->environment);
}

static const cw_entry *find_queued(const queue *searched, cw_key key) {
    for (size_t i = searched->entries.count; i-- > 0;) {
        const cw_entry *queued = &searched->entries.items[i];
        if (queued->key.index == key.index && queued->key.table == key.table &&
            queued->key.version <= key.version)
            return queued;
    }
    return NULL;
}

static bool read_value(cw_database *database, cw_key key, bool only_head, cw_bytes *value) {
    value->count = 0;
    uint64_t file_offset = 0;
    pthread_mutex_lock(&database->lock);
    const cw_entry *queued = find_queued(&database->filling, key);
    if (!queued)
        queued = find_queued(&database->writing, key);
    cw_environment *environment = database->environment;
    bool found = queued ? cw_append(value, queued->value, queued->size)
                        : !environment || cw_environment_find(environment, key, value, &file_offset);
    pthread_mutex_unlock(&database->lock);
    CW_TRY(found);
    if (value->count == 0)
        return true;
    if (value->count <= sizeof(checksums))
        return cw_fail_damaged(database, "a block is cut short");
    size_t size = value->count - sizeof(checksums);
    value->count = only_head ? CW_MIN(size, CW_HEAD_SIZE) : size;
    if (file_offset && only_head)
        CW_TRY(cw_environment_fetch(environment, file_offset, value->items, value->count) &&
               cw_environment_fetch(environment, file_offset + size, value->items + size, sizeof(checksums)));
    else if (file_offset)
        CW_TRY(cw_environment_fetch(environment, file_offset, value->items, size + sizeof(checksums)));
    if (!queued)
        cw_traffic_add(CW_TRAFFIC_READ, value->count + sizeof(checksums));
    checksums sums;
    memcpy(&sums, value->items + size, sizeof sums);
    return (sums.of_head == checksum_of(key, value->items, CW_MIN(size, CW_HEAD_SIZE)) &&
            (only_head || sums.of_all == checksum_of(key, value->items, size))) ||
           cw_fail_damaged(database, "a block fails its checksum");
}

bool cw_database_get(cw_database *database, cw_key key, cw_bytes *value) {
    return read_value(database, key, false, value);
}

bool cw_database_get_head(cw_database *database, cw_key key, cw_bytes *head) {
    return read_value(database, key, true, head);
}

bool cw_database_prune(cw_database *database, cw_key_test is_in_use, void *context) {
    CW_TRY(cw_environment_prune(database->environment, is_in_use, context, &database->lock));
    return cw_environment_sync(database->environment);
}
