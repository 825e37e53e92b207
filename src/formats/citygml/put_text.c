/* Escapes text, names and URIs. Each costs one pass over its bytes. */
#include "formats/citygml/put_text.h"

#include <ctype.h>

#include "base/unicode.h"

#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

enum { FIRST_NONCHARACTER = 0xfffe, ESCAPE_DIGITS = 4 };

void cw_xml_out_free(cw_xml_out *out) {
    cw_free(out->text.items);
    cw_json_tree_free(&out->tree);
    cw_arena_free(&out->arena);
}

/* Takes a character from the front. A byte that is no UTF-8 comes as a lone surrogate, as it does in JSON. */
static uint32_t take_character(cw_span *text) {
    const uint8_t *bytes = (const uint8_t *)text->data;
    size_t size = bytes[0] < CW_BEYOND_ASCII ? 1 : cw_utf8_sequence_size(bytes, text->size);
    uint32_t code = size == 0 ? CW_FIRST_LOW_SURROGATE + (uint32_t)bytes[0] : bytes[0];
    if (size > 1)
        code &= 0x7fU >> size;
    for (size_t i = 1; i < size; i++)
        code = code << CW_UTF8_BITS_EACH | (bytes[i] & CW_UTF8_BITS);
    size = CW_MAX(size, 1);
    *text = (cw_span){text->data + size, text->size - size};
    return code;
}

/* A parser would change white space in an attribute, and a carriage return anywhere. */
static const char *reference_for(uint32_t code) {
    switch (code) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '"':
        return "&quot;";
    case '\t':
        return "&#9;";
    case '\n':
        return "&#10;";
    case '\r':
        return "&#13;";
    default:
        return NULL;
    }
}

static bool is_allowed(uint32_t code) {
    return code >= ' ' && cw_is_character(code) &&
           (code < FIRST_NONCHARACTER || code >= CW_FIRST_PAIRED_CHARACTER);
}

void cw_xml_put_text(cw_xml_out *out, cw_span text) {
    const char *plain = text.data;
    while (text.size) {
        const char *start = text.data;
        uint32_t code = take_character(&text);
        const char *reference = reference_for(code);
        if (!reference && is_allowed(code))
            continue;
        cw_put_bytes(&out->text, plain, (size_t)(start - plain));
        cw_put(&out->text, reference ? reference : REPLACEMENT_CHARACTER);
        plain = text.data;
        if (!reference)
            cw_warn_count(out->warnings, "# character{|s} that XML cannot hold became U+FFFD", 1);
    }
    if (plain)
        cw_put_bytes(&out->text, plain, (size_t)(text.data - plain));
}

cw_span cw_xml_content(cw_xml_out *out, const cw_json *value) {
    if (!cw_json_is_string(value))
        return value->text;
    cw_span content;
    if (cw_json_string(value, &out->arena, &content))
        return content;
    if (cw_last_error()->kind != CW_ERROR_INPUT)
        out->text.failed = true;
    return cw_json_inside(value); /* half of a surrogate pair stays an escape */
}

void cw_xml_put_attribute(cw_xml_out *out, const char *name, cw_span value) {
    cw_put_char(&out->text, ' ');
    cw_put(&out->text, name);
    cw_put(&out->text, "=\"");
    cw_xml_put_text(out, value);
    cw_put_char(&out->text, '"');
}

static void put_tag(cw_xml_out *out, const char *start, const char *prefix, cw_span name) {
    cw_put(&out->text, start);
    cw_put(&out->text, prefix);
    cw_put_char(&out->text, ':');
    cw_put_span(&out->text, name);
}

void cw_xml_begin(cw_xml_out *out, const char *prefix, cw_span name) { put_tag(out, "<", prefix, name); }

void cw_xml_open(cw_xml_out *out, const char *prefix, cw_span name) {
    put_tag(out, "<", prefix, name);
    cw_put_char(&out->text, '>');
}

void cw_xml_close(cw_xml_out *out, const char *prefix, cw_span name) {
    put_tag(out, "</", prefix, name);
    cw_put(&out->text, ">\n");
}

void cw_xml_put_element(cw_xml_out *out, const char *prefix, const char *name, cw_span text) {
    cw_xml_open(out, prefix, cw_span_of(name));
    cw_xml_put_text(out, text);
    cw_xml_close(out, prefix, cw_span_of(name));
}

void cw_xml_put_reals(cw_xml_out *out, const double *reals, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i)
            cw_put_char(&out->text, ' ');
        cw_put_real(&out->text, reals[i]);
    }
}

/* Validators follow the long lists of XML 1.0's fourth edition. These are the common letters among them. */
static bool is_letter(uint32_t code) {
    static const uint16_t ranges[][2] = {
        {'A', 'Z'},       {'_', '_'},       {'a', 'z'},       {0xc0, 0xd6},
        {0xd8, 0xf6},     {0xf8, 0x131},    {0x134, 0x13e},   {0x141, 0x148},
        {0x14a, 0x17e},   {0x391, 0x3a1},   {0x3a3, 0x3ce},   {0x410, 0x44f},
        {0x3041, 0x3094}, {0x30a1, 0x30fa}, {0x4e00, 0x9fa5}, {0xac00, 0xd7a3},
    };
    for (size_t i = 0; i < CW_LENGTH(ranges) && code >= ranges[i][0]; i++)
        if (code <= ranges[i][1])
            return true;
    return false;
}

/* After an underscore. What ends the digits does not count, since it may become an underscore itself. */
static bool looks_escaped(cw_span rest) {
    if (rest.size <= 1 + ESCAPE_DIGITS || rest.data[0] != 'x')
        return false;
    for (size_t i = 1; i <= ESCAPE_DIGITS; i++)
        if (!isxdigit((unsigned char)rest.data[i]))
            return false;
    return true;
}

void cw_xml_put_name(cw_xml_out *out, cw_span name) {
    for (cw_span rest = name; rest.size;) {
        const char *start = rest.data;
        uint32_t code = take_character(&rest);
        bool may_follow = (code >= '0' && code <= '9') || code == '-' || code == '.';
        bool fits = may_follow ? start != name.data : is_letter(code);
        if (fits && !(code == '_' && looks_escaped(rest)))
            cw_put_bytes(&out->text, start, (size_t)(rest.data - start));
        else
            cw_put_format(&out->text, code < CW_FIRST_PAIRED_CHARACTER ? "_x%04X_" : "_x%08X_", code);
    }
}

static size_t size_before(cw_span text, const char *stops) {
    size_t size = 0;
    while (size < text.size && !strchr(stops, text.data[size]))
        size++;
    return size;
}

static bool is_made_of(cw_span text, int (*is_member)(int), const char *others) {
    for (size_t i = 0; i < text.size; i++)
        if (!is_member((unsigned char)text.data[i]) && !strchr(others, text.data[i]))
            return false;
    return true;
}

static cw_span without_start(cw_span text, size_t size) {
    return (cw_span){text.data + size, text.size - size};
}

/* A plain host, with or without a port. */
static bool is_authority(cw_span text) {
    enum { MOST_PORT_DIGITS = 5 };
    size_t host = size_before(text, ":@");
    if (host == text.size)
        return true;
    cw_span port = without_start(text, host + 1);
    return text.data[host] == ':' && port.size > 0 && port.size <= MOST_PORT_DIGITS &&
           is_made_of(port, isdigit, "");
}

bool cw_xml_is_uri(cw_span text) {
    if (text.size == 0)
        return true;
    size_t marks = 0;
    for (size_t i = 0; i < text.size; i++) {
        char next = text.data[i];
        marks += next == '#';
        bool is_stray_percent =
            next == '%' && (i + 2 >= text.size || !is_made_of((cw_span){text.data + i + 1, 2}, isxdigit, ""));
        if (is_stray_percent || next == '[' || next == ']' || (unsigned char)next < ' ' || marks > 1)
            return false;
    }
    size_t scheme = size_before(text, ":/?#");
    if (scheme < text.size && text.data[scheme] == ':') {
        if (!isalpha((unsigned char)text.data[0]) ||
            !is_made_of((cw_span){text.data, scheme}, isalnum, "+-."))
            return false;
        text = without_start(text, scheme + 1);
    }
    if (text.size < 2 || memcmp(text.data, "//", 2) != 0)
        return true;
    text = without_start(text, 2);
    return is_authority((cw_span){text.data, size_before(text, "/?#")});
}

void cw_xml_put_uri(cw_xml_out *out, cw_span text) {
    bool is_url = text.size > 0 && memmem(text.data, text.size, "://", strlen("://"));
    bool has_percent = text.size > 0 && memchr(text.data, '%', text.size);
    if (cw_xml_is_uri(text) && (is_url || !has_percent)) {
        cw_xml_put_text(out, text);
        return;
    }
    for (size_t i = 0; i < text.size; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        if (isalnum(byte) || (byte && strchr("/-._~", byte)))
            cw_put_char(&out->text, (char)byte);
        else
            cw_put_format(&out->text, "%%%02X", byte);
    }
}
