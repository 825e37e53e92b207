/* Finds members, and decodes strings and numbers. Most strings have no escapes and are borrowed as they
 * stand; most indices are plain digits and need no real number. Finding a member takes a walk over the
 * object, so cw_json_pick finds all that a reader wants in one. */
#include "json/value.h"

#include <math.h>

#include "base/unicode.h"
#include "json/write.h"

enum {
    SHOWN_BYTES = 60,
    EXACT_DIGITS = 15, /* a whole number of so many is below 2^53 */
    ESCAPE_SIZE = 6,   /* of \u0000 */
};

void cw_json_set_unexpected(const cw_json *value, const char *what) {
    if (!value) {
        cw_error_set(CW_ERROR_INPUT, "expected %s, but it is missing", what);
        return;
    }
    CW_AUTO cw_text found = {0};
    cw_span start = value->text;
    start.size = CW_MIN(start.size, SHOWN_BYTES);
    while (start.size < value->text.size && cw_continues_character(start.data[start.size]))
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

static uint32_t hexadecimal_value(char digit) {
    if (digit <= '9')
        return (uint32_t)(digit - '0');
    return (uint32_t)(digit - (digit >= 'a' ? 'a' : 'A')) + 10;
}

static bool is_code_escape(const char *at) { return at[0] == '\\' && at[1] == 'u'; }

static uint32_t code_of_escape(const char *escape) {
    uint32_t code = 0;
    for (size_t i = strlen("\\u"); i < ESCAPE_SIZE; i++)
        code = 16 * code + hexadecimal_value(escape[i]);
    return code;
}

/* Decodes the byte or escape at `*at` of a string that yajl has passed. Gives the size, or 0 for half a
 * surrogate pair. */
static size_t decode_next(const char **at, char out[CW_LONGEST_UTF8]) {
    static const char letters[] = "bfnrt\"\\/";
    static const char meanings[] = "\b\f\n\r\t\"\\/";
    const char *start = *at;
    if (start[0] != '\\') {
        *out = start[0];
        *at += 1;
        return 1;
    }
    if (!is_code_escape(start)) {
        *out = meanings[strchr(letters, start[1]) - letters];
        *at += 2;
        return 1;
    }
    uint32_t code = code_of_escape(start);
    *at += ESCAPE_SIZE;
    if (cw_is_high_surrogate(code) && is_code_escape(*at) && cw_is_low_surrogate(code_of_escape(*at))) {
        code = cw_join_surrogates(code, code_of_escape(*at));
        *at += ESCAPE_SIZE;
    }
    uint32_t stray_byte = code - CW_FIRST_LOW_SURROGATE; /* as cw_json_put_string writes it */
    if (stray_byte >= CW_BEYOND_ASCII && stray_byte <= UINT8_MAX) {
        *out = (char)stray_byte;
        return 1;
    }
    return cw_is_character(code) ? cw_utf8_encode(code, out) : 0;
}

bool cw_json_equals_unescaped(const cw_json *string, const char *text) {
    cw_span written = cw_json_inside(string);
    for (const char *at = written.data; at < written.data + written.size;) {
        char bytes[CW_LONGEST_UTF8];
        size_t size = decode_next(&at, bytes);
        if (size == 0 || !*text || strncmp(text, bytes, size) != 0)
            return false;
        text += size;
    }
    return !*text;
}

bool cw_json_string(const cw_json *value, cw_arena *arena, cw_span *content) {
    if (!cw_json_is_string(value))
        return cw_json_fail(value, "a string");
    cw_span written = cw_json_inside(value);
    *content = written;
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

static bool read_plain_digits(cw_span text, uint64_t *number) {
    if (text.size > EXACT_DIGITS)
        return false;
    uint64_t sum = 0;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t digit = (uint8_t)(text.data[i] - '0');
        if (digit > 9)
            return false;
        sum = 10 * sum + digit;
    }
    *number = sum;
    return true;
}

bool cw_json_index(const cw_json *value, uint64_t *index) {
    if (cw_json_is_number(value) && read_plain_digits(value->text, index))
        return true;
    double real;
    if (!cw_json_real(value, &real) || real < 0 || real > 0x1p53 || real != floor(real))
        return cw_json_fail(value, "an index, which is a whole number from 0 on");
    *index = (uint64_t)real;
    return true;
}
