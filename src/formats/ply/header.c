#include "formats/ply/header.h"

#include <stdio.h>

#include "io/path.h"

#define LONGEST_HEADER CW_MIB

bool cw_ply_recognise(cw_span start) {
    start = cw_trim(start);
    return cw_word_is(cw_take_word(&start), "ply");
}

void cw_ply_header_free(cw_ply_header *header) {
    for (size_t i = 0; i < header->elements.count; i++)
        cw_free(header->elements.items[i].fields.items);
    cw_free(header->elements.items);
    cw_mesh_schema_free(&header->schema);
}

/* The size of the header with its last line end, or 0 if it is not all there. Binary data may start with any
 * byte, so a CR takes the LF after it unless the first line ends in a lone CR. */
static size_t measure_header(cw_span ahead, bool *is_binary) {
    bool lone_returns = false;
    bool is_first = true;
    for (size_t start = 0, end = 0; end < ahead.size; end++) {
        if (ahead.data[end] != '\n' && ahead.data[end] != '\r')
            continue;
        bool is_pair = ahead.data[end] == '\r' && end + 1 < ahead.size && ahead.data[end + 1] == '\n';
        if (is_first)
            lone_returns = ahead.data[end] == '\r' && !is_pair;
        cw_span line = cw_trim((cw_span){ahead.data + start, end - start});
        cw_span keyword = cw_take_word(&line);
        if (cw_word_is(keyword, "format"))
            *is_binary = !cw_word_is(cw_take_word(&line), "ascii");
        if (cw_word_is(keyword, "end_header"))
            return end + 1 + (is_pair && !lone_returns);
        start = end + 1;
        is_first = false;
    }
    return 0;
}

static bool find_header(cw_input *input, cw_span *header, bool *is_binary) {
    for (size_t wanted = CW_KIB;; wanted *= 4) {
        cw_span ahead;
        CW_TRY(cw_input_peek(input, wanted + 1, &ahead));
        ahead.size = CW_MIN(ahead.size, wanted + 1);
        *header = (cw_span){ahead.data, measure_header(ahead, is_binary)};
        if (ahead.size <= wanted || wanted >= LONGEST_HEADER || (header->size && header->size < ahead.size))
            return true;
    }
}

/* Takes the header off the input, as decoded text in the import's arena. */
static bool take_header(cw_import *import, cw_input *input, cw_span *text) {
    cw_span raw, start;
    bool is_binary = false;
    CW_TRY(find_header(input, &raw, &is_binary));
    bool is_decoded = !is_binary;
    if (is_decoded)
        CW_TRY(cw_input_decode_text(input) && find_header(input, &raw, &is_binary));
    if (raw.size == 0) {
        CW_TRY(cw_input_peek(input, CW_KIB, &start));
        return cw_ply_recognise(start)
                   ? cw_fail("the header is cut short or longer than the limit of %zu MiB; it "
                             "needs a last line \"end_header\"",
                             LONGEST_HEADER / CW_MIB)
                   : cw_fail_advising(
                         CW_ADVICE_FROM,
                         "it is no PLY file, which starts with \"ply\"; name its format with --from");
    }
    cw_input_skip(input, raw.size);
    CW_AUTO cw_text decoded = {0};
    if (is_decoded)
        cw_put_span(&decoded, raw);
    else
        CW_TRY(cw_input_decode_part(input, raw, &decoded));
    return cw_arena_take(&import->arena, &decoded, text);
}

static bool parse_format(cw_ply_header *header, cw_span line) {
    static const char *const names[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    cw_span name = cw_take_word(&line);
    for (header->encoding = 0; header->encoding < CW_LENGTH(names); header->encoding++)
        if (cw_word_is(name, names[header->encoding]))
            return true;
    return cw_fail("the format is \"%.*s\"; it must be %s, %s or %s", CW_SHOW(name), names[0], names[1],
                   names[2]);
}

static bool parse_element(cw_ply_header *header, cw_span line) {
    static const char *const names[] = {"", "vertex vertices", "face faces", "edge edges", "tristrips"};
    cw_ply_element element = {cw_take_word(&line)};
    for (cw_ply_kind kind = CW_PLY_VERTEX; kind <= CW_PLY_STRIPS; kind++)
        if (cw_word_is(element.name, names[kind]))
            element.kind = kind;
    for (size_t i = 0; element.kind && i < header->elements.count; i++)
        if (header->elements.items[i].kind == element.kind)
            return cw_fail("the element %.*s comes twice; join the two", CW_SHOW(element.name));
    CW_TRY(cw_take_count(&line, "the count of the element", &element.count));
    if (element.kind == CW_PLY_VERTEX)
        header->vertex_count = element.count;
    else if (element.kind != CW_PLY_OTHER && element.count && header->vertex_count)
        header->has_corners_after_vertices = true;
    else if (element.kind != CW_PLY_OTHER && element.count)
        header->has_corners_before_vertices = true;
    return cw_push(&header->elements, element);
}

static cw_ply_role role_of(cw_ply_kind kind, cw_property property) {
    static const char *const axes[] = {"x", "y", "z"};
    for (cw_ply_role axis = CW_PLY_X; axis <= CW_PLY_Z; axis++)
        if (kind == CW_PLY_VERTEX && !property.length_type && cw_word_is(property.name, axes[axis]))
            return axis;
    if (property.length_type ? kind >= CW_PLY_FACE && cw_word_is(property.name, "vertex_indices vertex_index")
                             : kind == CW_PLY_EDGE && cw_word_is(property.name, "vertex1 vertex2"))
        return CW_PLY_CORNERS;
    return kind == CW_PLY_VERTEX || kind == CW_PLY_FACE ? CW_PLY_KEPT : CW_PLY_IGNORED;
}

static bool parse_property(cw_ply_header *header, cw_span line) {
    if (header->elements.count == 0)
        return cw_fail("a property stands before any element; move it");
    cw_ply_element *element = &header->elements.items[header->elements.count - 1];
    cw_property property;
    CW_TRY(cw_take_property_type(&line, &property));
    property.name = cw_take_word(&line);
    if (property.name.size == 0)
        return cw_fail("the property has no name; complete the line");
    if (element->fields.count == CW_MOST_PROPERTIES)
        return cw_fail("the element has more properties than the limit of %d", CW_MOST_PROPERTIES);
    cw_ply_role role = role_of(element->kind, property);
    for (size_t i = 0; i < element->fields.count; i++) {
        const cw_ply_field *other = &element->fields.items[i];
        if (cw_span_equal(other->property.name, property.name) ||
            (other->role == role && role <= CW_PLY_CORNERS &&
             (role != CW_PLY_CORNERS || property.length_type)))
            role = CW_PLY_IGNORED;
    }
    return cw_push(&element->fields, (cw_ply_field){property, role});
}

static bool parse_comment(cw_ply_header *header, cw_import *import, const cw_input *input, cw_span line) {
    if (!cw_word_is(cw_take_word(&line), "TextureFile") || line.size == 0)
        return true;
    CW_AUTO cw_text path = {0};
    cw_span image;
    cw_put_path_absolute(&path, cw_input_location(input), line);
    return cw_arena_take(&import->arena, &path, &image) && cw_push(&header->schema.images, image);
}

static bool parse_line(cw_ply_header *header, cw_import *import, const cw_input *input, cw_span line) {
    cw_span keyword = cw_take_word(&line);
    if (cw_word_is(keyword, "format"))
        return parse_format(header, line);
    if (cw_word_is(keyword, "element"))
        return parse_element(header, line);
    if (cw_word_is(keyword, "property"))
        return parse_property(header, line);
    if (cw_word_is(keyword, "comment"))
        return parse_comment(header, import, input, line);
    return keyword.size == 0 || keyword.data[0] == '#' ||
           cw_word_is(keyword, "ply obj_info end_header Created") ||
           cw_fail("a PLY header has no keyword \"%.*s\"; correct the line or make it a comment",
                   CW_SHOW(keyword));
}

static void warn_ignored(cw_import *import, cw_span element, cw_span property) {
    char name[256];
    snprintf(name, sizeof name, "%.*s%s%.*s", CW_SHOW(element), property.size ? "." : "", CW_SHOW(property));
    cw_warn_about(cw_store_warnings(import->store),
                  "left out PLY elements and properties that have no place in a complex", cw_span_of(name));
}

static bool settle_element(cw_ply_header *header, cw_import *import, cw_ply_element *element) {
    unsigned found[CW_PLY_IGNORED + 1] = {0};
    bool has_list = false;
    for (size_t i = 0; element->count && i < element->fields.count; i++) {
        cw_ply_field field = element->fields.items[i];
        found[field.role] += field.property.length_type ? 2 : 1;
        has_list |= field.property.length_type != CW_NO_TYPE;
        element->record_size += cw_value_size(field.property.type);
        if (field.role == CW_PLY_KEPT)
            CW_TRY(cw_push(element->kind == CW_PLY_VERTEX ? &header->schema.of_vertices
                                                          : &header->schema.of_faces,
                           field.property));
        if (field.role == CW_PLY_IGNORED)
            warn_ignored(import, element->name, element->kind ? field.property.name : CW_SPAN(""));
    }
    element->record_size *= !has_list;
    element->keeps_values = found[CW_PLY_KEPT];
    if (element->count == 0 || element->kind == CW_PLY_OTHER ||
        (element->kind == CW_PLY_VERTEX ? found[CW_PLY_X] && found[CW_PLY_Y] : found[CW_PLY_CORNERS] == 2))
        return true;
    return cw_fail("the element %.*s needs the properties %s; add them to the header", CW_SHOW(element->name),
                   element->kind == CW_PLY_VERTEX ? "x and y"
                   : element->kind == CW_PLY_EDGE ? "vertex1 and vertex2"
                                                  : "of a list vertex_indices");
}

bool cw_ply_header_read(cw_ply_header *header, cw_import *import, cw_lines *lines) {
    cw_span text;
    CW_TRY(take_header(import, lines->input, &text));
    for (const char *at = text.data, *end; (end = memchr(at, '\n', (size_t)(text.data + text.size - at)));
         at = end + 1) {
        lines->number = ++lines->passed;
        CW_TRY(parse_line(header, import, lines->input, cw_trim((cw_span){at, (size_t)(end - at)})) ||
               cw_fail_on_line(lines));
    }
    for (size_t i = 0; i < header->elements.count; i++)
        CW_TRY(settle_element(header, import, &header->elements.items[i]));
    return true;
}
