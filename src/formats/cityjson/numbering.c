#include "formats/cityjson/numbering.h"

#include "base/hash.h"

void cw_numbering_free(cw_numbering *numbering) {
    cw_free(numbering->table.slots);
    cw_free(numbering->entries.items);
    *numbering = (cw_numbering){0};
}

void cw_numbering_forget(cw_numbering *numbering) {
    cw_table *table = &numbering->table;
    if (table->count == 0)
        return;
    if (table->mask > 16 * table->count + 256)
        cw_numbering_free(numbering);
    else
        cw_table_clear(table);
    numbering->entries.count = 0;
}

bool cw_numbering_find(cw_numbering *numbering, cw_pair key, uint64_t *number) {
    cw_table *table = &numbering->table;
    uint64_t hash = cw_mix(key.key, key.value);
    CW_TRY(cw_table_reserve(table, table->count + 1));
    cw_pair *slot = cw_table_probe(table, hash, NULL);
    for (; slot->value != CW_VACANT; slot = cw_table_probe(table, hash, slot)) {
        cw_triple entry = numbering->entries.items[slot->value];
        if (entry.first == key.key && entry.second == key.value) {
            *number = entry.third;
            return true;
        }
    }
    CW_TRY(cw_push(&numbering->entries, (cw_triple){key.key, key.value, *number}));
    cw_table_fill(table, slot, hash, table->count);
    return true;
}

cw_pair cw_numbering_key(cw_span text) {
    return (cw_pair){cw_hash(text.data, text.size, 0), cw_hash(text.data, text.size, 1)};
}
