/* Reads the groups of ASCII and binary drawings, and writes those of ASCII ones. */
#include "formats/gdal/dxf/groups.h"

#include "io/encoding.h"
#include "io/lines.h"

#define BINARY_MARK "AutoCAD Binary DXF\r\n\x1a" /* with its NUL */

enum { COMMENT_CODE = 999, HIGHEST_CODE = 1071, LONG_CODE_MARK = 255, AXIS_STEP = CW_DXF_Y - CW_DXF_X };

typedef enum { STRING, REAL, BYTES, INT8, INT16, INT32, INT64 } value_type;

/* From the table "Group code value types" of the DXF reference. All other codes hold strings. */
static value_type type_of(int code) {
    static const struct {
        int first, last;
        value_type type;
    } ranges[] = {
        {10, 59, REAL},      {60, 79, INT16},    {90, 99, INT32},     {110, 149, REAL},    {160, 169, INT64},
        {170, 179, INT16},   {210, 239, REAL},   {270, 289, INT16},   {290, 299, INT8},    {310, 319, BYTES},
        {370, 389, INT16},   {400, 409, INT16},  {420, 429, INT32},   {440, 459, INT32},   {460, 469, REAL},
        {1004, 1004, BYTES}, {1010, 1059, REAL}, {1060, 1070, INT16}, {1071, 1071, INT32},
    };
    for (size_t i = 0; i < CW_LENGTH(ranges) && code >= ranges[i].first; i++)
        if (code <= ranges[i].last)
            return ranges[i].type;
    return STRING;
}

bool cw_dxf_holds_real(int code) { return type_of(code) == REAL; }

static bool refuse_end(void) {
    return cw_fail("it is cut short before its EOF mark; export the drawing again");
}

/* Reads `value` up to the end of a line or, in a binary drawing, up to a NUL. */
static bool read_string(cw_dxf_reader *reader) {
    reader->value.count = 0;
    for (;;) {
        cw_span ahead;
        CW_TRY(cw_input_peek(reader->input, 2, &ahead));
        if (ahead.size == 0)
            return reader->value.count > 0 || refuse_end();
        /* The last byte waits for the next round, as it may be the first half of a CRLF. */
        size_t usable = CW_MAX(ahead.size - 1, 1);
        size_t size = 0;
        if (reader->code_size)
            size = strnlen(ahead.data, usable);
        else
            while (size < usable && ahead.data[size] != '\n' && ahead.data[size] != '\r')
                size++;
        cw_put_bytes(&reader->value, ahead.data, size);
        CW_TRY(!reader->value.failed);
        if (size < usable) {
            bool is_pair = ahead.data[size] == '\r' && size + 1 < ahead.size && ahead.data[size + 1] == '\n';
            cw_input_skip(reader->input, size + (is_pair ? 2 : 1));
            return true;
        }
        cw_input_skip(reader->input, size);
    }
}

static bool read_ascii_group(cw_dxf_reader *reader) {
    CW_TRY(read_string(reader));
    cw_span line = cw_trim(cw_text_span(&reader->value));
    int64_t code;
    if (!cw_word_to_integer(line, &code) || code < 0 || code > HIGHEST_CODE)
        return cw_fail(
            "line %llu: expected a group code, but found \"%.*s\"; export the drawing again, as DXF",
            (unsigned long long)reader->place + 1, CW_SHOW(line));
    reader->code = (int)code;
    reader->place += 2;
    return read_string(reader);
}

static bool read_bytes(cw_dxf_reader *reader, void *bytes, size_t size) {
    size_t got;
    CW_TRY(cw_input_read(reader->input, bytes, size, &got));
    return got == size || refuse_end();
}

static bool read_unsigned(cw_dxf_reader *reader, size_t size, uint64_t *value) {
    *value = 0;
    return read_bytes(reader, value, size);
}

static bool read_chunk(cw_dxf_reader *reader) {
    uint64_t size;
    uint8_t bytes[UINT8_MAX];
    CW_TRY(read_unsigned(reader, 1, &size));
    CW_TRY(read_bytes(reader, bytes, size));
    for (size_t i = 0; i < size; i++)
        cw_put_format(&reader->value, "%02X", bytes[i]);
    return true;
}

static bool read_binary_group(cw_dxf_reader *reader) {
    static const size_t sizes[] = {[REAL] = 8, [INT8] = 1, [INT16] = 2, [INT32] = 4, [INT64] = 8};
    uint64_t code, bits;
    CW_TRY(read_unsigned(reader, reader->code_size, &code));
    if (reader->code_size == 1 && code == LONG_CODE_MARK)
        CW_TRY(read_unsigned(reader, 2, &code));
    reader->place++;
    if (code > HIGHEST_CODE)
        return cw_fail("group %llu: there is no group code %llu; export the drawing again",
                       (unsigned long long)reader->place, (unsigned long long)code);
    reader->code = (int)code;
    reader->value.count = 0;
    value_type type = type_of(reader->code);
    if (type == STRING)
        return read_string(reader);
    if (type == BYTES)
        return read_chunk(reader);
    CW_TRY(read_unsigned(reader, sizes[type], &bits));
    if (type == REAL)
        cw_put_real(&reader->value, cw_real(bits));
    else
        cw_put_integer(&reader->value, type == INT16   ? (int16_t)bits
                                       : type == INT32 ? (int32_t)bits
                                                       : (int64_t)bits);
    return true;
}

static bool read_group(cw_dxf_reader *reader) {
    do
        CW_TRY(reader->code_size ? read_binary_group(reader) : read_ascii_group(reader));
    while (reader->code == COMMENT_CODE);
    return !reader->value.failed;
}

bool cw_dxf_open(cw_dxf_reader *reader, const char *path) {
    reader->input = cw_input_open(path);
    CW_TRY(reader->input);
    cw_span start;
    CW_TRY(cw_input_peek(reader->input, sizeof BINARY_MARK + 2, &start));
    if (start.size >= sizeof BINARY_MARK + 2 && memcmp(start.data, BINARY_MARK, sizeof BINARY_MARK) == 0) {
        /* The first code is 0, and takes one byte up to release 12. */
        reader->code_size = start.data[sizeof BINARY_MARK + 1] == 0 ? 2 : 1;
        reader->place_name = "group";
        cw_input_skip(reader->input, sizeof BINARY_MARK);
        return read_group(reader);
    }
    reader->place_name = "line";
    cw_span after_mark = start;
    if (cw_decoder_for(&after_mark).unit > 1)
        CW_TRY(cw_input_decode_text(reader->input));
    else
        cw_input_skip(reader->input, start.size - after_mark.size);
    return read_group(reader);
}

void cw_dxf_close(cw_dxf_reader *reader) {
    cw_input_close(&reader->input);
    cw_free(reader->value.items);
    cw_free(reader->groups.items);
    cw_arena_free(&reader->arena);
}

static bool keep_group(cw_dxf_reader *reader) {
    cw_dxf_group group = {
        .code = reader->code, .value = cw_text_span(&reader->value), .place = reader->place};
    if (group.code == CW_DXF_TYPE)
        group.value = cw_trim(group.value);
    CW_TRY(cw_arena_keep(&reader->arena, &group.value));
    return cw_push(&reader->groups, group);
}

bool cw_dxf_next_entity(cw_dxf_reader *reader, cw_dxf_groups *entity) {
    reader->groups.count = 0;
    cw_arena_clear(&reader->arena);
    CW_TRY(keep_group(reader));
    cw_span type = reader->groups.items[0].value;
    const char *followers = cw_word_is(type, "POLYLINE") ? "VERTEX SEQEND"
                            : cw_word_is(type, "INSERT") ? "ATTRIB SEQEND"
                                                         : NULL;
    bool is_last = cw_word_is(type, "EOF");
    while (!is_last) {
        CW_TRY(read_group(reader));
        bool starts_record = reader->code == CW_DXF_TYPE;
        if (starts_record && !(followers && cw_word_is(cw_trim(cw_text_span(&reader->value)), followers)))
            break;
        CW_TRY(keep_group(reader));
    }
    *entity = (cw_dxf_groups){.items = reader->groups.items, .count = reader->groups.count};
    return true;
}

cw_dxf_groups cw_dxf_take_record(cw_dxf_groups *groups) {
    cw_dxf_groups record = {.items = groups->items, .count = CW_MIN(groups->count, 1)};
    while (record.count < groups->count && record.items[record.count].code != CW_DXF_TYPE)
        record.count++;
    groups->items += record.count;
    groups->count -= record.count;
    return record;
}

cw_dxf_groups cw_dxf_part_at(cw_dxf_groups groups, size_t first, int code) {
    size_t end = first + 1;
    while (end < groups.count && groups.items[end].code != code)
        end++;
    return (cw_dxf_groups){.items = groups.items + first, .count = end - first};
}

bool cw_dxf_is(cw_dxf_groups record, const char *choices) {
    return record.count > 0 && cw_word_is(record.items[0].value, choices);
}

const cw_dxf_group *cw_dxf_find(cw_dxf_groups record, int code) {
    for (size_t i = 1; i < record.count && record.items[i].code != CW_DXF_TYPE; i++)
        if (record.items[i].code == code)
            return &record.items[i];
    return NULL;
}

cw_span cw_dxf_text(cw_dxf_groups record, int code) {
    const cw_dxf_group *group = cw_dxf_find(record, code);
    return group ? group->value : CW_SPAN("");
}

int64_t cw_dxf_integer(cw_dxf_groups record, int code) {
    int64_t value;
    return cw_word_to_integer(cw_trim(cw_dxf_text(record, code)), &value) ? value : 0;
}

static bool parse_real(const cw_dxf_group *group, double *value) {
    if (cw_word_to_real(cw_trim(group->value), value))
        return true;
    /* A group holds one number, so a comma in it is a decimal one, even in 1,500. */
    char digits[2 * CW_NUMBER_SIZE];
    cw_span word = cw_trim(group->value);
    const char *comma = memchr(word.data, ',', word.size);
    if (comma && word.size <= sizeof digits) {
        memcpy(digits, word.data, word.size);
        digits[comma - word.data] = '.';
        if (cw_word_to_real((cw_span){digits, word.size}, value))
            return true;
    }
    return cw_fail("expected a number for group %d, but found \"%.*s\"", group->code, CW_SHOW(word));
}

bool cw_dxf_real(const cw_dxf_group *group, double *value) {
    CW_TRY(parse_real(group, value));
    return isfinite(*value) || cw_fail("the number of group %d is NaN or infinite", group->code);
}

bool cw_dxf_number(cw_dxf_groups record, int code, double *value) {
    const cw_dxf_group *group = cw_dxf_find(record, code);
    *value = 0;
    return !group || cw_dxf_real(group, value);
}

bool cw_dxf_point(cw_dxf_groups record, int code, double point[3]) {
    for (int axis = 0; axis < 3; axis++)
        CW_TRY(cw_dxf_number(record, code + axis * AXIS_STEP, &point[axis]));
    return true;
}

bool cw_dxf_point_at(cw_dxf_groups record, size_t index, double point[3]) {
    /* The group before the point takes the place of a record's type. */
    cw_dxf_groups groups = {.items = record.items + index - 1, .count = CW_MIN(record.count - index, 3) + 1};
    return cw_dxf_point(groups, record.items[index].code, point);
}

bool cw_dxf_all_points(cw_dxf_groups record, int code, cw_reals *points) {
    for (size_t i = 1; i < record.count; i++) {
        double point[3];
        if (record.items[i].code == code)
            CW_TRY(cw_dxf_point_at(record, i, point) && cw_append(points, point, 3));
    }
    return true;
}

bool cw_dxf_all_numbers(cw_dxf_groups record, int code, cw_reals *numbers) {
    for (size_t i = 1; i < record.count; i++) {
        double number;
        if (record.items[i].code == code)
            CW_TRY(cw_dxf_real(&record.items[i], &number) && cw_push(numbers, number));
    }
    return true;
}

/* By custom, codes are three characters wide. */
static void put_code(cw_text *text, int code) {
    cw_put(text, code < 10 ? "  " : code < 100 ? " " : "");
    cw_put_integer(text, code);
    cw_put_char(text, '\n');
}

void cw_dxf_put(cw_text *text, int code, cw_span value) {
    put_code(text, code);
    /* A line break would start a new group. */
    for (size_t i = 0; i < value.size; i++)
        cw_put_char(text, (uint8_t)value.data[i] < ' ' ? '_' : value.data[i]);
    cw_put_char(text, '\n');
}

void cw_dxf_put_integer(cw_text *text, int code, int64_t value) {
    put_code(text, code);
    cw_put_integer(text, value);
    cw_put_char(text, '\n');
}

void cw_dxf_put_real(cw_text *text, int code, double value) {
    put_code(text, code);
    cw_put_real(text, value);
    cw_put_char(text, '\n');
}

void cw_dxf_put_point(cw_text *text, int code, const double point[3]) {
    for (int axis = 0; axis < 3; axis++)
        cw_dxf_put_real(text, code + axis * AXIS_STEP, point[axis]);
}
