/* Decodes a drawing's texts, and makes JSON of block attributes and extended data. */
#include "formats/gdal/dxf/values.h"

#include <math.h>
#include <stdlib.h>

#include "io/encoding.h"
#include "io/lines.h"
#include "json/write.h"

#define FIRST_UNICODE_VERSION "AC1021" /* AutoCAD 2007 */

enum { APPLICATION_CODE = 1001, FIRST_INTEGER_CODE = 1060 };

static cw_span variable_of(cw_dxf_groups header, const char *name) {
    for (size_t i = 0; i + 1 < header.count; i++)
        if (header.items[i].code == CW_DXF_VARIABLE && cw_word_is(cw_trim(header.items[i].value), name))
            return cw_trim(header.items[i + 1].value);
    return CW_SPAN("");
}

bool cw_dxf_open_texts(cw_texts *texts, cw_import *import, cw_dxf_groups header) {
    cw_span version = variable_of(header, "$ACADVER"), page = variable_of(header, "$DWGCODEPAGE");
    size_t size = strlen(FIRST_UNICODE_VERSION);
    if (version.size == size && memcmp(version.data, FIRST_UNICODE_VERSION, size) >= 0)
        return cw_texts_open_unicode(texts, import);
    return cw_texts_open(texts, import, page);
}

/* The UTF-16 code unit of the escape \U+XXXX at the start of the text, or 0. */
static uint16_t escape_at(cw_span text) {
    char digits[5] = "";
    if (text.size < strlen("\\U+0000") || memcmp(text.data, "\\U+", 3) != 0)
        return 0;
    memcpy(digits, text.data + 3, 4);
    return strspn(digits, "0123456789ABCDEFabcdef") == 4 ? (uint16_t)strtoul(digits, NULL, 16) : 0;
}

/* Resolves the run of escapes at the start of the text, which may hold surrogate pairs. Gives its length, or
 * 0 if there is none that spells characters. */
static size_t put_escapes(cw_span text, cw_text *out) {
    const size_t step = strlen("\\U+0000");
    CW_AUTO cw_text units = {0};
    size_t size = 0;
    for (;; size += step) {
        uint16_t unit = escape_at((cw_span){text.data + size, text.size - size});
        if (unit == 0)
            break;
        cw_put_bytes(&units, &unit, sizeof unit);
    }
    out->failed |= units.failed;
    cw_decoder decoder = {.unit = 2};
    cw_span bytes = cw_text_span(&units);
    size_t before = out->count;
    if (size > 0 && cw_decode(&decoder, &bytes, true, out))
        return size;
    out->count = before;
    return 0;
}

bool cw_dxf_decode(cw_texts *texts, cw_span value, cw_text *out) {
    cw_span text;
    CW_TRY(cw_texts_decode(texts, value, &text));
    for (size_t at = 0; at < text.size;) {
        size_t resolved =
            text.data[at] == '\\' ? put_escapes((cw_span){text.data + at, text.size - at}, out) : 0;
        if (resolved == 0)
            cw_put_char(out, text.data[at]);
        at += CW_MAX(resolved, 1);
    }
    return !out->failed;
}

bool cw_dxf_decode_quietly(cw_texts *texts, cw_span value, cw_text *out) {
    CW_SCOPED(cw_warnings_free) cw_warnings ignored = {0};
    cw_warnings *warnings = texts->warnings;
    texts->warnings = &ignored;
    bool is_decoded = cw_dxf_decode(texts, value, out);
    texts->warnings = warnings;
    return is_decoded;
}

static bool put_string(cw_texts *texts, cw_span value, cw_text *json) {
    CW_AUTO cw_text text = {0};
    CW_TRY(cw_dxf_decode(texts, value, &text));
    cw_json_put_string(json, cw_text_span(&text));
    return true;
}

/* A block may have several attributes with one tag; the later ones get a number. */
static bool put_new_key(cw_texts *texts, cw_span name, cw_text *members) {
    CW_AUTO cw_text key = {0};
    CW_TRY(put_string(texts, name, &key));
    CW_TRY(!key.failed);
    size_t stem = key.count - 1; /* without the closing quote */
    bool is_taken = cw_span_is(name, "Layer") || cw_span_is(name, "Linetype") ||
                    cw_span_is(name, "EntityHandle") || cw_span_is(name, "Color") ||
                    cw_span_is(name, "TrueColor");
    cw_put_char(&key, ':');
    for (unsigned number = 2; !key.failed; number++) {
        if (!is_taken && !(members->count && memmem(members->items, members->count, key.items, key.count)))
            break;
        key.count = stem;
        cw_put_format(&key, "_%u\":", number);
        is_taken = false;
    }
    cw_json_put_comma(members);
    cw_put_span(members, cw_text_span(&key));
    return !key.failed;
}

/* These say how AutoCAD shows or edits the entity. */
static bool is_housekeeping(cw_span application) {
    static const char *const starts[] = {"ACAD", "AcDb", "AcCm", "GradientColor", "HATCHBACKGROUND"};
    for (size_t i = 0; i < CW_LENGTH(starts); i++)
        if (cw_span_is_any_case((cw_span){application.data, CW_MIN(application.size, strlen(starts[i]))},
                                starts[i]))
            return true;
    return false;
}

static bool put_extended_value(cw_texts *texts, const cw_dxf_group *group, cw_text *json) {
    cw_span word = cw_trim(group->value);
    int64_t integer;
    double real;
    cw_json_put_comma(json);
    if (group->code >= FIRST_INTEGER_CODE && cw_word_to_integer(word, &integer))
        cw_put_integer(json, integer);
    else if (cw_dxf_holds_real(group->code) && cw_word_to_real(word, &real) && isfinite(real))
        cw_put_real(json, real);
    else
        return put_string(texts, group->value, json);
    return true;
}

static bool put_extended_data(cw_texts *texts, cw_dxf_groups record, cw_text *members) {
    const cw_dxf_group *end = record.items + record.count;
    for (const cw_dxf_group *start = record.items; start < end; start++) {
        if (start->code != APPLICATION_CODE || is_housekeeping(start->value))
            continue;
        CW_TRY(put_new_key(texts, start->value, members));
        cw_put_char(members, '[');
        for (const cw_dxf_group *group = start + 1; group < end && group->code != APPLICATION_CODE; group++)
            if (group->code >= CW_DXF_EXTENDED)
                CW_TRY(put_extended_value(texts, group, members));
        cw_put_char(members, ']');
    }
    return true;
}

bool cw_dxf_put_members(cw_texts *texts, cw_dxf_groups entity, cw_text *members) {
    CW_TRY(put_extended_data(texts, cw_dxf_take_record(&entity), members));
    while (entity.count > 0) {
        cw_dxf_groups record = cw_dxf_take_record(&entity);
        if (!cw_dxf_is(record, "ATTRIB"))
            continue;
        CW_TRY(put_new_key(texts, cw_dxf_text(record, CW_DXF_NAME), members));
        CW_TRY(put_string(texts, cw_dxf_text(record, CW_DXF_TEXT), members));
    }
    return !members->failed;
}
