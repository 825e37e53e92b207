/* Grows and clears the hash table. It probes linearly and stays less than half full, so that a search
 * nearly always ends in the cache line where it starts. Slots keep their hashes, and growing computes none
 * again. */
#include "base/table.h"

enum { LEAST_SLOTS = 16 };

static void vacate(cw_pair *slots, size_t count) {
    _Static_assert(CW_VACANT == UINT64_MAX, "every byte of a vacant slot is 0xFF");
    memset(slots, 0xFF, count * sizeof *slots);
}

bool cw_table_grow(cw_table *table, size_t entries) {
    size_t size = LEAST_SLOTS;
    while (size <= 2 * entries)
        size *= 2;
    cw_pair *slots = cw_allocate(size * sizeof *slots);
    CW_TRY(slots);
    vacate(slots, size);
    for (size_t i = 0; table->slots && i <= table->mask; i++) {
        if (table->slots[i].value == CW_VACANT)
            continue;
        size_t at = table->slots[i].key & (size - 1);
        while (slots[at].value != CW_VACANT)
            at = (at + 1) & (size - 1);
        slots[at] = table->slots[i];
    }
    cw_free(table->slots);
    *table = (cw_table){.slots = slots, .count = table->count, .mask = size - 1};
    return true;
}

void cw_table_clear(cw_table *table) {
    if (table->count)
        vacate(table->slots, table->mask + 1);
    table->count = 0;
}
