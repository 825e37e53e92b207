/* Reads the boundary of a hatch as strokes, and joins those whose ends meet.
 *
 * Strokes mostly come in their order and direction, and are then joined in linear time. Otherwise each costs
 * a search among the others. */
#include "formats/gdal/dxf/loops.h"

#include "base/progress.h"
#include "formats/gdal/dxf/arcs.h"
#include "formats/gdal/dxf/paths.h"
#include "formats/gdal/dxf/splines.h"
#include "model/geometry.h"

/* Ends meet within this share of the hatch's size, since the angles of an arc are rounded. */
#define TOLERANCE 1e-7

enum {
    SECOND_POINT_CODE = 11,
    SIZE_CODE = 40, /* the radius of a circle, or the ratio of an ellipse's axes */
    START_ANGLE_CODE = 50,
    END_ANGLE_CODE = 51,
    EDGE_TYPE_CODE = 72,
    ANTICLOCKWISE_CODE = 73,
    STYLE_CODE = 75,
    LOOP_TYPE_CODE = 92,
    SEED_COUNT_CODE = 98,
};
enum { POLYLINE_LOOP = 2 };
enum { LINE_EDGE = 1, CIRCLE_EDGE, ELLIPSE_EDGE, SPLINE_EDGE };

typedef struct {
    size_t first, last; /* in the numbers of the points */
    bool has_exact_ends;
    bool is_joined;
} stroke;

typedef struct {
    cw_dxf_shape drawn;
    CW_ARRAY(stroke) strokes; /* its paths */
    double squared_tolerance;
    bool has_only_fit_points;
    cw_dxf_shape chains;
} boundary;

static void free_boundary(boundary *hatch) {
    cw_dxf_shape_free(&hatch->drawn);
    cw_free(hatch->strokes.items);
    cw_dxf_shape_free(&hatch->chains);
}

/* The value of its first group. */
static int64_t type_of(cw_dxf_groups part) {
    return cw_dxf_integer((cw_dxf_groups){.items = part.items - 1, .count = 2}, part.items->code);
}

/* A hatch gives the angle at which a point of an ellipse is seen from the centre. On the axes, that is its
 * parameter. */
static double parameter_at(double angle, double ratio) {
    const double quarter = CW_DXF_TURN / 4;
    if (fmod(angle, quarter) == 0)
        return angle;
    double half_turns = floor((angle + quarter) / (2 * quarter));
    return cw_dxf_degrees(half_turns * M_PI + atan(tan(cw_dxf_radians(angle)) / ratio));
}

/* The angles of an arc that runs clockwise are measured clockwise too. */
static bool add_arc(cw_dxf_shape *shape, cw_dxf_groups edge) {
    cw_dxf_arc arc = {0};
    double size;
    CW_TRY(cw_dxf_point(edge, CW_DXF_X, arc.centre));
    CW_TRY(cw_dxf_number(edge, SIZE_CODE, &size));
    CW_TRY(cw_dxf_number(edge, START_ANGLE_CODE, &arc.from));
    CW_TRY(cw_dxf_number(edge, END_ANGLE_CODE, &arc.to));
    arc.radii[0] = arc.radii[1] = size;
    if (type_of(edge) == ELLIPSE_EDGE) {
        double axis[3];
        CW_TRY(cw_dxf_point(edge, SECOND_POINT_CODE, axis));
        arc.radii[0] = sqrt(cw_dot(axis, axis));
        arc.radii[1] = size * arc.radii[0];
        arc.rotation = cw_dxf_degrees(atan2(axis[1], axis[0]));
        arc.from = parameter_at(arc.from, size);
        arc.to = parameter_at(arc.to, size);
    }
    bool is_clockwise = cw_dxf_find(edge, ANTICLOCKWISE_CODE) && !cw_dxf_integer(edge, ANTICLOCKWISE_CODE);
    if (is_clockwise) {
        arc.from = -arc.from;
        arc.to = -arc.to;
    }
    return cw_dxf_add_arc(shape, arc, is_clockwise);
}

static bool add_edge(boundary *hatch, cw_dxf_groups edge) {
    const cw_dxf_spline_codes spline_codes = {.degree = 94, .weight = 42};
    switch (type_of(edge)) {
    case LINE_EDGE:
        CW_TRY(cw_dxf_all_points(edge, CW_DXF_X, &hatch->drawn.points));
        return cw_dxf_all_points(edge, SECOND_POINT_CODE, &hatch->drawn.points);
    case CIRCLE_EDGE:
    case ELLIPSE_EDGE:
        return add_arc(&hatch->drawn, edge);
    case SPLINE_EDGE:
        return cw_dxf_add_spline(&hatch->drawn, edge, spline_codes, &hatch->has_only_fit_points);
    default:
        return cw_fail("a hatch has an edge of the unknown type %lld", (long long)type_of(edge));
    }
}

static bool end_stroke(boundary *hatch, bool has_exact_ends) {
    cw_dxf_shape *drawn = &hatch->drawn;
    if (cw_dxf_path_size(drawn) == 0)
        return true;
    stroke added = {.first = drawn->start, .last = drawn->points.count - 3, .has_exact_ends = has_exact_ends};
    return cw_push(&hatch->strokes, added) && cw_dxf_end_path(drawn);
}

static bool read_loop(boundary *hatch, cw_dxf_groups loop) {
    if (type_of(loop) & POLYLINE_LOOP)
        return cw_dxf_add_corners(&hatch->drawn, loop, true) && end_stroke(hatch, true);
    for (size_t i = 1; i < loop.count; i++) {
        if (loop.items[i].code != EDGE_TYPE_CODE)
            continue;
        cw_dxf_groups edge = cw_dxf_part_at(loop, i, EDGE_TYPE_CODE);
        CW_TRY(add_edge(hatch, edge));
        CW_TRY(end_stroke(hatch, type_of(edge) == LINE_EDGE || type_of(edge) == SPLINE_EDGE));
    }
    return true;
}

/* The pattern and the seeds that follow the loops use some of their codes. */
static bool read_strokes(boundary *hatch, cw_dxf_groups groups) {
    size_t first = cw_dxf_part_at(groups, 0, LOOP_TYPE_CODE).count;
    if (first == groups.count)
        return true;
    cw_dxf_groups loops = cw_dxf_part_at(cw_dxf_part_at(groups, first, STYLE_CODE), 0, SEED_COUNT_CODE);
    for (size_t i = 0; i < loops.count; i++)
        if (loops.items[i].code == LOOP_TYPE_CODE)
            CW_TRY(read_loop(hatch, cw_dxf_part_at(loops, i, LOOP_TYPE_CODE)));
    cw_box box = CW_EMPTY_BOX;
    cw_box_include(&box, hatch->drawn.points.items, hatch->drawn.points.count / 3);
    hatch->squared_tolerance = TOLERANCE * TOLERANCE * cw_squared_distance(box.least, box.greatest);
    return true;
}

static bool meets_chain(const boundary *hatch, const double point[3]) {
    return cw_squared_distance(point, cw_dxf_last_point(&hatch->chains)) <= hatch->squared_tolerance;
}

/* The chain ends where the stroke begins. An end that the file gives goes before one that is computed. */
static bool join(boundary *hatch, stroke *next, bool is_reversed) {
    next->is_joined = true;
    const double *points = hatch->drawn.points.items;
    for (size_t step = 0; step <= next->last - next->first; step += 3) {
        const double *point = points + (is_reversed ? next->last - step : next->first + step);
        if (step > 0)
            CW_TRY(cw_dxf_add_new_point(&hatch->chains, point));
        else if (next->has_exact_ends)
            memcpy(cw_dxf_last_point(&hatch->chains), point, sizeof(double[3]));
    }
    return true;
}

/* Returns NULL if no stroke goes on from the end of the chain. */
static stroke *find_next(const boundary *hatch, const stroke *after, bool *is_reversed) {
    size_t count = hatch->strokes.count;
    size_t index = (size_t)(after - hatch->strokes.items);
    for (size_t step = 1; step < count; step++) {
        stroke *next = &hatch->strokes.items[(index + step) % count];
        if (next->is_joined)
            continue;
        *is_reversed = !meets_chain(hatch, hatch->drawn.points.items + next->first);
        if (!*is_reversed || meets_chain(hatch, hatch->drawn.points.items + next->last))
            return next;
    }
    return NULL;
}

static void close_chain(cw_dxf_shape *chains, bool keeps_end) {
    double *first = cw_dxf_first_point(chains);
    double *last = cw_dxf_last_point(chains);
    memmove(keeps_end ? first : last, keeps_end ? last : first, sizeof(double[3]));
}

static bool join_chain(boundary *hatch, stroke *first, bool *all_close) {
    cw_dxf_shape *chains = &hatch->chains;
    CW_TRY(cw_dxf_add_point(chains, hatch->drawn.points.items + first->first));
    bool is_reversed = false;
    stroke *next = first;
    for (; next; next = find_next(hatch, next, &is_reversed)) {
        CW_TRY(cw_progress_advance(0));
        CW_TRY(join(hatch, next, is_reversed));
        if (meets_chain(hatch, cw_dxf_first_point(chains)))
            break;
    }
    if (next)
        close_chain(chains, next->has_exact_ends && !first->has_exact_ends);
    else
        *all_close = false;
    if (next && cw_dxf_path_size(chains) <= 2)
        chains->points.count = chains->start; /* an edge without length */
    return cw_dxf_end_path(chains);
}

bool cw_dxf_read_loops(cw_dxf_groups hatch, cw_dxf_shape *loops, bool *all_close, bool *has_only_fit_points) {
    CW_SCOPED(free_boundary) boundary read = {0};
    CW_TRY(read_strokes(&read, hatch));
    *has_only_fit_points = read.has_only_fit_points;
    *all_close = true;
    for (size_t i = 0; i < read.strokes.count; i++)
        if (!read.strokes.items[i].is_joined)
            CW_TRY(join_chain(&read, &read.strokes.items[i], all_close));
    const double *chain = read.chains.points.items;
    for (size_t i = 0; i < read.chains.sizes.count; i++) {
        size_t numbers = 3 * (size_t)read.chains.sizes.items[i];
        CW_TRY(cw_append(&loops->points, chain, numbers));
        CW_TRY(*all_close ? cw_dxf_end_ring(loops) : cw_dxf_end_path(loops));
        chain += numbers;
    }
    return true;
}
