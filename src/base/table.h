/* The one hash table. It files words under 64-bit hashes; the caller tells apart what shares a hash.
 * A zeroed table is empty, and CW_AUTO releases it. */
#pragma once

#include "base/array.h"

#define CW_VACANT UINT64_MAX

typedef struct cw_table {
    cw_pair *slots; /* `key` is the hash, and `value` the word, or CW_VACANT */
    size_t count, mask;
} cw_table;
_Static_assert(offsetof(cw_table, slots) == 0, "CW_AUTO relies on it");

/* The most that an entry costs, growing included. */
enum { CW_TABLE_BYTES_EACH = 96 };

bool cw_table_grow(cw_table *table, size_t entries);
void cw_table_clear(cw_table *table);

/* Call before a search that may end in filling a slot. */
static inline bool cw_table_reserve(cw_table *table, size_t entries) {
    return 2 * entries <= table->mask || cw_table_grow(table, entries);
}

/* The next slot after `previous`, which starts as NULL, that has this hash or is vacant. */
static inline cw_pair *cw_table_probe(const cw_table *table, uint64_t hash, const cw_pair *previous) {
    size_t at = (previous ? (size_t)(previous - table->slots) + 1 : hash) & table->mask;
    while (table->slots[at].value != CW_VACANT && table->slots[at].key != hash)
        at = (at + 1) & table->mask;
    return &table->slots[at];
}

static inline void cw_table_fill(cw_table *table, cw_pair *vacant, uint64_t hash, uint64_t value) {
    *vacant = (cw_pair){.key = hash, .value = value};
    table->count++;
}
