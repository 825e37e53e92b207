/* Seals values with checksums, and queues them on their way to LMDB.
 *
 * A transaction costs far more than a value, so values wait in one queue while the other is written, and
 * reads look in both before they ask LMDB. A scratch database that never fills its queue never gets a file.
 * The two queues hold up to 8 MiB for a store, and half a MiB for scratch. */
#include "store/database.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>

#include "base/fault.h"
#include "base/hash.h"
#include "base/progress.h"
#include "store/environment.h"

/* A queue is full at this many values, or at its size in bytes. Writing a store's queue costs a sync, so that
 * one is as large as the budget allows. */
enum { MOST_QUEUED = 512, QUEUES_IN_BUDGET = 64 };
#define SCRATCH_QUEUE_BYTES (256 * CW_KIB)
#define LEAST_QUEUE_BYTES (1 * CW_MIB)
#define MOST_QUEUE_BYTES (4 * CW_MIB)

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
    size_t queue_bytes;
    pthread_mutex_t lock; /* guards the next three */
    queue filling, writing;
    cw_environment *environment; /* of scratch, NULL until the first queue is written */
    pthread_mutex_t writer;      /* held from swapping the queues until their commit; guards `failure` */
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

static size_t queue_bytes_for(cw_database_mode mode) {
    if (mode == CW_DATABASE_SCRATCH)
        return SCRATCH_QUEUE_BYTES;
    return CW_CLAMP(cw_memory_budget() / QUEUES_IN_BUDGET, LEAST_QUEUE_BYTES, MOST_QUEUE_BYTES);
}

static bool open_folder(cw_database *database, const char *folder) {
    database->folder = cw_duplicate(folder);
    CW_TRY(database->folder);
    if (database->mode == CW_DATABASE_SCRATCH)
        return true;
    database->environment = cw_environment_open(database->folder, database->mode);
    return database->environment != NULL;
}

cw_database *cw_database_open(const char *folder, cw_database_mode mode) {
    cw_database *database = cw_allocate(sizeof *database);
    CW_TRY(database);
    *database = (cw_database){
        .mode = mode,
        .queue_bytes = queue_bytes_for(mode),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .writer = PTHREAD_MUTEX_INITIALIZER,
    };
    if (open_folder(database, folder))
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

static void free_queue(queue *freed) {
    empty_queue(freed);
    cw_free(freed->entries.items);
}

void cw_database_close(cw_database *database) {
    if (!database)
        return;
    cw_environment_close(database->environment);
    free_queue(&database->filling);
    free_queue(&database->writing);
    cw_free(database->folder);
    cw_free(database);
}

static uint64_t checksum_of(cw_key key, const void *data, size_t size) {
    return cw_mix(cw_hash(data, size, 0), cw_mix(key.table, key.index));
}

static bool is_full(const cw_database *database) {
    return database->filling.bytes >= database->queue_bytes || database->filling.entries.count >= MOST_QUEUED;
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
                                database->writing.entries.count);
}

typedef enum { IF_FULL, IF_ANY } drain_condition;

static bool swap_queues(cw_database *database, drain_condition condition) {
    pthread_mutex_lock(&database->lock);
    bool is_due = condition == IF_FULL ? is_full(database) : database->filling.entries.count > 0;
    if (is_due) {
        queue spare = database->writing;
        assert(spare.entries.count == 0);
        database->writing = database->filling;
        database->filling = spare;
    }
    pthread_mutex_unlock(&database->lock);
    return is_due;
}

/* A queue that fails stays where it is, so that what was put can still be read. */
static bool drain(cw_database *database, drain_condition condition) {
    pthread_mutex_lock(&database->writer);
    if (database->broken) {
        *cw_last_error() = database->failure;
    } else if (swap_queues(database, condition)) {
        if (write_queue(database)) {
            pthread_mutex_lock(&database->lock);
            empty_queue(&database->writing);
            pthread_mutex_unlock(&database->lock);
        } else {
            database->broken = true;
            database->failure = *cw_last_error();
        }
    }
    bool is_sound = !database->broken;
    pthread_mutex_unlock(&database->writer);
    return is_sound;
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
    assert(database->mode != CW_DATABASE_READ && size > 0);
    cw_entry entry;
    bool full;
    CW_TRY(seal((cw_keyed_value){.key = key, .data = data, .size = size}, &entry));
    if (!enqueue(database, &entry, 1, &full)) {
        cw_free(entry.value);
        return false;
    }
    return !full || drain(database, IF_FULL);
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
    CW_TRY(drain(database, IF_ANY));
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

/* A value leaves the queue only after its commit, so what is not found there is in LMDB, or nowhere. */
static bool read_sealed(cw_database *database, cw_key key, size_t wanted_bytes, cw_bytes *sealed) {
    sealed->count = 0;
    pthread_mutex_lock(&database->lock);
    const cw_entry *queued = find_queued(&database->filling, key);
    if (!queued)
        queued = find_queued(&database->writing, key);
    bool is_copied = queued && cw_append(sealed, queued->value, queued->size);
    cw_environment *environment = database->environment;
    pthread_mutex_unlock(&database->lock);
    if (queued)
        return is_copied;
    if (!environment)
        return true;

    cw_value_ends wanted = {.head = wanted_bytes, .tail = sizeof(checksums)};
    CW_TRY(cw_environment_read(environment, key, wanted, sealed));
    if (sealed->count > sizeof(checksums))
        cw_traffic_add(CW_TRAFFIC_READ, CW_MIN(sealed->count - wanted.tail, wanted.head) + wanted.tail);
    return true;
}

static bool read_value(cw_database *database, cw_key key, bool only_head, cw_bytes *value) {
    CW_TRY(read_sealed(database, key, only_head ? CW_HEAD_SIZE : SIZE_MAX, value));
    if (value->count == 0)
        return true;
    if (value->count <= sizeof(checksums))
        return cw_fail_damaged(database, "a block is cut short");

    size_t size = value->count - sizeof(checksums);
    size_t head_size = CW_MIN(size, CW_HEAD_SIZE);
    value->count = only_head ? head_size : size;
    checksums sums;
    memcpy(&sums, value->items + size, sizeof sums);
    bool is_sound = sums.of_head == checksum_of(key, value->items, head_size);
    if (is_sound && !only_head)
        is_sound = sums.of_all == checksum_of(key, value->items, size);
    return is_sound || cw_fail_damaged(database, "a block fails its checksum");
}

bool cw_database_get(cw_database *database, cw_key key, cw_bytes *value) {
    return read_value(database, key, false, value);
}

bool cw_database_get_head(cw_database *database, cw_key key, cw_bytes *head) {
    return read_value(database, key, true, head);
}

bool cw_database_prune(cw_database *database, cw_key_test is_in_use, void *context) {
    CW_TRY(cw_environment_prune(database->environment, is_in_use, context));
    return cw_environment_sync(database->environment);
}
