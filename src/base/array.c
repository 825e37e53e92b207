/* Grows arrays of any item, and sorts and searches arrays of words. All arrays have the same three fields,
 * so one function serves them. Capacity grows by a factor, which makes appending take constant time on
 * average. */
#include "base/array.h"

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

size_t cw_lower_bound(const uint64_t *words, size_t count, uint64_t value) {
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (words[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
