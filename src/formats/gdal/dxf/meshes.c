/* The faces of a drawing's meshes, as rings. */
#include "formats/gdal/dxf/meshes.h"

#include "io/lines.h"

/* Flags of a POLYLINE, and of a VERTEX. */
enum { CLOSED_IN_ROWS = 1, SMOOTHED = 4, POLYGON_MESH = 16, CLOSED_IN_COLUMNS = 32, POLYFACE = 64 };
enum { FITTED_VERTEX = 8, MESH_VERTEX = 64, POLYFACE_VERTEX = 128 };

enum { ROWS_CODE = 71, COLUMNS_CODE = 72, FIRST_CORNER_CODE = 71 };
enum { LIST_ITEM_CODE = 90, SUBDIVISIONS_CODE = 91, FACE_LIST_CODE = 93, EDGE_LIST_CODE = 94 };
enum { MOST_CORNERS = 4 };

typedef struct {
    cw_reals vertices;
    cw_dxf_shape *faces;
    cw_words listed; /* the numbers of a list */
    cw_words sides;  /* of the listed faces */
} walker;

static void free_walker(walker *mesh) {
    cw_free(mesh->vertices.items);
    cw_free(mesh->listed.items);
    cw_free(mesh->sides.items);
}

/* A triangle is often given with a corner twice. */
static bool add_corner(walker *mesh, int64_t index) {
    size_t count = mesh->vertices.count / 3;
    if (index < 0 || (uint64_t)index >= count)
        return cw_fail("a face names a vertex that is not among the %zu of its mesh", count);
    return cw_dxf_add_new_point(mesh->faces, mesh->vertices.items + 3 * index);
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
    return cw_dxf_end_ring(mesh->faces);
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
        CW_TRY(cw_dxf_end_ring(mesh->faces));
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
            CW_TRY(cw_dxf_end_ring(mesh->faces));
        }
    return true;
}

/* The numbers that follow the group with this code, if there is one. */
static bool read_list(walker *mesh, cw_dxf_groups record, int code) {
    mesh->listed.count = 0;
    size_t first = cw_dxf_part_at(record, 0, code).count + 1;
    for (size_t i = first; i < record.count && record.items[i].code == LIST_ITEM_CODE; i++) {
        cw_span value = record.items[i].value;
        int64_t number;
        if (!cw_word_to_integer(cw_trim(value), &number) || number < 0)
            return cw_fail("expected a count or an index of a vertex, but found \"%.*s\"", CW_SHOW(value));
        CW_TRY(cw_push(&mesh->listed, (uint64_t)number));
    }
    return true;
}

static uint64_t side_between(uint64_t one, uint64_t other) {
    return CW_MIN(one, other) << 32 | CW_MAX(one, other);
}

/* After the vertices comes a list with, for each face, the number of its corners and their indices. */
static bool walk_listed_faces(walker *mesh, cw_dxf_groups record) {
    CW_TRY(cw_dxf_all_points(cw_dxf_part_at(record, 0, FACE_LIST_CODE), CW_DXF_X, &mesh->vertices));
    CW_TRY(read_list(mesh, record, FACE_LIST_CODE));
    for (size_t at = 0; at < mesh->listed.count;) {
        uint64_t size = mesh->listed.items[at++];
        const uint64_t *corners = mesh->listed.items + at;
        if (size > mesh->listed.count - at)
            return cw_fail("the last face of a mesh lacks corners");
        for (size_t i = 0; i < size; i++) {
            CW_TRY(add_corner(mesh, (int64_t)corners[i]));
            CW_TRY(cw_push(&mesh->sides, side_between(corners[i], corners[(i + 1) % size])));
        }
        CW_TRY(cw_dxf_end_ring(mesh->faces));
        at += size;
    }
    return true;
}

/* A second list has the two ends of each edge. */
static bool find_loose_edges(walker *mesh, cw_dxf_groups record, bool *has_any) {
    CW_TRY(read_list(mesh, record, EDGE_LIST_CODE));
    size_t count = cw_sort_distinct(mesh->sides.items, mesh->sides.count);
    for (size_t i = 0; i + 1 < mesh->listed.count; i += 2) {
        uint64_t edge = side_between(mesh->listed.items[i], mesh->listed.items[i + 1]);
        size_t at = cw_lower_bound(mesh->sides.items, count, edge);
        *has_any |= at == count || mesh->sides.items[at] != edge;
    }
    return true;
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

bool cw_dxf_add_mesh(cw_dxf_shape *shape, cw_dxf_groups entity, bool *has_loose_edges) {
    CW_SCOPED(free_walker) walker mesh = {.faces = shape};
    if (cw_dxf_is(entity, "3DFACE"))
        return walk_face(&mesh, entity);
    if (cw_dxf_is(entity, "MESH"))
        return walk_listed_faces(&mesh, entity) && find_loose_edges(&mesh, entity, has_loose_edges);
    if (cw_dxf_integer(entity, CW_DXF_FLAGS) & POLYFACE)
        return walk_polyface(&mesh, entity);
    return walk_grid(&mesh, entity);
}
