/* The one growable array. A zeroed array is empty; cw_free(items) releases it, as base/cleanup.h does.
 * The macros evaluate `array` more than once and are false when memory runs out. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/standard.h"

#define CW_TAGGED_ARRAY(tag, type)                                                                           \
    struct tag {                                                                                             \
        type *items;                                                                                         \
        size_t count, capacity;                                                                              \
    }
#define CW_ARRAY(type) CW_TAGGED_ARRAY(, type)

typedef CW_TAGGED_ARRAY(cw_bytes, uint8_t) cw_bytes;
typedef CW_TAGGED_ARRAY(cw_counts, uint32_t) cw_counts;
typedef CW_TAGGED_ARRAY(cw_words, uint64_t) cw_words;
typedef CW_TAGGED_ARRAY(cw_reals, double) cw_reals;

bool cw_array_grow(void *array, size_t capacity, size_t item_size);
bool cw_array_append(void *array, const void *items, size_t count, size_t item_size);

static inline bool cw_array_resize(void *array, size_t count, size_t item_size) {
    cw_bytes *any = array;
    if ((count > any->capacity || !any->items) && !cw_array_grow(array, count, item_size))
        return false;
    any->count = count;
    return true;
}

#define cw_reserve(array, total)                                                                             \
    ((total) <= (array)->capacity || cw_array_grow(array, total, sizeof *(array)->items))
#define cw_resize(array, total) cw_array_resize(array, total, sizeof *(array)->items)
#define cw_push(array, ...)                                                                                  \
    (cw_reserve(array, (array)->count + 1) && ((array)->items[(array)->count++] = (__VA_ARGS__), true))
#define cw_append(array, from, length) cw_array_append(array, from, length, sizeof *(array)->items)

/* Doubles travel through tables of words as their bits. */
static inline uint64_t cw_bits(double value) {
    uint64_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

static inline double cw_real(uint64_t word) {
    double value;
    memcpy(&value, &word, sizeof value);
    return value;
}

/* Sorts and drops repeats; returns how many remain. */
size_t cw_sort_distinct(uint64_t *words, size_t count);

/* The index of the first word that is not below `value`, in ascending words. */
size_t cw_lower_bound(const uint64_t *words, size_t count, uint64_t value);
