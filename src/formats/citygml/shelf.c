/* Keeps records in one scratch column, in the order in which they come, which is near the order in which they
 * are needed. A second column has the hash and the place of each, sorted; memory holds the first hash of each
 * of its windows. So a look-up reads one window of each column at most, and a filter of bits answers for most
 * ids that have no record. */
#include "formats/citygml/shelf.h"

#include <stdatomic.h>

#include "base/hash.h"
#include "external/cache.h"
#include "external/sorter.h"

enum {
    PARTS_FOR_SORTING = 4,
    PARTS_FOR_FILTER = 32,
    MOST_FILTER_BYTES = 16 * CW_MIB,
    WORD = sizeof(uint64_t)
};

/* A wish is one more kind of hash in the filter. */
enum { WISH = CW_SHELVED_GROUP + 1 };

enum { HASH, PLACE, INDEX_FIELDS };

/* The id and the parts follow it. */
typedef struct {
    uint64_t id_size, sizes[CW_SHELVED_PARTS];
} record_header;

struct cw_shelf {
    cw_workspace space;
    pthread_mutex_t lock;
    atomic_bool is_used, has_wishes;
    bool is_sealed;
    cw_words filter;
    cw_column records, index;
    cw_words unwritten; /* the end of the column that is growing */
    cw_sorter *sorter;
    cw_words fences;
    cw_cache record_cache, index_cache;
};

cw_shelf *cw_shelf_open(const cw_workspace *space) {
    cw_shelf *shelf = cw_allocate(sizeof *shelf);
    CW_TRY(shelf);
    *shelf = (cw_shelf){.space = *space, .lock = PTHREAD_MUTEX_INITIALIZER};
    return shelf;
}

void cw_shelf_close(cw_shelf **shelf) {
    cw_shelf *closed = *shelf;
    if (!closed)
        return;
    cw_free(closed->filter.items);
    cw_column_close(&closed->records);
    cw_column_close(&closed->index);
    cw_free(closed->unwritten.items);
    cw_sorter_close(&closed->sorter);
    cw_free(closed->fences.items);
    cw_cache_free(&closed->record_cache);
    cw_cache_free(&closed->index_cache);
    cw_free(closed);
    *shelf = NULL;
}

static bool start_using(cw_shelf *shelf) {
    if (shelf->is_used)
        return true;
    cw_workspace windowed = cw_windowed(&shelf->space);
    size_t words = cw_items_that_fit(&shelf->space, WORD, PARTS_FOR_FILTER);
    CW_TRY(cw_resize(&shelf->filter, CW_CLAMP(words, 1, MOST_FILTER_BYTES / WORD)));
    memset(shelf->filter.items, 0, shelf->filter.count * WORD);
    CW_TRY(shelf->records.database || cw_column_open_scratch(&shelf->records, &windowed, CW_INTEGERS(1)));
    shelf->sorter = cw_sorter_open(&shelf->space, PARTS_FOR_SORTING);
    shelf->is_used = shelf->sorter != NULL;
    return shelf->is_used;
}

static uint64_t hash_of(unsigned kind, cw_span id) { return cw_hash(id.data, id.size, kind); }

/* Two bits in one word. */
static _Atomic uint64_t *filter_word(const cw_shelf *shelf, uint64_t hash, uint64_t *bits) {
    enum { BITS = 64 };
    *bits = (uint64_t)1 << hash % BITS | (uint64_t)1 << hash / BITS % BITS;
    return (_Atomic uint64_t *)&shelf->filter.items[cw_hash_pick(hash, shelf->filter.count)];
}

static void add_to_filter(cw_shelf *shelf, uint64_t hash) {
    uint64_t bits;
    _Atomic uint64_t *word = filter_word(shelf, hash, &bits);
    *word |= bits;
}

static bool passes_filter(const cw_shelf *shelf, uint64_t hash) {
    uint64_t bits;
    uint64_t word = *filter_word(shelf, hash, &bits);
    return (word & bits) == bits;
}

bool cw_shelf_wish_for(cw_shelf *shelf, cw_span id) {
    pthread_mutex_lock(&shelf->lock);
    bool is_ready = start_using(shelf);
    pthread_mutex_unlock(&shelf->lock);
    CW_TRY(is_ready);
    add_to_filter(shelf, hash_of(WISH, id));
    shelf->has_wishes = true;
    return true;
}

bool cw_shelf_is_wished_for(const cw_shelf *shelf, cw_span id) {
    return shelf->has_wishes && passes_filter(shelf, hash_of(WISH, id));
}

bool cw_shelf_has_wishes(const cw_shelf *shelf) { return shelf->has_wishes; }
bool cw_shelf_is_used(const cw_shelf *shelf) { return shelf->is_used; }

static bool write_out(cw_shelf *shelf, cw_column *column) {
    size_t rows = shelf->unwritten.count / column->shape.fields;
    shelf->unwritten.count = 0;
    return rows == 0 || cw_column_append(column, rows, shelf->unwritten.items);
}

static size_t words_after(const record_header *header) {
    size_t bytes = header->id_size;
    for (size_t i = 0; i < CW_SHELVED_PARTS; i++)
        bytes += header->sizes[i];
    return CW_DIVIDE_UP(bytes, WORD);
}

static bool put_record(cw_shelf *shelf, uint64_t hash, cw_span id, uint64_t order, const cw_shelved *record) {
    CW_TRY(start_using(shelf));
    record_header header = {.id_size = id.size};
    for (size_t i = 0; i < CW_SHELVED_PARTS; i++)
        header.sizes[i] = record->parts[i].size;
    cw_words *words = &shelf->unwritten;
    size_t start = words->count;
    uint64_t place = cw_rows(&shelf->records) + start;
    CW_TRY(cw_resize(words, start + sizeof header / WORD + words_after(&header)));
    words->items[words->count - 1] = 0;
    char *out = mempcpy(words->items + start, &header, sizeof header);
    out = mempcpy(out, id.data, id.size);
    for (size_t i = 0; i < CW_SHELVED_PARTS; i++)
        if (header.sizes[i])
            out = mempcpy(out, record->parts[i].data, header.sizes[i]);

    add_to_filter(shelf, hash);
    CW_TRY(cw_sorter_add(shelf->sorter, hash, order, &place, sizeof place));
    return words->count < cw_chunk_rows(&shelf->space) || write_out(shelf, &shelf->records);
}

bool cw_shelf_put(cw_shelf *shelf, cw_shelved_kind kind, cw_span id, uint64_t order,
                  const cw_shelved *record) {
    uint64_t hash = hash_of(kind, id);
    pthread_mutex_lock(&shelf->lock);
    bool is_put = put_record(shelf, hash, id, order, record);
    pthread_mutex_unlock(&shelf->lock);
    return is_put;
}

bool cw_shelf_seal(cw_shelf *shelf) {
    if (!shelf->is_used)
        return true;
    cw_workspace windowed = cw_windowed(&shelf->space);
    CW_TRY(write_out(shelf, &shelf->records) && cw_column_flush(&shelf->records));
    CW_TRY(cw_column_open_scratch(&shelf->index, &windowed, CW_INTEGERS(INDEX_FIELDS)));
    for (uint64_t row = 0;; row++) {
        cw_sorted entry;
        CW_TRY(cw_sorter_next(shelf->sorter, &entry));
        if (!entry.found)
            break;
        if (row % CW_WINDOW_ROWS == 0)
            CW_TRY(write_out(shelf, &shelf->index) && cw_push(&shelf->fences, entry.major));
        uint64_t fields[INDEX_FIELDS] = {[HASH] = entry.major, [PLACE] = *(const uint64_t *)entry.data};
        CW_TRY(cw_append(&shelf->unwritten, fields, INDEX_FIELDS));
    }
    cw_sorter_close(&shelf->sorter);
    shelf->is_sealed = true;
    return write_out(shelf, &shelf->index) && cw_column_flush(&shelf->index);
}

static bool read_words(cw_shelf *shelf, uint64_t first, size_t count, void *buffer) {
    while (count > 0) {
        const void *words = cw_cached_row(&shelf->record_cache, &shelf->records.view, first);
        CW_TRY(words);
        size_t taken = CW_MIN(count, CW_WINDOW_ROWS - first % CW_WINDOW_ROWS);
        buffer = mempcpy(buffer, words, taken * WORD);
        first += taken;
        count -= taken;
    }
    return true;
}

/* Leaves `found` alone if the record there has another id. */
static bool read_record(cw_shelf *shelf, uint64_t place, cw_span id, cw_arena *arena, cw_shelved **found) {
    record_header header;
    CW_TRY(read_words(shelf, place, sizeof header / WORD, &header));
    cw_shelved *record = cw_arena_allocate(arena, sizeof *record + words_after(&header) * WORD);
    CW_TRY(record);
    CW_TRY(read_words(shelf, place + sizeof header / WORD, words_after(&header), record + 1));
    const char *bytes = (const char *)(record + 1);
    if (!cw_span_equal(id, (cw_span){bytes, header.id_size}))
        return true;
    bytes += header.id_size;
    for (size_t i = 0; i < CW_SHELVED_PARTS; i++) {
        record->parts[i] = (cw_span){bytes, header.sizes[i]};
        bytes += header.sizes[i];
    }
    record->next = NULL;
    *found = record;
    return true;
}

static bool find_first_row(cw_shelf *shelf, uint64_t hash, uint64_t *row) {
    size_t fence = cw_lower_bound(shelf->fences.items, shelf->fences.count, hash);
    *row = 0;
    if (fence == 0)
        return true;
    *row = (fence - 1) * CW_WINDOW_ROWS;
    uint64_t end = CW_MIN(*row + CW_WINDOW_ROWS, cw_rows(&shelf->index));
    while (*row < end) {
        uint64_t middle = *row + (end - *row) / 2;
        uint64_t its_hash;
        CW_TRY(cw_cached_word(&shelf->index_cache, &shelf->index.view, middle, &its_hash));
        if (its_hash < hash)
            *row = middle + 1;
        else
            end = middle;
    }
    return true;
}

static bool find_records(cw_shelf *shelf, uint64_t hash, cw_span id, cw_arena *arena, cw_shelved **found) {
    uint64_t row;
    CW_TRY(find_first_row(shelf, hash, &row));
    for (; row < cw_rows(&shelf->index); row++) {
        const uint64_t *fields = cw_cached_row(&shelf->index_cache, &shelf->index.view, row);
        CW_TRY(fields);
        if (fields[HASH] != hash)
            break;
        CW_TRY(read_record(shelf, fields[PLACE], id, arena, found));
        if (*found)
            found = &(*found)->next;
    }
    return true;
}

bool cw_shelf_find(cw_shelf *shelf, cw_shelved_kind kind, cw_span id, cw_arena *arena, cw_shelved **found) {
    *found = NULL;
    if (!shelf->is_sealed || id.size == 0)
        return true;
    uint64_t hash = hash_of(kind, id);
    if (!passes_filter(shelf, hash))
        return true;
    pthread_mutex_lock(&shelf->lock);
    bool is_read = find_records(shelf, hash, id, arena, found);
    pthread_mutex_unlock(&shelf->lock);
    return is_read;
}
