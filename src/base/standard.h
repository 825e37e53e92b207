/* What the C++ standard library does better than C's: exact numbers in any locale, and sorting. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CW_NUMBER_SIZE = 32 };

/* Reads a number from the start of [text, end). Returns where it stops, or NULL if there is none.
 * Magnitudes beyond a double's range become infinite or zero. */
const char *cw_parse_real(const char *text, const char *end, double *value);

/* Write the shortest text that reads back exactly, into CW_NUMBER_SIZE bytes, and return its end. */
char *cw_format_real(char *out, double value);
char *cw_format_float(char *out, float value);
char *cw_format_integer(char *out, int64_t value);

void cw_sort_words(uint64_t *words, size_t count);

/* Sorts by `key`, and equal keys by `value`. */
typedef struct {
    uint64_t key, value;
} cw_pair;
void cw_sort_pairs(cw_pair *pairs, size_t count);

typedef struct {
    uint64_t first, second, third;
} cw_triple;
void cw_sort_triples(cw_triple *triples, size_t count);

#ifdef __cplusplus
}
#endif
