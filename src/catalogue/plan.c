/* Refuses what has no plan, since it would collapse there. A feature is tested as it is read. The faces of a
 * mesh meet their points only in the store, so they cost a join of its edges with their ends, and one of its
 * faces with those. */
#include "catalogue/plan.h"

#include <inttypes.h>

#include "external/join.h"
#include "model/body.h"

#define REMEDY "merge it in space, without --plan, or leave it out"

bool cw_require_plan_of_feature(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_OWN && geometry->solids.count > 0)
            return cw_fail("a solid cannot be merged in plan; " REMEDY);
    }
    if (cw_feature_has_wall(feature))
        return cw_fail("an upright face cannot be merged in plan; " REMEDY);
    return true;
}

typedef struct {
    double from[3], to[3];
} side;

typedef struct {
    cw_view edges; /* a `side` for each input edge of the source; those before it cannot be read */
    const cw_source *source;
    cw_join ends, sides;
} face_check;

static void close_check(face_check *check) {
    cw_join_close(&check->sides);
    cw_join_close(&check->ends);
}

static bool read_edges(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const face_check *check = (const face_check *)view;
    uint64_t own = check->source->first[1];
    size_t earlier = first < own ? CW_MIN(count, own - first) : 0;
    memset(rows, 0, earlier * sizeof(side));
    const cw_view *ends = &check->ends.view;
    return earlier == count ||
           ends->read(ends, 2 * (first + earlier), 2 * (count - earlier), rows + earlier * view->fields);
}

/* The sides need be in no order, and have no signs. So each triangle of a fan is turned to agree with those
 * before it, which keeps the direction of a flat face's normal. */
static bool is_upright(const side *sides, size_t count) {
    cw_box box = CW_EMPTY_BOX;
    double normal[3] = {0};
    for (size_t i = 0; i < count; i++) {
        double from[3];
        double to[3];
        for (size_t axis = 0; axis < 3; axis++) {
            from[axis] = sides[i].from[axis] - sides[0].from[axis];
            to[axis] = sides[i].to[axis] - sides[0].from[axis];
        }
        double triangle[3];
        cw_cross(from, to, triangle);
        double sign = cw_dot(triangle, normal) < 0 ? -1 : 1;
        normal[0] += sign * triangle[0];
        normal[1] += sign * triangle[1];
        normal[2] += sign * triangle[2];
        cw_box_include(&box, sides[i].from, 1);
        cw_box_include(&box, sides[i].to, 1);
    }
    return cw_normal_is_upright(normal, &box);
}

static bool check_faces(void *context, cw_range range, cw_list_batch *faces) {
    const face_check *check = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_join_load(&check->sides, faces->first_item, faces->items.count, faces->items.items, &rows));
    const side *sides = (const side *)rows.items;
    size_t face = 0;
    while (face < faces->ends.count &&
           !is_upright(sides + cw_list_start(faces, face), cw_list_size(faces, face)))
        face++;

    CW_TRY(cw_gate_enter(range.job, 0)); /* so that the first one is named */
    if (face < faces->ends.count)
        return cw_fail("face %" PRIu64 ": an upright face cannot be merged in plan; " REMEDY,
                       range.first + face - check->source->first[2] + 1);
    cw_gate_leave(range.job, 0);
    return true;
}

bool cw_require_plan_of_cells(cw_store *store, const cw_source *source) {
    if (!source->featureless)
        return true;
    if (source->count[3] > 0)
        return cw_fail("solid 1: a solid cannot be merged in plan; " REMEDY);
    if (source->count[2] == 0)
        return true;

    CW_TRY(cw_store_flush(store));
    const cw_workspace *space = cw_store_space(store);
    const cw_input_tables *input = cw_store_input(store);
    const cw_view *edges = &input->cells[1].items.view;
    const cw_lists *faces = &input->cells[2];
    CW_SCOPED(close_check)
    face_check check = {
        .edges = {.rows = edges->rows, .fields = sizeof(side) / sizeof(uint64_t), .read = read_edges},
        .source = source};
    uint64_t first_side;
    CW_TRY(cw_lists_locate(faces, source->first[2], &first_side));
    CW_TRY(cw_join_open(&check.ends, space, edges, 2 * source->first[1], CW_PLAIN_KEYS, &input->points.view));
    CW_TRY(cw_join_open(&check.sides, space, &faces->items.view, first_side, CW_TERM_KEYS, &check.edges));
    return cw_lists_in_chunks(space, faces, source->first[2], check_faces, &check);
}
