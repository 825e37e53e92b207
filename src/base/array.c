/* Grows arrays of any item, and sorts and searches arrays of words. All arrays have the same three fields,
 * so one function serves them. Capacity grows by a factor, which makes appending take constant time on
 * average. */
#include "base/array.h"

#include "base/search.h"

enum { LEAST_CAPACITY = 8 };

bool cw_array_grow(void *array, size_t capacity, size_t item_size) {
    cw_bytes *any = array;
    /* Large arrays grow by a quarter only: their slack counts against the budget. */
    size_t slack = any->capacity * item_size > CW_MIB ? any->capacity / 4 : any->capacity;
    capacity = CW_MAX(capacity, CW_MAX(any->capacity + slack, LEAST_CAPACITY));
    size_t bytes;
    if (__builtin_mul_overflow(capacity, item_size, &bytes))
        bytes = SIZE_MAX;
    void *items = cw_reallocate(any->items, bytes);
    CW_TRY(items);
    any->items = items;
    any->capacity = capacity;
    return true;
}

bool cw_array_append(void *array, const void *items, size_t count, size_t item_size) {
    cw_bytes *any = array;
    size_t before = any->count;
    CW_TRY(cw_array_resize(array, before + count, item_size));
    if (count)
        memcpy(any->items + before * item_size, items, count * item_size);
    return true;
}

size_t cw_sort_distinct(uint64_t *words, size_t count) {
    cw_sort_words(words, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || words[i] != words[kept - 1])
            words[kept++] = words[i];
    return kept;
}

typedef struct {
    const void *items;
    uint64_t value;
} bound_search;

static bool is_word_below(void *context, uint64_t index) {
    const bound_search *search = context;
    return ((const uint64_t *)search->items)[index] < search->value;
}

size_t cw_lower_bound(const uint64_t *words, size_t count, uint64_t value) {
    return cw_count_leading(count, is_word_below, &(bound_search){.items = words, .value = value});
}

static bool is_key_below(void *context, uint64_t index) {
    const bound_search *search = context;
    return ((const cw_pair *)search->items)[index].key < search->value;
}

size_t cw_lower_bound_of_keys(const cw_pair *pairs, size_t count, uint64_t key) {
    return cw_count_leading(count, is_key_below, &(bound_search){.items = pairs, .value = key});
}
