/* Writes JSON on one line. Parsed values are copied as they were written, less their white space, so that
 * no number is rounded and no escape changes. Each function takes one pass over its text. */
#include "json/write.h"

#include "base/unicode.h"

static void put_escape(cw_text *text, uint8_t byte) {
    static const char meanings[] = "\n\r\t\"\\";
    static const char letters[] = "nrt\"\\";
    const char *known = byte ? strchr(meanings, byte) : NULL;
    if (known)
        cw_put_format(text, "\\%c", letters[known - meanings]);
    else
        cw_put_format(text, "\\u%04x",
                      byte < CW_BEYOND_ASCII ? byte : (unsigned)CW_FIRST_LOW_SURROGATE + byte);
}

/* The size of the character that starts here, or 0 if its first byte needs an escape. */
static size_t size_if_plain(const uint8_t *at, size_t available) {
    if (*at >= CW_BEYOND_ASCII)
        return cw_utf8_sequence_size(at, available);
    return *at >= ' ' && *at != '"' && *at != '\\';
}

void cw_json_put_string(cw_text *text, cw_span content) {
    const uint8_t *bytes = (const uint8_t *)(content.data ? content.data : "");
    size_t copied = 0;
    cw_put_char(text, '"');
    for (size_t at = 0; at < content.size;) {
        size_t plain = size_if_plain(bytes + at, content.size - at);
        at += plain;
        if (!plain) {
            cw_put_bytes(text, bytes + copied, at - copied);
            put_escape(text, bytes[at]);
            at++;
            copied = at;
        }
    }
    cw_put_bytes(text, bytes + copied, content.size - copied);
    cw_put_char(text, '"');
}

static size_t copy_compact(char *start, cw_span json) {
    char *out = start;
    bool in_string = false;
    for (size_t at = 0; at < json.size; at++) {
        char byte = json.data[at];
        *out = byte;
        in_string ^= byte == '"';
        out += in_string || (uint8_t)byte > ' '; /* without a branch; the next byte overwrites white space */
        if (byte == '\\' && at + 1 < json.size)
            *out++ = json.data[++at];
    }
    return (size_t)(out - start);
}

void cw_json_put_compact(cw_text *text, cw_span json) {
    char *room = cw_text_room(text, json.size);
    if (room)
        text->count += copy_compact(room, json);
}

bool cw_json_copy_compact(const cw_json *value, cw_arena *arena, cw_span *copy) {
    char *room = cw_arena_allocate(arena, value->text.size);
    CW_TRY(room);
    *copy = (cw_span){room, copy_compact(room, value->text)};
    return true;
}

void cw_json_put_key_of(cw_text *text, const cw_json *member) {
    cw_json_put_comma(text);
    cw_put_span(text, cw_json_key(member)->text);
    cw_put_char(text, ':');
}

void cw_json_put_member(cw_text *text, const cw_json *member) {
    cw_json_put_key_of(text, member);
    cw_json_put_compact(text, member->text);
}

void cw_json_put_members(cw_text *text, cw_span members) {
    if (members.size) {
        cw_json_put_comma(text);
        cw_put_span(text, members);
    }
}

void cw_json_put_reals(cw_text *text, const double *reals, size_t count) {
    char *out = cw_text_room(text, 2 + count * (CW_NUMBER_SIZE + 1));
    if (!out)
        return;
    *out++ = '[';
    for (size_t i = 0; i < count; i++) {
        if (i)
            *out++ = ',';
        out = cw_format_real(out, reals[i]);
    }
    *out++ = ']';
    text->count = (size_t)(out - text->items);
}

void cw_json_put_strings(cw_text *text, const cw_span *strings, size_t count) {
    cw_put_char(text, '[');
    for (size_t i = 0; i < count; i++) {
        cw_json_put_comma(text);
        cw_json_put_string(text, strings[i]);
    }
    cw_put_char(text, ']');
}
