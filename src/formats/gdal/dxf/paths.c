/* Traces each of these entities in its own coordinates, and takes the flat ones out of their planes. */
#include "formats/gdal/dxf/paths.h"

#include "formats/gdal/dxf/arcs.h"
#include "formats/gdal/dxf/placement.h"
#include "formats/gdal/dxf/splines.h"
#include "model/geometry.h"

enum { SECOND_POINT_CODE = 11, ELEVATION_CODE = 38, RADIUS_CODE = 40, BULGE_CODE = 42 };
enum { CLOSED = 1, POLYLINE_IN_SPACE = 8, FRAME_VERTEX = 16 };

static bool has_flag(cw_dxf_groups record, int flag) { return cw_dxf_integer(record, CW_DXF_FLAGS) & flag; }

static bool add_point_of(cw_dxf_shape *shape, cw_dxf_groups record, int code) {
    double point[3];
    return cw_dxf_point(record, code, point) && cw_dxf_add_point(shape, point);
}

static bool close_path(cw_dxf_shape *shape, double bulge) {
    if (cw_dxf_path_size(shape) < 2 || cw_dxf_path_returns(shape))
        return true;
    return cw_dxf_add_bulge(shape, bulge, cw_dxf_first_point(shape));
}

bool cw_dxf_add_corners(cw_dxf_shape *shape, cw_dxf_groups record, bool is_closed) {
    double bulge = 0;
    for (size_t i = 1; i < record.count; i++) {
        if (record.items[i].code == BULGE_CODE)
            CW_TRY(cw_dxf_real(&record.items[i], &bulge));
        if (record.items[i].code != CW_DXF_X)
            continue;
        double corner[3];
        CW_TRY(cw_dxf_point_at(record, i, corner));
        CW_TRY(cw_dxf_add_bulge(shape, bulge, corner));
        bulge = 0;
    }
    return !is_closed || close_path(shape, bulge);
}

/* A flat one has its elevation in its own point, or else in its vertices. */
static bool add_polyline(cw_dxf_shape *shape, cw_dxf_groups records) {
    cw_dxf_groups head = cw_dxf_take_record(&records);
    bool is_flat = !has_flag(head, POLYLINE_IN_SPACE);
    double elevation, bulge = 0;
    CW_TRY(cw_dxf_number(head, CW_DXF_Z, &elevation));
    while (cw_dxf_is(records, "VERTEX")) {
        cw_dxf_groups vertex = cw_dxf_take_record(&records);
        if (has_flag(vertex, FRAME_VERTEX))
            continue;
        double corner[3];
        CW_TRY(cw_dxf_point(vertex, CW_DXF_X, corner));
        if (is_flat && elevation != 0)
            corner[2] = elevation;
        CW_TRY(cw_dxf_add_bulge(shape, bulge, corner));
        if (is_flat)
            CW_TRY(cw_dxf_number(vertex, BULGE_CODE, &bulge));
    }
    return !has_flag(head, CLOSED) || close_path(shape, bulge);
}

/* Its corners come in a zigzag, and a triangle has one twice. */
static bool add_fill(cw_dxf_shape *shape, cw_dxf_groups entity) {
    static const int codes[] = {CW_DXF_X, CW_DXF_X + 1, CW_DXF_X + 3, CW_DXF_X + 2};
    for (size_t i = 0; i < CW_LENGTH(codes); i++) {
        double corner[3];
        CW_TRY(cw_dxf_point(entity, codes[i], corner));
        if (cw_dxf_find(entity, codes[i]))
            CW_TRY(cw_dxf_add_new_point(shape, corner));
    }
    return true;
}

/* Arcs and ellipses are traced from their end to their start, as GDAL traces them. */
static bool add_circular_arc(cw_dxf_shape *shape, cw_dxf_groups entity) {
    enum { START_CODE = 50, END_CODE = 51 };
    cw_dxf_arc arc = {.to = -CW_DXF_TURN};
    CW_TRY(cw_dxf_point(entity, CW_DXF_X, arc.centre));
    CW_TRY(cw_dxf_number(entity, RADIUS_CODE, &arc.radii[0]));
    arc.radii[1] = arc.radii[0];
    if (cw_dxf_is(entity, "ARC") && cw_dxf_find(entity, END_CODE)) {
        CW_TRY(cw_dxf_number(entity, END_CODE, &arc.from));
        CW_TRY(cw_dxf_number(entity, START_CODE, &arc.to));
    }
    return cw_dxf_add_arc(shape, arc, true);
}

/* Unlike other flat entities, it has its centre and its axis in the coordinates of the drawing. */
static bool add_ellipse(cw_dxf_shape *shape, cw_dxf_groups entity, const cw_dxf_plane *plane) {
    enum { RATIO_CODE = 40, START_CODE = 41, END_CODE = 42 };
    cw_dxf_arc arc;
    double axis[3], ratio, start, end;
    CW_TRY(cw_dxf_point(entity, CW_DXF_X, arc.centre));
    CW_TRY(cw_dxf_point(entity, SECOND_POINT_CODE, axis));
    CW_TRY(cw_dxf_number(entity, RATIO_CODE, &ratio));
    CW_TRY(cw_dxf_number(entity, START_CODE, &start));
    CW_TRY(cw_dxf_number(entity, END_CODE, &end));
    cw_dxf_enter_plane(plane, arc.centre);
    cw_dxf_enter_plane(plane, axis);
    arc.radii[0] = sqrt(cw_dot(axis, axis));
    arc.radii[1] = ratio * arc.radii[0];
    arc.rotation = cw_dxf_degrees(atan2(axis[1], axis[0]));
    arc.from = cw_dxf_degrees(end);
    arc.to = start == end ? arc.from - CW_DXF_TURN : cw_dxf_degrees(start);
    return cw_dxf_add_arc(shape, arc, true);
}

static bool add_spline(cw_dxf_shape *shape, cw_dxf_groups entity, bool *has_only_fit_points) {
    const cw_dxf_spline_codes codes = {.degree = 71, .weight = 41};
    CW_TRY(cw_dxf_add_spline(shape, entity, codes, has_only_fit_points));
    return !*has_only_fit_points || !has_flag(entity, CLOSED) || close_path(shape, 0);
}

static bool is_in_plane(cw_dxf_groups entity) {
    if (cw_dxf_is(entity, "POLYLINE"))
        return !has_flag(entity, POLYLINE_IN_SPACE);
    return !cw_dxf_is(entity, "POINT LINE SPLINE");
}

/* A circle is a face in drawings of release 12, which have no classes. */
static bool is_face(cw_dxf_groups entity) {
    if (cw_dxf_is(entity, "CIRCLE"))
        return !cw_dxf_find(entity, CW_DXF_CLASS);
    if (cw_dxf_is(entity, "LWPOLYLINE POLYLINE"))
        return has_flag(entity, CLOSED);
    return cw_dxf_is(entity, "SOLID TRACE");
}

static bool trace(cw_dxf_shape *shape, cw_dxf_groups entity, const cw_dxf_plane *plane,
                  bool *has_only_fit_points) {
    if (cw_dxf_is(entity, "POINT"))
        return add_point_of(shape, entity, CW_DXF_X);
    if (cw_dxf_is(entity, "LINE"))
        return add_point_of(shape, entity, CW_DXF_X) && add_point_of(shape, entity, SECOND_POINT_CODE);
    if (cw_dxf_is(entity, "LWPOLYLINE"))
        return cw_dxf_add_corners(shape, entity, has_flag(entity, CLOSED));
    if (cw_dxf_is(entity, "POLYLINE"))
        return add_polyline(shape, entity);
    if (cw_dxf_is(entity, "ARC CIRCLE"))
        return add_circular_arc(shape, entity);
    if (cw_dxf_is(entity, "ELLIPSE"))
        return add_ellipse(shape, entity, plane);
    if (cw_dxf_is(entity, "SPLINE"))
        return add_spline(shape, entity, has_only_fit_points);
    return add_fill(shape, entity);
}

/* Light polylines have their height in a group of its own, and so have all entities of early releases. */
static bool elevate(cw_dxf_shape *shape, cw_dxf_groups entity) {
    double elevation;
    CW_TRY(cw_dxf_number(entity, ELEVATION_CODE, &elevation));
    for (size_t z = 2; elevation != 0 && z < shape->points.count; z += 3)
        if (shape->points.items[z] == 0)
            shape->points.items[z] = elevation;
    return true;
}

bool cw_dxf_read_path(cw_dxf_groups entity, cw_dxf_shape *shape, cw_geometry_kind *kind,
                      bool *has_only_fit_points) {
    cw_dxf_plane plane = {.is_world = true};
    if (is_in_plane(entity))
        CW_TRY(cw_dxf_plane_of(entity, &plane));
    CW_TRY(trace(shape, entity, &plane, has_only_fit_points));
    if (!cw_dxf_find(entity, CW_DXF_Z))
        CW_TRY(elevate(shape, entity));
    size_t size = cw_dxf_path_size(shape);
    cw_dxf_leave_plane(&plane, shape->points.items, size);
    if (is_face(entity) && size - cw_dxf_path_returns(shape) >= 3) {
        *kind = CW_SURFACES;
        return cw_dxf_end_ring(shape);
    }
    *kind = size == 1 ? CW_POINTS : CW_LINES;
    return cw_dxf_end_path(shape);
}
