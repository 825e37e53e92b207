/* Reads coordinates from the text that the tree has kept. Only paths that become geometry cost their numbers,
 * and a bad number is the fault of one object. */
#include "formats/citygml/positions.h"

#include "formats/citygml/links.h"
#include "input/frame.h"
#include "io/lines.h"

enum { SHOWN_TEXT = 24 };

static bool fail_on_number(cw_gml_member *member, const cw_gml_node *node, const char *at, const char *end) {
    cw_span rest = {at, CW_MIN((size_t)(end - at), SHOWN_TEXT)};
    while (at + rest.size < end && rest.size > 0 && cw_continues_character(at[rest.size]))
        rest.size--;
    cw_span word = cw_take_word(&rest);
    return cw_gml_fail(member, node,
                       "%s must have finite numbers with decimal points, not \"%.*s\"; correct the line",
                       node->name->local.data, CW_SHOW(word));
}

bool cw_gml_read_numbers(cw_gml_member *member, const cw_gml_node *node, cw_span text, cw_reals *numbers) {
    if (text.size == 0)
        return true;
    const char *end = text.data + text.size;
    for (const char *at = text.data;;) {
        while (at < end && cw_is_blank(*at))
            at++;
        if (at == end)
            return true;
        double number;
        const char *after = cw_parse_real(at + (*at == '+'), end, &number);
        if (!after || (after < end && !cw_is_blank(*after)) || !isfinite(number))
            return fail_on_number(member, node, at, end);
        CW_TRY(cw_push(numbers, number));
        at = after;
    }
}

void cw_gml_reverse_rows(double *rows, size_t count, size_t width) {
    for (size_t row = 0; row < count / 2; row++) {
        double *early = rows + row * width;
        double *late = rows + (count - 1 - row) * width;
        for (size_t i = 0; i < width; i++) {
            double kept = early[i];
            early[i] = late[i];
            late[i] = kept;
        }
    }
}

bool cw_gml_is_reversed(const cw_gml_node *orientable) {
    return cw_span_is(cw_gml_attribute(orientable, "orientation"), "-");
}

/* Makes positions of the numbers from `first` on. */
static bool widen(cw_gml_member *member, const cw_gml_node *node, size_t dimension, size_t first,
                  cw_reals *points) {
    size_t numbers = points->count - first;
    if (numbers == 0)
        return true;
    if (dimension != 2 && dimension != 3)
        return cw_gml_fail(member, node, "a position has 2 or 3 numbers, not %zu; correct the line",
                           dimension);
    if (numbers % dimension != 0)
        return cw_gml_fail(member, node,
                           "%s has %zu numbers, which make no whole positions of %zu; correct it, or its "
                           "srsDimension",
                           node->name->local.data, numbers, dimension);
    if (dimension == 3)
        return true;
    CW_TRY(cw_resize(points, first + numbers / 2 * 3));
    double *list = points->items + first;
    for (size_t i = numbers / 2; i-- > 0;) {
        list[3 * i + 2] = CW_NO_HEIGHT;
        list[3 * i + 1] = list[2 * i + 1];
        list[3 * i] = list[2 * i];
    }
    return true;
}

static bool is_closed_ring(const double *numbers, size_t count, size_t dimension) {
    if (count % dimension != 0 || count < 3 * dimension)
        return false;
    for (size_t axis = 0; axis < dimension; axis++)
        if (numbers[axis] != numbers[count - dimension + axis])
            return false;
    return true;
}

/* CityGML is in three dimensions, so it takes evidence to read a list in two. */
static size_t dimension_of_list(const cw_gml_node *list, const double *numbers, size_t count) {
    if (list->setting->dimension)
        return list->setting->dimension;
    if (cw_span_is(cw_gml_attribute(list, "dimension"), "2")) /* as GML 3.0 spells it */
        return 2;
    cw_span stated = cw_gml_attribute(list, "count");
    int64_t positions;
    if (stated.size && cw_word_to_integer(stated, &positions) && (uint64_t)positions * 2 == count)
        return 2;
    if (count % 2 != 0 || is_closed_ring(numbers, count, 3))
        return 3;
    return is_closed_ring(numbers, count, 2) || list->setting->envelope_dimension == 2 ? 2 : 3;
}

static char mark_of(const cw_gml_node *node, const char *attribute, char usual) {
    cw_span given = cw_gml_attribute(node, attribute);
    if (given.size == 0)
        return usual;
    return given.data[0];
}

/* The text of gml:coordinates has marks of its own between numbers, between positions, and for decimals. */
static bool read_coordinates(cw_gml_member *member, const cw_gml_node *node, cw_reals *points) {
    char between_numbers = mark_of(node, "cs", ',');
    char between_positions = mark_of(node, "ts", ' ');
    char decimal = mark_of(node, "decimal", '.');
    cw_span rest = cw_trim(cw_gml_text(node));
    cw_text *position = &member->text;
    position->count = 0;
    bool awaits_number = true;
    for (size_t at = 0; at <= rest.size; at++) {
        char next = between_positions;
        if (at < rest.size)
            next = rest.data[at];
        bool is_blank = cw_is_blank(next);
        bool ends_position =
            cw_is_blank(between_positions) ? is_blank && !awaits_number : next == between_positions;
        if (ends_position || at == rest.size) {
            size_t first = points->count;
            CW_TRY(!position->failed && cw_gml_read_numbers(member, node, cw_text_span(position), points));
            CW_TRY(widen(member, node, points->count - first, first, points));
            position->count = 0;
            awaits_number = true;
        } else if (is_blank || next == between_numbers) {
            cw_put_char(position, ' ');
            awaits_number = true;
        } else {
            cw_put_bytes(position, next == decimal ? "." : &next, 1);
            awaits_number = false;
        }
    }
    return true;
}

static bool read_positions(cw_gml_member *member, const cw_gml_node *node, cw_reals *points) {
    cw_gml_word word = cw_gml_word_of(node);
    if (word == CW_WORD_COORDINATES)
        return read_coordinates(member, node, points);
    size_t first = points->count;
    CW_TRY(cw_gml_read_numbers(member, node, cw_gml_text(node), points));
    CW_GML_EACH (axis, node)
        CW_TRY(cw_gml_read_numbers(member, axis, cw_gml_text(axis), points));
    size_t count = points->count - first;
    bool is_list = word == CW_WORD_POS_LIST && count > 0;
    return widen(member, node, is_list ? dimension_of_list(node, points->items + first, count) : count, first,
                 points);
}

static bool count_system(cw_gml_member *member, const char *system) {
    if (!system || system == member->last_system)
        return true;
    member->last_system = system;
    return cw_gml_tally_add(&member->systems, cw_span_of(system), 1);
}

typedef struct {
    cw_gml_member *member;
    bool is_local;
    cw_reals *points;
    size_t start; /* of the whole path */
} path_walk;

/* A part of a curve starts with the position at which the one before it ends. */
static void drop_joint(const path_walk *walk, size_t joint) {
    cw_reals *points = walk->points;
    if (joint == walk->start || joint == points->count)
        return;
    double *first = points->items + joint;
    if (first[0] != first[-3] || first[1] != first[-2] || first[2] != first[-1])
        return;
    points->count -= 3;
    memmove(first, first + 3, (points->count - joint) * sizeof(double));
}

static bool read_curve(path_walk walk, const cw_gml_node *curve, unsigned depth) {
    cw_gml_member *member = walk.member;
    cw_gml_word word = cw_gml_word_of(curve);
    CW_TRY(cw_gml_step(member, curve, depth));
    if (!cw_gml_is_geometry(word) || word == CW_WORD_POLYGON || word == CW_WORD_SOLID)
        return cw_gml_fail(
            member, curve,
            "a ring or a curve has the part %s, and CityGML allows only straight lines; replace "
            "it by a LineString",
            curve->name->local.data);
    walk.start = walk.points->count;
    CW_GML_EACH (child, curve) {
        cw_gml_word part = cw_gml_word_of(child);
        if (part >= CW_WORD_POS && part <= CW_WORD_COORD) {
            CW_TRY(walk.is_local || count_system(member, child->setting->system));
            CW_TRY(read_positions(member, child, walk.points));
        } else if (part == CW_WORD_PARTS) {
            cw_gml_node *inner;
            CW_TRY(cw_gml_content(member, child, &inner));
            for (; inner; inner = child->first ? inner->next : NULL) {
                size_t joint = walk.points->count;
                CW_TRY(read_curve(walk, inner, depth + 1));
                drop_joint(&walk, joint);
            }
        }
    }
    size_t count = (walk.points->count - walk.start) / 3;
    if (count > 0 && word == CW_WORD_ORIENTABLE && cw_gml_is_reversed(curve))
        cw_gml_reverse_rows(walk.points->items + walk.start, count, 3);
    return true;
}

bool cw_gml_read_path(cw_gml_member *member, const cw_gml_node *path, bool is_local, cw_reals *points) {
    return read_curve((path_walk){.member = member, .is_local = is_local, .points = points}, path, 0);
}
