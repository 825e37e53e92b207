#include "json/write.h"

/* The size of the character of several bytes at `at`, or 0 if it is not UTF-8. */
static size_t sequence_size(const uint8_t *at, size_t left) {
    size_t size = *at >= 0xf0 ? 4 : *at >= 0xe0 ? 3 : 2;
    CW_TRY(*at >= 0xc2 && *at <= 0xf4 && size <= left);
    CW_TRY(at[1] >= (*at == 0xe0 ? 0xa0 : *at == 0xf0 ? 0x90 : 0x80));
    CW_TRY(at[1] <= (*at == 0xed ? 0x9f : *at == 0xf4 ? 0x8f : 0xbf));
    for (size_t i = 2; i < size; i++)
        CW_TRY((at[i] & 0xc0) == 0x80);
    return size;
}

static void put_escape(cw_text *text, uint8_t byte) {
    static const char meanings[] = "\n\r\t\"\\", letters[] = "nrt\"\\";
    const char *known = byte ? strchr(meanings, byte) : NULL;
    if (known)
        cw_put_format(text, "\\%c", letters[known - meanings]);
    else
        cw_put_format(text, "\\u%s%02x", byte < 0x80 ? "00" : "dc", byte);
}

void cw_json_put_string(cw_text *text, cw_span content) {
    const uint8_t *bytes = (const uint8_t *)(content.data ? content.data : "");
    size_t copied = 0;
    cw_put_char(text, '"');
    for (size_t at = 0; at < content.size;) {
        size_t plain = bytes[at] < 0x80 ? bytes[at] >= ' ' && bytes[at] != '"' && bytes[at] != '\\'
                                        : sequence_size(bytes + at, content.size - at);
        at += plain;
        if (!plain) {
            cw_put_bytes(text, bytes + copied, at - copied);
            put_escape(text, bytes[at]);
            copied = ++at;
        }
    }
    cw_put_bytes(text, bytes + copied, content.size - copied);
    cw_put_char(text, '"');
}

static size_t copy_compact(char *start, cw_span json) {
    char *out = start;
    bool in_string = false;
    for (size_t at = 0; at < json.size; at++) {
        char byte = *out = json.data[at];
        in_string ^= byte == '"';
        out += in_string || (uint8_t)byte > ' ';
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
