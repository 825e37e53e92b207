/* Characters as UTF-8, and as the surrogate pairs of UTF-16 and JSON. */
#pragma once

#include "base/text.h"

enum {
    CW_BEYOND_ASCII = 0x80,
    CW_FIRST_HIGH_SURROGATE = 0xd800,
    CW_FIRST_LOW_SURROGATE = 0xdc00,
    CW_SURROGATES_EACH = 0x400, /* high ones, and low ones */
    CW_FIRST_PAIRED_CHARACTER = 0x10000,
    CW_LAST_CHARACTER = 0x10ffff,
};

enum { CW_LONGEST_UTF8 = 4, CW_UTF8_BITS_EACH = 6, CW_UTF8_BITS = 0x3f, CW_UTF8_CONTINUES = 0x80 };

static inline bool cw_is_high_surrogate(uint32_t code) {
    return code - CW_FIRST_HIGH_SURROGATE < CW_SURROGATES_EACH;
}
static inline bool cw_is_low_surrogate(uint32_t code) {
    return code - CW_FIRST_LOW_SURROGATE < CW_SURROGATES_EACH;
}

static inline uint32_t cw_join_surrogates(uint32_t high, uint32_t low) {
    return CW_FIRST_PAIRED_CHARACTER + (high - CW_FIRST_HIGH_SURROGATE) * CW_SURROGATES_EACH +
           (low - CW_FIRST_LOW_SURROGATE);
}

static inline bool cw_is_character(uint32_t code) {
    return code <= CW_LAST_CHARACTER && !cw_is_high_surrogate(code) && !cw_is_low_surrogate(code);
}

static inline size_t cw_utf8_size_of(uint32_t code) {
    if (code < CW_BEYOND_ASCII)
        return 1;
    if (code < 0x800)
        return 2;
    return code < CW_FIRST_PAIRED_CHARACTER ? 3 : 4;
}

/* Returns how many bytes it has written. */
static inline size_t cw_utf8_encode(uint32_t code, char *out) {
    static const uint8_t lead_of_size[] = {[2] = 0xc0, [3] = 0xe0, [4] = 0xf0};
    size_t size = cw_utf8_size_of(code);
    for (size_t i = size - 1; i > 0; i--) {
        out[i] = (char)(CW_UTF8_CONTINUES | (code & CW_UTF8_BITS));
        code >>= CW_UTF8_BITS_EACH;
    }
    out[0] = (char)(lead_of_size[size] | code);
    return size;
}

/* The size of the character of several bytes that starts here, or 0 if that is no valid UTF-8. */
static inline size_t cw_utf8_sequence_size(const uint8_t *bytes, size_t available) {
    size_t size = 2U + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || size > available)
        return 0;
    uint32_t code = bytes[0] & (0x7fU >> size); /* the lead starts with a 1 for each byte, and a 0 */
    for (size_t i = 1; i < size; i++) {
        if (!cw_continues_character((char)bytes[i]))
            return 0;
        code = code << CW_UTF8_BITS_EACH | (bytes[i] & CW_UTF8_BITS);
    }
    return cw_is_character(code) && cw_utf8_size_of(code) == size ? size : 0;
}
