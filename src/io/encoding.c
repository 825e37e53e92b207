/* Decodes UTF-16, UTF-32 and stray bytes of Windows-1252, and makes all line ends LF. Nearly all input is
 * UTF-8 with LF already, so the main job is to find how far it can stay as it is. For ASCII that goes 64
 * bytes at a time, and copies nothing. */
#include "io/encoding.h"

#include <limits.h>

#include "base/unicode.h"

enum { BYTE_ORDER_MARK = 0xFEFF };

#define MARK_IN_UTF8 "\xEF\xBB\xBF"

/* Windows-1252 differs from Unicode only from 0x80 to 0x9F. */
static const uint16_t windows_1252[32] = {
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178,
};

static void advance(cw_span *bytes, size_t count) {
    *bytes = (cw_span){bytes->data + count, bytes->size - count};
}

static uint32_t unit_at(const cw_decoder *decoder, const char *bytes) {
    uint32_t unit = 0;
    for (unsigned i = 0; i < decoder->unit; i++) {
        unsigned next_lower = decoder->big_endian ? i : decoder->unit - 1 - i;
        unit = unit << CHAR_BIT | (uint8_t)bytes[next_lower];
    }
    return unit;
}

cw_decoder cw_decoder_for(cw_span *start) {
    static const cw_decoder wide[] = {
        {.unit = 4}, {.unit = 4, .big_endian = true}, {.unit = 2}, {.unit = 2, .big_endian = true}};
    for (size_t i = 0; i < CW_LENGTH(wide); i++) {
        uint32_t first = start->size >= wide[i].unit ? unit_at(&wide[i], start->data) : 0;
        if (first == BYTE_ORDER_MARK)
            advance(start, wide[i].unit);
        if (first == BYTE_ORDER_MARK || (first > 0 && first < CW_BEYOND_ASCII))
            return wide[i];
    }
    const cw_span mark = CW_SPAN(MARK_IN_UTF8);
    while (start->size >= mark.size && memcmp(start->data, mark.data, mark.size) == 0)
        advance(start, mark.size);
    return (cw_decoder){.unit = 1};
}

enum { STRIDE = 64 };

/* Written so that compilers turn it into vector instructions. */
static bool is_plain_ascii(const uint8_t *bytes) {
    uint8_t marks = 0;
    for (size_t i = 0; i < STRIDE; i++)
        marks |= bytes[i] | (uint8_t)(bytes[i] == '\r' ? 0xFF : 0);
    return marks < CW_BEYOND_ASCII;
}

size_t cw_decoder_unchanged(const cw_decoder *decoder, cw_span bytes) {
    if (decoder->unit != 1 || decoder->after_return)
        return 0;
    const uint8_t *text = (const uint8_t *)bytes.data;
    size_t at = 0;
    while (at < bytes.size) {
        while (bytes.size - at >= STRIDE && is_plain_ascii(text + at))
            at += STRIDE;
        for (size_t end = CW_MIN(at + STRIDE, bytes.size); at < end;) {
            size_t length = text[at] < CW_BEYOND_ASCII ? text[at] != '\r'
                                                       : cw_utf8_sequence_size(text + at, bytes.size - at);
            if (length == 0)
                return at;
            at += length;
        }
    }
    return at;
}

static void put_character(cw_decoder *decoder, uint32_t code, cw_text *out) {
    bool ends_pair = code == '\n' && decoder->after_return;
    decoder->after_return = code == '\r';
    if (ends_pair)
        return;
    char *room = cw_text_room(out, CW_LONGEST_UTF8);
    if (room)
        out->count += cw_utf8_encode(code == '\r' ? '\n' : code, room);
}

static uint32_t from_windows_1252(uint8_t byte) {
    size_t index = (size_t)byte - CW_BEYOND_ASCII;
    return index < CW_LENGTH(windows_1252) ? windows_1252[index] : byte;
}

static void decode_narrow(cw_decoder *decoder, cw_span *bytes, cw_text *out) {
    uint8_t byte = (uint8_t)bytes->data[0];
    if (byte != '\n')
        decoder->after_return = false;
    size_t unchanged = cw_decoder_unchanged(decoder, *bytes);
    if (unchanged) {
        cw_put_bytes(out, bytes->data, unchanged);
        advance(bytes, unchanged);
        return;
    }
    decoder->guessed |= byte >= CW_BEYOND_ASCII;
    put_character(decoder, from_windows_1252(byte), out);
    advance(bytes, 1);
}

static bool decode_wide(cw_decoder *decoder, cw_span *bytes, cw_text *out) {
    size_t length = decoder->unit;
    uint32_t code = bytes->size >= length ? unit_at(decoder, bytes->data) : UINT32_MAX;
    if (length == 2 && cw_is_high_surrogate(code) && bytes->size >= 4) {
        uint32_t low = unit_at(decoder, bytes->data + 2);
        if (cw_is_low_surrogate(low))
            code = cw_join_surrogates(code, low);
        length = 4;
    }
    if (!cw_is_character(code))
        return cw_fail("it starts as UTF-%u text but has a broken character; save it again as UTF-8",
                       CHAR_BIT * decoder->unit);
    put_character(decoder, code, out);
    advance(bytes, length);
    return true;
}

static bool may_be_cut_off(const cw_decoder *decoder, cw_span bytes) {
    return bytes.size < CW_LONGEST_UTF8 && (decoder->unit > 1 || (uint8_t)bytes.data[0] >= CW_BEYOND_ASCII);
}

bool cw_decode(cw_decoder *decoder, cw_span *bytes, bool last, cw_text *out) {
    while (bytes->size && (last || !may_be_cut_off(decoder, *bytes))) {
        if (decoder->unit == 1)
            decode_narrow(decoder, bytes, out);
        else
            CW_TRY(decode_wide(decoder, bytes, out));
    }
    return !out->failed;
}
