#include "base/table.h"

bool cw_table_grow(cw_table *table, size_t entries) {
    size_t size = 16;
    while (size <= 2 * entries)
        size *= 2;
    cw_pair *slots = cw_allocate(size * sizeof *slots);
    CW_TRY(slots);
    memset(slots, 0xFF, size * sizeof *slots);
    for (size_t i = 0; table->slots && i <= table->mask; i++) {
        if (table->slots[i].value == CW_VACANT)
            continue;
        size_t at = table->slots[i].key & (size - 1);
        while (slots[at].value != CW_VACANT)
            at = (at + 1) & (size - 1);
        slots[at] = table->slots[i];
    }
    cw_free(table->slots);
    *table = (cw_table){slots, table->count, size - 1};
    return true;
}

void cw_table_clear(cw_table *table) {
    if (table->count)
        memset(table->slots, 0xFF, (table->mask + 1) * sizeof *table->slots);
    table->count = 0;
}
