/* Reads and writes a grid, and rounds vertices onto it. */
#include "formats/cityjson/grid.h"

#include "json/write.h"

static bool parse_triple(const cw_json *value, double triple[3]) {
    if (!cw_json_is_array(value) || value->count != 3 || value->extent != 4)
        return cw_json_fail(value, "three numbers each as \"scale\" and \"translate\"");
    CW_TRY(cw_json_real(value + 1, triple));
    CW_TRY(cw_json_real(value + 2, triple + 1));
    return cw_json_real(value + 3, triple + 2);
}

bool cw_grid_parse(const cw_json *transform, cw_grid *grid) {
    return (parse_triple(cw_json_get(transform, "scale"), grid->scale) &&
            parse_triple(cw_json_get(transform, "translate"), grid->translate)) ||
           cw_fail_at("\"transform\"");
}

void cw_grid_put(cw_text *text, const cw_grid *grid) {
    cw_json_put_key(text, "transform");
    cw_put(text, "{\"scale\":");
    cw_json_put_reals(text, grid->scale, 3);
    cw_put(text, ",\"translate\":");
    cw_json_put_reals(text, grid->translate, 3);
    cw_put_char(text, '}');
}

void cw_grid_refine(cw_grid *grid, const cw_grid *other) {
    for (size_t axis = 0; axis < 3; axis++) {
        if (other->scale[axis] != 0 && fabs(other->scale[axis]) < fabs(grid->scale[axis])) {
            grid->scale[axis] = fabs(other->scale[axis]);
            grid->translate[axis] = other->translate[axis];
        }
    }
}

bool cw_grid_reaches(const cw_grid *grid, const double point[3]) {
    for (size_t axis = 0; axis < 3; axis++)
        if (!(fabs((point[axis] - grid->translate[axis]) / grid->scale[axis]) < 0x1p61))
            return cw_fail("the coordinate %g is too large for whole numbers at the CityJSON scale of %g; "
                           "choose another format",
                           point[axis], grid->scale[axis]);
    return true;
}

void cw_grid_put_vertex(cw_text *text, const cw_grid *grid, const double point[3]) {
    char *out = cw_text_room(text, (size_t)4 * CW_NUMBER_SIZE);
    if (!out)
        return;
    *out++ = ',';
    for (size_t axis = 0; axis < 3; axis++) {
        *out++ = axis ? ',' : '[';
        out = cw_format_integer(out, cw_grid_round(grid, point, axis));
    }
    *out++ = ']';
    text->count = (size_t)(out - text->items);
}

static void round_side(const cw_grid *grid, const double *from, const double *to, double side[3]) {
    for (size_t axis = 0; axis < 3; axis++)
        side[axis] = (double)(cw_grid_round(grid, to, axis) - cw_grid_round(grid, from, axis));
}

static bool becomes_point(const cw_grid *grid, const double *from, const double *to) {
    double side[3];
    for (size_t axis = 0; axis < 3; axis++)
        if (fabs(to[axis] - from[axis]) > 2 * grid->scale[axis])
            return false;
    round_side(grid, from, to, side);
    return cw_dot(side, side) == 0;
}

static bool becomes_line(const cw_grid *grid, const double *points, size_t count) {
    double first[3], other[3], normal[3];
    round_side(grid, points, points + 3, first);
    for (size_t i = 2; i < count; i++) {
        round_side(grid, points, points + 3 * i, other);
        cw_cross(first, other, normal);
        if (cw_dot(normal, normal) > 0)
            return false;
    }
    cw_ring_normal(points, count, normal); /* was it more than a line before? */
    double hair = 1e-3 * grid->scale[0] * grid->scale[0];
    return cw_dot(normal, normal) > hair * hair * cw_dot(first, first);
}

bool cw_grid_spoils(const cw_grid *grid, const double *points, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (becomes_point(grid, points + 3 * i, points + 3 * (i + 1 < count ? i + 1 : 0)))
            return true;
    return count >= 3 && becomes_line(grid, points, count);
}
