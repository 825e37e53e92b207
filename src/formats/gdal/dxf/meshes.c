/* The faces of a drawing's meshes, to a walk and back. */
#include "formats/gdal/dxf/meshes.h"

#include "io/lines.h"
#include "model/geometry.h"

/* Flags of a POLYLINE, and of a VERTEX. */
enum { CLOSED_IN_ROWS = 1, SMOOTHED = 4, POLYGON_MESH = 16, CLOSED_IN_COLUMNS = 32, POLYFACE = 64 };
enum { FITTED_VERTEX = 8, MESH_VERTEX = 64, POLYFACE_VERTEX = 128 };

enum { ROWS_CODE = 71, COLUMNS_CODE = 72, FIRST_CORNER_CODE = 71 };
enum { LIST_ITEM_CODE = 90, SUBDIVISIONS_CODE = 91, FACE_LIST_CODE = 93 };
enum { MOST_CORNERS = 4, FRAME_POINTS = 4 };

typedef struct {
    cw_reals vertices;
    cw_reals *walk;
    size_t face_start; /* in the walk */
} walker;

static void free_walker(walker *mesh) { cw_free(mesh->vertices.items); }

static bool same_point(const double a[3], const double b[3]) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

/* A triangle is often given with a corner twice, which the walk must not mistake for its end. */
static bool add_corner(walker *mesh, int64_t index) {
    size_t count = mesh->vertices.count / 3;
    if (index < 0 || (uint64_t)index >= count)
        return cw_fail("a face names a vertex that is not among the %zu of its mesh", count);
    const double *point = mesh->vertices.items + 3 * index;
    cw_reals *walk = mesh->walk;
    if (walk->count > mesh->face_start && same_point(point, walk->items + walk->count - 3))
        return true;
    return cw_append(walk, point, 3);
}

static bool end_face(walker *mesh) {
    cw_reals *walk = mesh->walk;
    size_t corners = (walk->count - mesh->face_start) / 3;
    if (corners == 0)
        return true;
    if (corners > 1 && same_point(walk->items + mesh->face_start, walk->items + walk->count - 3))
        walk->count -= 3;
    double last[3];
    memcpy(last, walk->items + walk->count - 3, sizeof last);
    CW_TRY(cw_append(walk, last, 3));
    mesh->face_start = walk->count;
    return true;
}

static bool add_vertex(walker *mesh, cw_dxf_groups record, int code) {
    double point[3];
    CW_TRY(cw_dxf_point(record, code, point));
    return cw_append(&mesh->vertices, point, 3);
}

static bool walk_face(walker *mesh, cw_dxf_groups face) {
    for (int corner = 0; corner < MOST_CORNERS && cw_dxf_find(face, CW_DXF_X + corner); corner++) {
        CW_TRY(add_vertex(mesh, face, CW_DXF_X + corner));
        CW_TRY(add_corner(mesh, corner));
    }
    return end_face(mesh);
}

static bool is_face_record(cw_dxf_groups vertex) {
    return (cw_dxf_integer(vertex, CW_DXF_FLAGS) & (MESH_VERTEX | POLYFACE_VERTEX)) == POLYFACE_VERTEX;
}

static bool add_vertices(walker *mesh, cw_dxf_groups records) {
    while (records.count > 0) {
        cw_dxf_groups vertex = cw_dxf_take_record(&records);
        bool is_fitted = cw_dxf_integer(vertex, CW_DXF_FLAGS) & FITTED_VERTEX;
        if (cw_dxf_is(vertex, "VERTEX") && !is_face_record(vertex) && !is_fitted)
            CW_TRY(add_vertex(mesh, vertex, CW_DXF_X));
    }
    return true;
}

/* Vertices count from 1, and a negative number only hides an edge. */
static bool walk_polyface(walker *mesh, cw_dxf_groups records) {
    CW_TRY(add_vertices(mesh, records));
    while (records.count > 0) {
        cw_dxf_groups face = cw_dxf_take_record(&records);
        if (!cw_dxf_is(face, "VERTEX") || !is_face_record(face))
            continue;
        for (int corner = 0; corner < MOST_CORNERS; corner++) {
            int64_t number = cw_dxf_integer(face, FIRST_CORNER_CODE + corner);
            if (number != 0)
                CW_TRY(add_corner(mesh, number < 0 ? -(number + 1) : number - 1));
        }
        CW_TRY(end_face(mesh));
    }
    return true;
}

static bool walk_grid(walker *mesh, cw_dxf_groups records) {
    CW_TRY(add_vertices(mesh, records));
    int64_t rows = cw_dxf_integer(records, ROWS_CODE), columns = cw_dxf_integer(records, COLUMNS_CODE);
    int64_t count = (int64_t)mesh->vertices.count / 3, flags = cw_dxf_integer(records, CW_DXF_FLAGS);
    if (count == 0)
        return true;
    if (rows < 1 || count % rows != 0 || count / rows != columns)
        return cw_fail("a polygon mesh of %lld by %lld has %lld vertices", (long long)rows,
                       (long long)columns, (long long)count);
    int64_t face_rows = flags & CLOSED_IN_ROWS ? rows : rows - 1;
    int64_t face_columns = flags & CLOSED_IN_COLUMNS ? columns : columns - 1;
    for (int64_t row = 0; row < face_rows; row++)
        for (int64_t column = 0; column < face_columns; column++) {
            int64_t next_row = (row + 1) % rows, next_column = (column + 1) % columns;
            CW_TRY(add_corner(mesh, row * columns + column));
            CW_TRY(add_corner(mesh, row * columns + next_column));
            CW_TRY(add_corner(mesh, next_row * columns + next_column));
            CW_TRY(add_corner(mesh, next_row * columns + column));
            CW_TRY(end_face(mesh));
        }
    return true;
}

/* After the vertices comes a list with, for each face, the number of its corners and their indices. */
static bool walk_listed_faces(walker *mesh, cw_dxf_groups record) {
    const cw_dxf_group *group = record.items, *end = record.items + record.count;
    for (; group < end && group->code != FACE_LIST_CODE; group++) {
        if (group->code != CW_DXF_X)
            continue;
        /* The group before the point takes the place of a record's type. */
        cw_dxf_groups point = {.items = group - 1, .count = (size_t)CW_MIN(end - group, 3) + 1};
        CW_TRY(add_vertex(mesh, point, CW_DXF_X));
    }
    int64_t corners_left = 0;
    for (group += group < end; group < end && group->code == LIST_ITEM_CODE; group++) {
        int64_t number;
        if (!cw_word_to_integer(cw_trim(group->value), &number) || number < 0)
            return cw_fail("expected a count or an index of a vertex, but found \"%.*s\"",
                           CW_SHOW(group->value));
        if (corners_left == 0) {
            corners_left = number;
            continue;
        }
        CW_TRY(add_corner(mesh, number));
        corners_left--;
        if (corners_left == 0)
            CW_TRY(end_face(mesh));
    }
    return corners_left == 0 || cw_fail("the last face of a mesh lacks corners");
}

bool cw_dxf_is_mesh(cw_dxf_groups entity) {
    if (cw_dxf_is(entity, "POLYLINE"))
        return cw_dxf_integer(entity, CW_DXF_FLAGS) & (POLYGON_MESH | POLYFACE);
    return cw_dxf_is(entity, "3DFACE MESH");
}

bool cw_dxf_is_smoothed(cw_dxf_groups mesh) {
    if (cw_dxf_is(mesh, "MESH"))
        return cw_dxf_integer(mesh, SUBDIVISIONS_CODE) > 0;
    return cw_dxf_is(mesh, "POLYLINE") && (cw_dxf_integer(mesh, CW_DXF_FLAGS) & SMOOTHED);
}

bool cw_dxf_walk_mesh(cw_dxf_groups entity, bool in_block, cw_reals *walk) {
    static const double frame[3 * FRAME_POINTS] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
    size_t start = in_block ? CW_LENGTH(frame) : 0;
    walk->count = 0;
    if (in_block)
        CW_TRY(cw_append(walk, frame, start));
    CW_SCOPED(free_walker) walker mesh = {.walk = walk, .face_start = start};
    if (cw_dxf_is(entity, "3DFACE"))
        CW_TRY(walk_face(&mesh, entity));
    else if (cw_dxf_is(entity, "MESH"))
        CW_TRY(walk_listed_faces(&mesh, entity));
    else if (cw_dxf_integer(entity, CW_DXF_FLAGS) & POLYFACE)
        CW_TRY(walk_polyface(&mesh, entity));
    else
        CW_TRY(walk_grid(&mesh, entity));
    if (walk->count == start)
        walk->count = 0;
    return true;
}

static bool is_mirrored(const double frame[3 * FRAME_POINTS]) {
    double axes[3][3], normal[3];
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < 3; i++)
            axes[axis][i] = frame[3 * (axis + 1) + i] - frame[i];
    cw_cross(axes[0], axes[1], normal);
    return cw_dot(normal, axes[2]) < 0;
}

bool cw_dxf_faces_of_walk(cw_geometry *walk, bool in_block, cw_arena *arena) {
    const double *steps = walk->points;
    size_t count = walk->corner_count, first = in_block ? FRAME_POINTS : 0;
    bool reverses = in_block && count >= FRAME_POINTS && is_mirrored(steps);
    cw_geometry faces = {
        .kind = CW_SURFACES,
        .points = cw_arena_array(arena, double, 3 * count),
        .paths.sizes = cw_arena_array(arena, uint32_t, count / 2),
        .faces.sizes = cw_arena_array(arena, uint32_t, count / 2),
    };
    CW_TRY(faces.points && faces.paths.sizes && faces.faces.sizes);
    for (size_t last = first; last + 1 < count; last++) {
        if (!same_point(steps + 3 * last, steps + 3 * (last + 1)))
            continue;
        for (size_t step = first; step <= last; step++) {
            size_t taken = reverses ? first + last - step : step;
            memcpy(faces.points + 3 * faces.corner_count++, steps + 3 * taken, 3 * sizeof(double));
        }
        faces.paths.sizes[faces.paths.count++] = (uint32_t)(last - first + 1);
        faces.faces.sizes[faces.faces.count++] = 1;
        last++;
        first = last + 1;
    }
    *walk = faces;
    return true;
}
