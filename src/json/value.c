#include "json/value.h"

#include <math.h>

#include "json/write.h"

void cw_json_set_unexpected(const cw_json *value, const char *what) {
    if (!value) {
        cw_error_set(CW_ERROR_INPUT, "expected %s, but it is missing", what);
        return;
    }
    CW_AUTO cw_text found = {0};
    cw_span start = value->text;
    start.size = CW_MIN(start.size, 60);
    while (start.size < value->text.size && (start.data[start.size] & 0xc0) == 0x80)
        start.size++;
    cw_json_put_compact(&found, start);
    cw_error_set(CW_ERROR_INPUT, "expected %s, but found %.*s%s", what, CW_SHOW(cw_text_span(&found)),
                 start.size < value->text.size ? "…" : "");
}

const cw_json *cw_json_get(const cw_json *object, const char *name) {
    CW_TRY(cw_json_is_object(object));
    CW_JSON_EACH (member, object)
        if (cw_json_is(cw_json_key(member), name))
            return member;
    return NULL;
}

int cw_json_find(const cw_json *value, const cw_span *names) {
    if (!cw_json_is_string(value))
        return -1;
    cw_span written = cw_json_inside(value);
    for (int i = 0; names[i].size; i++)
        if (value->has_escapes ? cw_json_equals_unescaped(value, names[i].data)
                               : cw_span_equal(written, names[i]))
            return i;
    return -1;
}

bool cw_json_pick(const cw_json *object, const cw_span *names, const cw_json **found, cw_text *others) {
    if (!cw_json_is_object(object))
        return cw_json_fail(object, "an object");
    for (size_t i = 0; names[i].size; i++)
        found[i] = NULL;
    CW_JSON_EACH (member, object) {
        int known = cw_json_find(cw_json_key(member), names);
        if (known >= 0 && found[known])
            return cw_fail("the member \"%s\" comes twice; remove one", names[known].data);
        if (known >= 0)
            found[known] = member;
        else if (others)
            cw_json_put_member(others, member);
    }
    return true;
}

static uint32_t read_code_unit(const char *digits) {
    uint32_t unit = 0;
    for (int i = 0; i < 4; i++)
        unit = unit << 4 | (uint32_t)(digits[i] <= '9' ? digits[i] - '0' : (digits[i] | 32) - 'a' + 10);
    return unit;
}

static size_t encode_utf8(uint32_t code, char *out) {
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(lead[size] | code);
    return size;
}

/* Decodes the byte or escape at `*at` of a string that yajl has passed. Gives the size, or 0 for half a
 * surrogate pair. */
static size_t decode_next(const char **at, char out[4]) {
    static const char letters[] = "bfnrt\"\\/", meanings[] = "\b\f\n\r\t\"\\/";
    const char *start = *at;
    if (start[0] != '\\' || start[1] != 'u') {
        *out = start[0] == '\\' ? meanings[strchr(letters, start[1]) - letters] : start[0];
        *at += start[0] == '\\' ? 2 : 1;
        return 1;
    }
    uint32_t code = read_code_unit(start + 2);
    *at += 6;
    if (code >> 10 == 0xd800 >> 10 && start[6] == '\\' && start[7] == 'u' &&
        read_code_unit(start + 8) >> 10 == 0xdc00 >> 10) {
        *at += 6;
        return encode_utf8(0x10000 + ((code & 0x3ff) << 10 | (read_code_unit(start + 8) & 0x3ff)), out);
    }
    if (code >= 0xdc80 && code <= 0xdcff) {
        *out = (char)code;
        return 1;
    }
    return code >= 0xd800 && code <= 0xdfff ? 0 : encode_utf8(code, out);
}

bool cw_json_equals_unescaped(const cw_json *string, const char *text) {
    cw_span written = cw_json_inside(string);
    for (const char *at = written.data; at < written.data + written.size;) {
        char bytes[4];
        size_t size = decode_next(&at, bytes);
        CW_TRY(size && *text && strncmp(text, bytes, size) == 0);
        text += size;
    }
    return !*text;
}

bool cw_json_string(const cw_json *value, cw_arena *arena, cw_span *content) {
    if (!cw_json_is_string(value))
        return cw_json_fail(value, "a string");
    cw_span written = *content = cw_json_inside(value);
    if (!value->has_escapes)
        return true;
    char *decoded = cw_arena_allocate(arena, written.size);
    CW_TRY(decoded);
    *content = (cw_span){decoded, 0};
    for (const char *at = written.data; at < written.data + written.size;) {
        size_t size = decode_next(&at, decoded + content->size);
        if (!size)
            return cw_fail("the string %.*s holds half of a surrogate pair, which is no character",
                           CW_SHOW(value->text));
        content->size += size;
    }
    return true;
}

bool cw_json_real(const cw_json *value, double *real) {
    if (cw_json_is_number(value) &&
        cw_parse_real(value->text.data, value->text.data + value->text.size, real) && isfinite(*real))
        return true;
    return cw_json_fail(value, "a finite number");
}

bool cw_json_index(const cw_json *value, uint64_t *index) {
    if (cw_json_is_number(value)) {
        size_t length = 0;
        const char *digits = value->text.data;
        for (*index = 0; length < CW_MIN(value->text.size, 15) && (uint8_t)(digits[length] - '0') < 10;
             length++)
            *index = *index * 10 + (uint64_t)(digits[length] - '0');
        if (length == value->text.size)
            return true;
        double real;
        if (cw_json_real(value, &real) && real >= 0 && real <= 0x1p53 && real == floor(real)) {
            *index = (uint64_t)real;
            return true;
        }
    }
    return cw_json_fail(value, "an index, which is a whole number from 0 on");
}
