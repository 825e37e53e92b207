/* Copies GDAL's draft line by line. The replacements wait in a file, in the order of their entities. */
#include "formats/gdal/dxf/draft.h"

#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdlib.h>

#include "formats/gdal/dxf/groups.h"
#include "io/lines.h"
#include "io/path.h"

#define WRITE_SIZE (64 * CW_KIB)
#define NO_ENTITY UINT64_MAX

/* The first that holds all names is declared, as many readers do not resolve escapes. */
static const int code_pages[] = {1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 874, 932, 936, 949, 950};

typedef struct {
    uint64_t entity, size;
    char type[16];
} replacement;

typedef struct {
    cw_dxf_draft *draft;
    FILE *lines;
    char *code, *value; /* from getline */
    size_t code_capacity, value_capacity;
    int code_page;
    iconv_t encoder;
    bool at_section, in_entities, at_code_page, at_unit, at_measurement, is_replacing;
    uint64_t entities;
    replacement next;
    cw_text out;
} copier;

static bool is_open(iconv_t converter) { return converter && (intptr_t)converter != -1; }

static iconv_t open_encoder(int code_page) {
    char name[CW_NUMBER_SIZE];
    snprintf(name, sizeof name, "CP%d", code_page);
    return iconv_open(name, "UTF-8");
}

bool cw_dxf_draft_open(cw_dxf_draft *draft, const char *folder) {
    draft->replacements_path = cw_path_join(folder, "replacements");
    CW_TRY(draft->replacements_path);
    draft->replacements = fopen(draft->replacements_path, "w+be");
    return draft->replacements || cw_fail_errno(draft->replacements_path, "create", errno);
}

void cw_dxf_draft_close(cw_dxf_draft *draft) {
    if (draft->replacements)
        fclose(draft->replacements);
    cw_free(draft->replacements_path);
}

static size_t character_size(cw_span text) {
    size_t size = 1;
    while (size < text.size && (text.data[size] & 0xC0) == 0x80)
        size++;
    return size;
}

/* Appends one character, unless the encoding lacks it. */
static bool put_converted(iconv_t encoder, cw_span character, cw_text *out) {
    char bytes[8];
    char *to = bytes;
    char *from = (char *)character.data;
    size_t room = sizeof bytes;
    if (!is_open(encoder) || iconv(encoder, &from, &character.size, &to, &room) != 0)
        return false;
    cw_put_bytes(out, bytes, sizeof bytes - room);
    return true;
}

static void put_escaped(cw_span character, cw_text *out) {
    CW_AUTO cw_text units = {0};
    iconv_t encoder = iconv_open("UTF-16BE", "UTF-8");
    if (!put_converted(encoder, character, &units))
        cw_put_char(out, '_');
    for (size_t i = 0; i + 1 < units.count; i += 2)
        cw_put_format(out, "\\U+%02X%02X", (uint8_t)units.items[i], (uint8_t)units.items[i + 1]);
    out->failed |= units.failed;
    if (is_open(encoder))
        iconv_close(encoder);
}

/* Appends the text, and tells whether it needed no escapes. */
static bool put_encoded(iconv_t encoder, cw_span text, cw_text *out) {
    bool fits = true;
    for (size_t at = 0; at < text.size;) {
        cw_span character = {text.data + at, text.size - at};
        character.size = (uint8_t)*character.data < 0x80 ? 1 : character_size(character);
        at += character.size;
        if ((uint8_t)*character.data < 0x80) {
            cw_put_char(out, *character.data);
        } else if (!put_converted(encoder, character, out)) {
            fits = false;
            put_escaped(character, out);
        }
    }
    return fits;
}

void cw_dxf_draft_see_name(cw_dxf_draft *draft, cw_span name) {
    CW_AUTO cw_text ignored = {0};
    if (put_encoded(NULL, name, &ignored))
        return;
    for (size_t i = 0; i < CW_LENGTH(code_pages); i++) {
        if (draft->unfit_pages >> i & 1)
            continue;
        iconv_t encoder = open_encoder(code_pages[i]);
        if (!put_encoded(encoder, name, &ignored))
            draft->unfit_pages |= 1U << i;
        if (is_open(encoder))
            iconv_close(encoder);
    }
}

bool cw_dxf_draft_add(cw_dxf_draft *draft, const char *type, cw_span groups) {
    replacement head = {.entity = draft->entities++, .size = groups.size};
    if (!type)
        return true;
    snprintf(head.type, sizeof head.type, "%s", type);
    if (fwrite(&head, sizeof head, 1, draft->replacements) != 1 ||
        fwrite(groups.data, groups.size, 1, draft->replacements) != 1)
        return cw_fail_errno(draft->replacements_path, "write", errno);
    return true;
}

static void close_copier(copier *copy) {
    if (copy->lines)
        fclose(copy->lines);
    if (is_open(copy->encoder))
        iconv_close(copy->encoder);
    free(copy->code);
    free(copy->value);
    cw_free(copy->out.items);
}

static bool read_next_head(copier *copy) {
    FILE *file = copy->draft->replacements;
    if (fread(&copy->next, sizeof copy->next, 1, file) != 1)
        copy->next.entity = NO_ENTITY;
    return !ferror(file) || cw_fail_errno(copy->draft->replacements_path, "read", errno);
}

static bool end_replacement(copier *copy) {
    copy->is_replacing = false;
    char *room = cw_text_room(&copy->out, copy->next.size);
    CW_TRY(room);
    if (fread(room, copy->next.size, 1, copy->draft->replacements) != 1)
        return cw_fail_errno(copy->draft->replacements_path, "read", EIO);
    copy->out.count += copy->next.size;
    return read_next_head(copy);
}

/* As $INSUNITS numbers them. GDAL's header says inches, by which a CAD program would scale the drawing. */
enum { NO_UNIT = 0, FEET = 2, METRES = 6 };

static int unit_of(const cw_dxf_draft *draft) {
    const double foot = 0.3048;
    const double among_kinds_of_feet = 1e-5;
    if (draft->metres_per_unit == 1)
        return METRES;
    return fabs(draft->metres_per_unit - foot) < among_kinds_of_feet ? FEET : NO_UNIT;
}

static bool copy_group(copier *copy, cw_span code_line, cw_span value_line) {
    cw_span value = cw_trim(value_line);
    int64_t code = -1;
    cw_word_to_integer(cw_trim(code_line), &code);
    if (code == CW_DXF_TYPE && copy->is_replacing)
        CW_TRY(end_replacement(copy));
    if (code == CW_DXF_TYPE && cw_span_is(value, "ENDSEC"))
        copy->in_entities = false;
    if (code == CW_DXF_NAME && cw_span_is(value, "ENTITIES") && copy->at_section)
        copy->in_entities = true;
    if (code == CW_DXF_TYPE && copy->in_entities && !cw_word_is(value, "VERTEX SEQEND")) {
        copy->is_replacing = copy->entities == copy->next.entity;
        copy->entities++;
    }
    if (copy->is_replacing && code == CW_DXF_TYPE) {
        cw_dxf_put(&copy->out, CW_DXF_TYPE, cw_span_of(copy->next.type));
    } else if (copy->at_code_page && copy->code_page != code_pages[0]) {
        cw_put_span(&copy->out, code_line);
        cw_put_format(&copy->out, "ANSI_%d\n", copy->code_page);
    } else if (copy->at_unit) {
        cw_dxf_put_integer(&copy->out, CW_DXF_FLAGS, unit_of(copy->draft));
    } else if (copy->at_measurement) {
        cw_dxf_put_integer(&copy->out, CW_DXF_FLAGS, unit_of(copy->draft) != FEET);
    } else if (!copy->is_replacing || code == CW_DXF_HANDLE || code == CW_DXF_LAYER ||
               (code == CW_DXF_CLASS && cw_span_is(value, "AcDbEntity"))) {
        cw_put_span(&copy->out, code_line);
        put_encoded(copy->encoder, value_line, &copy->out);
    }
    copy->at_section = code == CW_DXF_TYPE && cw_span_is(value, "SECTION");
    copy->at_code_page = code == CW_DXF_VARIABLE && cw_span_is(value, "$DWGCODEPAGE");
    copy->at_unit = code == CW_DXF_VARIABLE && cw_span_is(value, "$INSUNITS");
    copy->at_measurement = code == CW_DXF_VARIABLE && cw_span_is(value, "$MEASUREMENT");
    return true;
}

static int choose_code_page(const cw_dxf_draft *draft) {
    for (size_t i = 0; i < CW_LENGTH(code_pages); i++)
        if (!(draft->unfit_pages >> i & 1))
            return code_pages[i];
    return code_pages[0];
}

bool cw_dxf_draft_copy(cw_dxf_draft *draft, const char *path, cw_output *output) {
    CW_SCOPED(close_copier) copier copy = {.draft = draft, .code_page = choose_code_page(draft)};
    copy.encoder = open_encoder(copy.code_page);
    copy.lines = fopen(path, "rbe");
    if (!copy.lines)
        return cw_fail_errno(path, "read", errno);
    if (fseeko(draft->replacements, 0, SEEK_SET) != 0)
        return cw_fail_errno(draft->replacements_path, "write", errno);
    CW_TRY(read_next_head(&copy));
    for (;;) {
        ssize_t code_size = getline(&copy.code, &copy.code_capacity, copy.lines);
        ssize_t value_size = getline(&copy.value, &copy.value_capacity, copy.lines);
        if (code_size < 0 || value_size < 0)
            break;
        CW_TRY(copy_group(&copy, (cw_span){copy.code, (size_t)code_size},
                          (cw_span){copy.value, (size_t)value_size}));
        if (copy.out.count >= WRITE_SIZE)
            CW_TRY(cw_output_write(output, NULL, &copy.out));
    }
    if (!feof(copy.lines))
        return cw_fail_errno(path, "read", errno);
    if (copy.entities != draft->entities)
        return cw_fail_system("GDAL wrote %llu of %llu entities; check that the scratch folder has room",
                              (unsigned long long)copy.entities, (unsigned long long)draft->entities);
    return cw_output_write(output, NULL, &copy.out);
}
