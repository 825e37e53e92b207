#include "io/encoding.h"

enum { LONGEST_CHARACTER = 4, BYTE_ORDER_MARK = 0xFEFF };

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
    for (unsigned i = 0; i < decoder->unit; i++)
        unit = unit << 8 | (uint8_t)bytes[decoder->big_endian ? i : decoder->unit - 1 - i];
    return unit;
}

cw_decoder cw_decoder_for(cw_span *start) {
    static const cw_decoder wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < CW_LENGTH(wide); i++) {
        uint32_t first = start->size >= wide[i].unit ? unit_at(&wide[i], start->data) : 0;
        if (first == BYTE_ORDER_MARK)
            advance(start, wide[i].unit);
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return wide[i];
    }
    while (start->size >= 3 && memcmp(start->data, "\xEF\xBB\xBF", 3) == 0)
        advance(start, 3);
    return (cw_decoder){.unit = 1};
}

/* The length of the valid character of several bytes that starts here, or 0. */
static size_t utf8_length(const uint8_t *bytes, size_t size) {
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || length > size)
        return 0;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    return code >= least[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

enum { STRIDE = 64 };

/* Written so that compilers turn it into vector instructions. */
static bool is_plain_ascii(const uint8_t *bytes) {
    uint8_t marks = 0;
    for (size_t i = 0; i < STRIDE; i++)
        marks |= bytes[i] | (uint8_t)(bytes[i] == '\r' ? 0xFF : 0);
    return marks < 0x80;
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
            size_t length = text[at] < 0x80 ? text[at] != '\r' : utf8_length(text + at, bytes.size - at);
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
    if (code < 0x80) {
        if (!ends_pair)
            cw_put_char(out, code == '\r' ? '\n' : (char)code);
        return;
    }
    unsigned following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    cw_put_char(out, (char)(0xFF80U >> following | code >> 6 * following));
    while (following--)
        cw_put_char(out, (char)(0x80 | (code >> 6 * following & 0x3F)));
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
    decoder->guessed |= byte >= 0x80;
    put_character(decoder, byte >= 0x80 && byte < 0xA0 ? windows_1252[byte - 0x80] : byte, out);
    advance(bytes, 1);
}

static bool decode_wide(cw_decoder *decoder, cw_span *bytes, cw_text *out) {
    size_t length = decoder->unit;
    uint32_t code = bytes->size >= length ? unit_at(decoder, bytes->data) : UINT32_MAX;
    if (length == 2 && code >> 10 == 0xD800 >> 10 && bytes->size >= 4) {
        uint32_t low = unit_at(decoder, bytes->data + 2);
        if (low >> 10 == 0xDC00 >> 10)
            code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
        length = 4;
    }
    if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        return cw_fail("it starts as UTF-%u text but has a broken character; save it again as UTF-8",
                       8 * decoder->unit);
    put_character(decoder, code, out);
    advance(bytes, length);
    return true;
}

static bool may_be_cut_off(const cw_decoder *decoder, cw_span bytes) {
    return bytes.size < LONGEST_CHARACTER && (decoder->unit > 1 || (uint8_t)bytes.data[0] >= 0x80);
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
