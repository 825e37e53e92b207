/* Both spellings have one structure, so they share the table of types and what collects the parts. A parse is
 * one pass over the text, and needs room for one geometry. */
#include "formats/csv/well_known.h"

#include <ctype.h>

#include "input/frame.h"
#include "io/lines.h"

enum { MOST_NESTING = 32, MOST_NUMBERS = 4, DIGITS_OF_A_POINT = 42 };

typedef struct {
    const char *name;
    uint32_t number; /* in binary */
    cw_geometry_kind kind;
    bool has_parts, is_collection, is_mesh;
} shape_type;

static const shape_type types[] = {
    {.name = "POINT", .number = 1, .kind = CW_POINTS},
    {.name = "LINESTRING", .number = 2, .kind = CW_LINES},
    {.name = "POLYGON", .number = 3, .kind = CW_SURFACES},
    {.name = "MULTIPOINT", .number = 4, .kind = CW_POINTS, .has_parts = true},
    {.name = "MULTILINESTRING", .number = 5, .kind = CW_LINES, .has_parts = true},
    {.name = "MULTIPOLYGON", .number = 6, .kind = CW_SURFACES, .has_parts = true},
    {.name = "GEOMETRYCOLLECTION", .number = 7, .is_collection = true},
    {.name = "POLYHEDRALSURFACE", .number = 15, .kind = CW_SURFACES, .has_parts = true, .is_mesh = true},
    {.name = "TIN", .number = 16, .kind = CW_SURFACES, .has_parts = true, .is_mesh = true},
    {.name = "TRIANGLE", .number = 17, .kind = CW_SURFACES, .is_mesh = true},
};

#define CURVE_ADVICE "is no point, line or polygon; ogr2ogr -nlt CONVERT_TO_LINEAR makes such of curves"

typedef struct {
    cw_span rest;
    cw_arena *arena;
    cw_well_known *shape;
    CW_ARRAY(cw_geometry) geometries;

    cw_reals points; /* these three are of the geometry at hand */
    cw_counts paths, faces;
    bool is_measured;

    bool is_big_endian, has_heights; /* in binary */
} parser;

static void free_parser(parser *in) {
    cw_free(in->geometries.items);
    cw_free(in->points.items);
    cw_free(in->paths.items);
    cw_free(in->faces.items);
}

/* Collecting. */

static bool add_position(parser *in, const double *numbers, size_t count) {
    if (count == MOST_NUMBERS || (count == 3 && in->is_measured)) {
        in->shape->has_measures = true;
        count--;
    }
    double point[3] = {numbers[0], numbers[1], count == 3 ? numbers[2] : CW_NO_HEIGHT};
    return cw_append(&in->points, point, 3);
}

/* `start` is the count of `points` before the path. */
static bool end_path(parser *in, size_t start, bool is_ring) {
    size_t count = (in->points.count - start) / 3;
    if (is_ring && count > 1) {
        const double *first = in->points.items + start;
        const double *last = first + 3 * (count - 1);
        bool same_height = last[2] == first[2] || (isnan(last[2]) && isnan(first[2]));
        count -= last[0] == first[0] && last[1] == first[1] && same_height;
    }
    in->points.count = start + 3 * count;
    return count == 0 || cw_push(&in->paths, (uint32_t)count);
}

static bool end_face(parser *in, size_t paths_before) {
    return in->paths.count == paths_before || cw_push(&in->faces, (uint32_t)(in->paths.count - paths_before));
}

static bool keep_level(parser *in, cw_counts *sizes, cw_level *level) {
    level->count = sizes->count;
    sizes->count = 0;
    if (level->count == 0)
        return true;
    level->sizes = cw_arena_copy(in->arena, sizes->items, level->count * sizeof *sizes->items);
    return level->sizes != NULL;
}

static bool end_geometry(parser *in, const shape_type *type) {
    if (in->points.count == 0)
        return true;
    cw_geometry geometry = {
        .kind = type->kind,
        .form = type->has_parts ? CW_MULTI : CW_SINGLE,
        .upward = !type->is_mesh,
        .corner_count = in->points.count / 3,
        .points = cw_arena_copy(in->arena, in->points.items, in->points.count * sizeof(double)),
    };
    in->points.count = 0;
    CW_TRY(geometry.points && keep_level(in, &in->paths, &geometry.paths));
    return keep_level(in, &in->faces, &geometry.faces) && cw_push(&in->geometries, geometry);
}

static bool check_nesting(unsigned depth) {
    return depth <= MOST_NESTING || cw_fail("collections lie over %d deep in each other", MOST_NESTING);
}

/* Text. */

static void skip(cw_span *text, size_t count) { *text = (cw_span){text->data + count, text->size - count}; }

static bool take_keyword(cw_span *text, const char *keyword) {
    while (text->size && cw_is_blank(text->data[0]))
        skip(text, 1);
    size_t size = strlen(keyword);
    if (text->size < size || !cw_span_is_any_case((cw_span){text->data, size}, keyword))
        return false;
    skip(text, size);
    return true;
}

static bool take_mark(parser *in, char mark) {
    while (in->rest.size && cw_is_blank(in->rest.data[0]))
        skip(&in->rest, 1);
    if (in->rest.size == 0 || in->rest.data[0] != mark)
        return false;
    skip(&in->rest, 1);
    return true;
}

static bool require_bracket(parser *in, char bracket) {
    return take_mark(in, bracket) ||
           cw_fail("the brackets of the geometry do not match; is its text cut short?");
}

static cw_span take_number(cw_span *text) {
    while (text->size && cw_is_blank(text->data[0]))
        skip(text, 1);
    cw_span word = {text->data, 0};
    for (; word.size < text->size; word.size++) {
        char next = word.data[word.size];
        if (cw_is_blank(next) || next == ',' || next == '(' || next == ')')
            break;
    }
    skip(text, word.size);
    return word;
}

static bool read_position(parser *in) {
    double numbers[MOST_NUMBERS + 1];
    size_t count = 0;
    for (; count < CW_LENGTH(numbers); count++) {
        cw_span word = take_number(&in->rest);
        if (word.size == 0)
            break;
        if (!cw_word_to_real(word, &numbers[count]))
            return cw_fail("'%.*s' is no number", CW_SHOW(word));
    }
    if (count == 0 && take_mark(in, '('))
        return cw_fail("the geometry has more brackets than its type takes");
    if (count < 2 || count > MOST_NUMBERS)
        return cw_fail("a position has too %s coordinates; give x, y and perhaps z, with decimal points",
                       count < 2 ? "few" : "many");
    return add_position(in, numbers, count);
}

static bool read_path(parser *in, bool is_ring) {
    size_t start = in->points.count;
    if (take_keyword(&in->rest, "EMPTY"))
        return true;
    CW_TRY(require_bracket(in, '('));
    do
        CW_TRY(read_position(in));
    while (take_mark(in, ','));
    return require_bracket(in, ')') && end_path(in, start, is_ring);
}

/* The points of a MULTIPOINT may lack their brackets. */
static bool read_point(parser *in, bool needs_brackets) {
    bool has_brackets = take_mark(in, '(');
    CW_TRY(has_brackets || !needs_brackets || require_bracket(in, '('));
    CW_TRY(read_position(in));
    if (has_brackets && take_mark(in, ','))
        return cw_fail("a point has one position");
    return (!has_brackets || require_bracket(in, ')')) && cw_push(&in->paths, 1);
}

static bool read_part(parser *in, const shape_type *type) {
    if (take_keyword(&in->rest, "EMPTY"))
        return true;
    if (type->kind == CW_POINTS)
        return read_point(in, !type->has_parts);
    if (type->kind == CW_LINES)
        return read_path(in, false);
    size_t paths_before = in->paths.count;
    CW_TRY(require_bracket(in, '('));
    do
        CW_TRY(read_path(in, true));
    while (take_mark(in, ','));
    return require_bracket(in, ')') && end_face(in, paths_before);
}

/* With its Z and M. NULL if the text starts with none. */
static const shape_type *take_type(cw_span *text, bool *is_measured) {
    for (const shape_type *type = types; type < types + CW_LENGTH(types); type++) {
        if (!take_keyword(text, type->name))
            continue;
        take_keyword(text, "Z");
        *is_measured = take_keyword(text, "M");
        return type;
    }
    return NULL;
}

static bool read_text(parser *in, unsigned depth) {
    const int shown = 30;
    CW_TRY(check_nesting(depth));
    const shape_type *type = take_type(&in->rest, &in->is_measured);
    if (!type)
        return cw_fail("'%.*s' " CURVE_ADVICE, (int)CW_MIN(in->rest.size, (size_t)shown), in->rest.data);
    in->shape->is_collection |= type->is_collection;
    if (!type->has_parts && !type->is_collection)
        return read_part(in, type) && end_geometry(in, type);
    if (take_keyword(&in->rest, "EMPTY"))
        return true;
    CW_TRY(require_bracket(in, '('));
    do
        CW_TRY(type->is_collection ? read_text(in, depth + 1) : read_part(in, type));
    while (take_mark(in, ','));
    return require_bracket(in, ')') && end_geometry(in, type);
}

/* Takes "SRID=25832;". */
static uint32_t take_srid(cw_span *text) {
    cw_span rest = *text;
    if (!take_keyword(&rest, "SRID") || !take_keyword(&rest, "="))
        return 0;
    const char *end = memchr(rest.data, ';', rest.size);
    int64_t srid;
    if (!end || !cw_word_to_integer(cw_trim((cw_span){rest.data, (size_t)(end - rest.data)}), &srid))
        return 0;
    skip(&rest, (size_t)(end - rest.data) + 1);
    *text = cw_trim(rest);
    return srid > 0 && srid <= INT32_MAX ? (uint32_t)srid : 0;
}

/* Binary. */

/* PostGIS has these flags in a type's number. ISO adds 1000 for Z and 2000 for M. */
#define FLAG_Z (1U << 31)
#define FLAG_M (1U << 30)
#define FLAG_SRID (1U << 29)
enum { ISO_STEP = 1000, ISO_Z = 1, ISO_M = 2 };

/* Takes the "\x" or "0x" in front. */
static bool take_start_of_binary(cw_span *text) {
    cw_span rest = *text;
    if (!take_keyword(&rest, "\\x"))
        take_keyword(&rest, "0x");
    if (rest.size < 3 || rest.data[0] != '0' || (rest.data[1] != '0' && rest.data[1] != '1'))
        return false;
    for (size_t at = 0; at < rest.size; at++)
        if (!isxdigit((uint8_t)rest.data[at]))
            return false;
    *text = rest;
    return true;
}

static uint64_t value_of_digit(char digit) {
    return (uint64_t)(digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10);
}

static bool take_word(parser *in, size_t bytes, uint64_t *word) {
    *word = 0;
    if (in->rest.size < 2 * bytes)
        return cw_fail("the well-known binary is cut short");
    for (size_t i = 0; i < bytes; i++) {
        uint64_t byte = value_of_digit(in->rest.data[2 * i]) << 4 | value_of_digit(in->rest.data[2 * i + 1]);
        *word |= byte << 8 * (in->is_big_endian ? bytes - 1 - i : i);
    }
    skip(&in->rest, 2 * bytes);
    return true;
}

static bool take_header(parser *in, const shape_type **type) {
    uint64_t word;
    CW_TRY(take_word(in, 1, &word));
    in->is_big_endian = word == 0;
    CW_TRY(take_word(in, sizeof(uint32_t), &word));
    uint32_t iso = (uint32_t)word & ~(FLAG_Z | FLAG_M | FLAG_SRID);
    in->has_heights = word & FLAG_Z || (iso / ISO_STEP) & ISO_Z;
    in->is_measured = word & FLAG_M || (iso / ISO_STEP) & ISO_M;
    if (word & FLAG_SRID) {
        CW_TRY(take_word(in, sizeof(uint32_t), &word));
        if (in->shape->srid == 0 && word <= INT32_MAX)
            in->shape->srid = (uint32_t)word;
    }
    for (*type = types; *type < types + CW_LENGTH(types); ++*type)
        if ((*type)->number == iso % ISO_STEP)
            return true;
    return cw_fail("the binary type %u " CURVE_ADVICE, iso % ISO_STEP);
}

static bool take_position(parser *in) {
    double numbers[MOST_NUMBERS] = {0};
    size_t count = 2U + in->has_heights + in->is_measured;
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        CW_TRY(take_word(in, sizeof(double), &word));
        numbers[i] = cw_real(word);
    }
    return add_position(in, numbers, count);
}

static bool take_path(parser *in, bool is_ring) {
    size_t start = in->points.count;
    uint64_t count;
    CW_TRY(take_word(in, sizeof(uint32_t), &count));
    for (uint64_t i = 0; i < count; i++)
        CW_TRY(take_position(in));
    return end_path(in, start, is_ring);
}

static bool take_part(parser *in, cw_geometry_kind kind) {
    if (kind == CW_POINTS) {
        size_t start = in->points.count;
        CW_TRY(take_position(in));
        if (isnan(in->points.items[start])) /* it stands for an empty point */
            in->points.count = start;
        return end_path(in, start, false);
    }
    if (kind == CW_LINES)
        return take_path(in, false);
    size_t paths_before = in->paths.count;
    uint64_t rings;
    CW_TRY(take_word(in, sizeof(uint32_t), &rings));
    for (uint64_t i = 0; i < rings; i++)
        CW_TRY(take_path(in, true));
    return end_face(in, paths_before);
}

static bool take_member(parser *in, const shape_type *whole) {
    const shape_type *type;
    CW_TRY(take_header(in, &type));
    if (type->kind != whole->kind || type->has_parts || type->is_collection)
        return cw_fail("a %s cannot be a part of a %s", type->name, whole->name);
    return take_part(in, type->kind);
}

static bool read_binary(parser *in, unsigned depth) {
    const shape_type *type;
    CW_TRY(check_nesting(depth) && take_header(in, &type));
    in->shape->is_collection |= type->is_collection;
    if (!type->has_parts && !type->is_collection)
        return take_part(in, type->kind) && end_geometry(in, type);
    uint64_t count;
    CW_TRY(take_word(in, sizeof(uint32_t), &count));
    for (uint64_t i = 0; i < count; i++)
        CW_TRY(type->is_collection ? read_binary(in, depth + 1) : take_member(in, type));
    return end_geometry(in, type);
}

bool cw_well_known_parse(cw_span text, cw_arena *arena, cw_well_known *shape) {
    CW_SCOPED(free_parser) parser in = {.rest = cw_trim(text), .arena = arena, .shape = shape};
    *shape = (cw_well_known){0};
    if (in.rest.size == 0 || cw_word_is(in.rest, "\\N NULL NA"))
        return true;
    shape->srid = take_srid(&in.rest);
    bool is_binary = take_start_of_binary(&in.rest);
    CW_TRY(is_binary ? read_binary(&in, 0) : read_text(&in, 0));
    if (in.rest.size > 0)
        return cw_fail(is_binary ? "the well-known binary goes on after its geometry"
                                 : "text follows the last of the geometry's brackets");
    shape->count = in.geometries.count;
    if (shape->count == 0)
        return true;
    shape->geometries = cw_arena_copy(arena, in.geometries.items, shape->count * sizeof(cw_geometry));
    return shape->geometries != NULL;
}

bool cw_is_well_known(cw_span text) {
    bool is_measured;
    take_srid(&text);
    if (text.size >= DIGITS_OF_A_POINT && take_start_of_binary(&text))
        return true;
    static const char *const curves[] = {"CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE",
                                         "MULTISURFACE"};
    if (take_type(&text, &is_measured))
        return take_keyword(&text, "(") || take_keyword(&text, "EMPTY");
    for (size_t i = 0; i < CW_LENGTH(curves); i++)
        if (take_keyword(&text, curves[i]))
            return memchr(text.data, '(', text.size) != NULL;
    return false;
}

uint32_t cw_well_known_srid(cw_span text) {
    cw_well_known shape = {0};
    parser in = {.rest = {text.data, CW_MIN(text.size, DIGITS_OF_A_POINT)}, .shape = &shape};
    const shape_type *type;
    shape.srid = take_srid(&in.rest);
    if (take_start_of_binary(&in.rest) && !take_header(&in, &type))
        return 0;
    return shape.srid;
}

/* Writing. */

static void put_path(cw_text *text, const cw_geometry *geometry, const double *points, size_t count) {
    size_t written = count + (geometry->kind >= CW_SURFACES);
    for (size_t i = 0; i < written; i++) {
        const double *point = points + 3 * (i < count ? i : 0);
        cw_put_char(text, i ? ',' : '(');
        for (size_t axis = 0; axis < (geometry->flat ? 2 : 3); axis++) {
            if (axis > 0)
                cw_put_char(text, ' ');
            cw_put_real(text, point[axis]);
        }
    }
    cw_put_char(text, ')');
}

void cw_put_well_known(cw_text *text, const cw_geometry *geometry) {
    size_t parts = cw_primitive_count(geometry);
    bool has_rings = geometry->kind >= CW_SURFACES;
    bool is_multiple = geometry->form != CW_SINGLE || geometry->kind == CW_SOLIDS || parts != 1;
    cw_put(text, is_multiple ? "MULTI" : "");
    cw_put(text, types[CW_MIN(geometry->kind, CW_SURFACES)].name);
    cw_put(text, geometry->flat ? " " : " Z ");
    if (parts == 0) {
        cw_put(text, "EMPTY");
        return;
    }
    cw_put(text, is_multiple ? "(" : "");
    const uint32_t *size = geometry->paths.sizes;
    const double *points = geometry->points;
    for (size_t part = 0; part < parts; part++) {
        cw_put(text, part ? "," : "");
        for (size_t path = 0; path < (has_rings ? geometry->faces.sizes[part] : 1); path++) {
            if (has_rings)
                cw_put_char(text, path ? ',' : '(');
            put_path(text, geometry, points, *size);
            points += 3 * (size_t)*size++;
        }
        cw_put(text, has_rings ? ")" : "");
    }
    cw_put(text, is_multiple ? ")" : "");
}
