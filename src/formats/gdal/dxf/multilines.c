/* Each vertex of a multiline has a direction, a mitre, and a list of distances for each of the lines. The
 * first leads along the mitre to that line. The others lead on from there in the direction, to where strokes
 * start and stop in turn. A stroke that does not stop runs to the next mitre. */
#include "formats/gdal/dxf/multilines.h"

enum { VERTEX_CODE = 11, DIRECTION_CODE = 12, MITRE_CODE = 13, DISTANCE_CODE = 41 };
enum { FLAGS_CODE = 71, LINE_CODE = 74, CLOSED = 2 };

typedef struct {
    double first[3]; /* on the first mitre */
    double start[3]; /* of the stroke that is being drawn */
    bool is_drawing;
} pen;

typedef struct {
    cw_dxf_shape *shape;
    CW_ARRAY(pen) pens;
    cw_reals distances;
} multiline;

static void free_multiline(multiline *lines) {
    cw_free(lines->pens.items);
    cw_free(lines->distances.items);
}

static void step(const double from[3], const double direction[3], double distance, double to[3]) {
    for (int axis = 0; axis < 3; axis++)
        to[axis] = from[axis] + direction[axis] * distance;
}

static bool stop_at(cw_dxf_shape *shape, pen *line, const double end[3]) {
    if (!line->is_drawing)
        return true;
    line->is_drawing = false;
    CW_TRY(cw_dxf_add_point(shape, line->start));
    CW_TRY(cw_dxf_add_point(shape, end));
    return cw_dxf_end_path(shape);
}

static bool draw_from(multiline *lines, cw_dxf_groups vertex, size_t index) {
    double point[3], direction[3], mitre[3], corner[3];
    CW_TRY(cw_dxf_point_at(vertex, 0, point));
    CW_TRY(cw_dxf_point(vertex, DIRECTION_CODE, direction));
    CW_TRY(cw_dxf_point(vertex, MITRE_CODE, mitre));
    const cw_reals *distances = &lines->distances;
    step(point, mitre, distances->count > 0 ? distances->items[0] : 0, corner);
    if (index == lines->pens.count)
        CW_TRY(cw_push(&lines->pens, (pen){.first = {corner[0], corner[1], corner[2]}}));
    pen *line = &lines->pens.items[index];
    CW_TRY(stop_at(lines->shape, line, corner));
    for (size_t i = 1; i < distances->count; i++) {
        step(corner, direction, distances->items[i], point);
        if (line->is_drawing) {
            CW_TRY(stop_at(lines->shape, line, point));
        } else {
            memcpy(line->start, point, sizeof point);
            line->is_drawing = true;
        }
    }
    return true;
}

static bool add_vertex(multiline *lines, cw_dxf_groups vertex) {
    size_t index = 0;
    for (size_t i = 1; i < vertex.count; i++) {
        if (vertex.items[i].code != LINE_CODE)
            continue;
        lines->distances.count = 0;
        CW_TRY(cw_dxf_all_numbers(cw_dxf_part_at(vertex, i, LINE_CODE), DISTANCE_CODE, &lines->distances));
        CW_TRY(draw_from(lines, vertex, index++));
    }
    return true;
}

bool cw_dxf_add_multiline(cw_dxf_shape *shape, cw_dxf_groups entity) {
    CW_SCOPED(free_multiline) multiline lines = {.shape = shape};
    for (size_t i = 1; i < entity.count; i++)
        if (entity.items[i].code == VERTEX_CODE)
            CW_TRY(add_vertex(&lines, cw_dxf_part_at(entity, i, VERTEX_CODE)));
    bool is_closed = cw_dxf_integer(entity, FLAGS_CODE) & CLOSED;
    for (size_t i = 0; is_closed && i < lines.pens.count; i++)
        CW_TRY(stop_at(shape, &lines.pens.items[i], lines.pens.items[i].first));
    return true;
}
