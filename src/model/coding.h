/* What records are made of. A number has digits to the base 128, the lowest first, in bytes whose top bit
 * says that another follows. A text is its length and its bytes. Stores hold these, so they never change. */
#pragma once

#include "base/arena.h"

enum { CW_DIGIT_BITS = 7, CW_DIGIT_FOLLOWS = 1 << CW_DIGIT_BITS, CW_MOST_DIGITS = 10 };

static inline void cw_encode_number(cw_text *record, uint64_t number) {
    uint8_t *at = (uint8_t *)cw_text_room(record, CW_MOST_DIGITS);
    if (!at)
        return;
    for (; number >= CW_DIGIT_FOLLOWS; number >>= CW_DIGIT_BITS)
        *at++ = (uint8_t)(number | CW_DIGIT_FOLLOWS);
    *at++ = (uint8_t)number;
    record->count = (size_t)((char *)at - record->items);
}

static inline void cw_encode_text(cw_text *record, cw_span text) {
    cw_encode_number(record, text.size);
    cw_put_span(record, text);
}

/* Once something is wrong it has nothing left, and gives zeros. So one check at the end is enough. */
typedef struct {
    const char *at, *end;
    cw_arena *arena;
    bool malformed, out_of_memory;
} cw_decoding;

static inline cw_decoding cw_start_decoding(cw_span record, cw_arena *arena) {
    const char *start = record.data ? record.data : "";
    return (cw_decoding){.at = start, .end = start + record.size, .arena = arena};
}

static inline uint64_t cw_decoding_reject(cw_decoding *from) {
    from->malformed = true;
    from->at = from->end;
    return 0;
}

static inline uint64_t cw_decode_number(cw_decoding *from) {
    uint64_t number = 0;
    for (unsigned shift = 0; from->at < from->end && shift < 64; shift += CW_DIGIT_BITS) {
        uint8_t byte = (uint8_t)*from->at++;
        number |= (uint64_t)(byte % CW_DIGIT_FOLLOWS) << shift;
        if (byte < CW_DIGIT_FOLLOWS)
            return number;
    }
    return cw_decoding_reject(from);
}

/* Of things that take a byte or more each. */
static inline size_t cw_decode_count(cw_decoding *from) {
    uint64_t count = cw_decode_number(from);
    return count <= (size_t)(from->end - from->at) ? count : cw_decoding_reject(from);
}

/* It borrows from the record. */
static inline cw_span cw_decode_text(cw_decoding *from) {
    size_t size = cw_decode_count(from);
    from->at += size;
    return (cw_span){from->at - size, size};
}

static inline bool cw_finish_decoding(const cw_decoding *from) {
    CW_TRY(!from->out_of_memory);
    if (from->malformed || from->at != from->end)
        return cw_fail_bug("a record is malformed");
    return true;
}
