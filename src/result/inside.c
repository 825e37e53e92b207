/* Values inside a face are weighted means of those on its outline, by mean value coordinates (Floater 2003),
 * which keep any linear function exactly and need no convex outline. That costs a pass over the outline for
 * each place. Heights cost nothing in a level face, and else a pass over the boxes of runs of sides. */
#include "result/inside.h"

#include "base/search.h"
#include "planar/xy.h"

enum { SIDES_IN_RUN = 64 };

void cw_whole_face_free(cw_whole_face *face) {
    cw_free(face->by_vertex.items);
    cw_free(face->next_corner.items);
    cw_free(face->boxes.items);
    cw_free(face->weights.items);
}

void cw_whole_face_move_on(cw_whole_face *face, const uint32_t *ring_sizes, size_t ring_count) {
    face->first_corner = face->end_corner;
    face->ring_sizes = ring_sizes;
    face->ring_count = ring_count;
    for (size_t ring = 0; ring < ring_count; ring++)
        face->end_corner += ring_sizes[ring];
}

/* Corners count from the face's first here. */
static const double *point_of(const cw_whole_face *face, size_t corner) {
    return face->geometry->points + 3 * (face->first_corner + corner);
}

static cw_xy in_plane(cw_plane plane, const double point[3]) {
    return (cw_xy){point[plane.u], point[plane.v]};
}

static bool index_sides(cw_whole_face *face) {
    face->next_corner.count = 0;
    face->boxes.count = 0;
    for (size_t ring = 0, start = 0; ring < face->ring_count; start += face->ring_sizes[ring++])
        for (size_t i = 1; i <= face->ring_sizes[ring]; i++)
            CW_TRY(cw_push(&face->next_corner, start + i % face->ring_sizes[ring]));
    for (size_t side = 0; side < face->next_corner.count; side++) {
        if (side % SIDES_IN_RUN == 0)
            CW_TRY(cw_push(&face->boxes, CW_EMPTY_BOX));
        cw_box *box = &face->boxes.items[side / SIDES_IN_RUN];
        cw_box_include(box, point_of(face, side), 1);
        cw_box_include(box, point_of(face, face->next_corner.items[side]), 1);
    }
    return true;
}

/* Sorts the corners of each ring on the way. */
static bool are_rings_simple(cw_whole_face *face) {
    cw_pair *corners = face->by_vertex.items;
    for (size_t ring = 0; ring < face->ring_count; corners += face->ring_sizes[ring++]) {
        cw_sort_pairs(corners, face->ring_sizes[ring]);
        for (size_t i = 1; i < face->ring_sizes[ring]; i++)
            if (corners[i].key == corners[i - 1].key)
                return false;
    }
    return true;
}

bool cw_whole_face_prepare(cw_whole_face *face, bool in_plan) {
    size_t count = face->end_corner - face->first_corner;
    face->looks_down = cw_plane_area(CW_PLAN, point_of(face, 0), face->ring_sizes[0]) < 0;
    face->has_own_heights = in_plan;
    face->is_level = true;
    CW_TRY(cw_resize(&face->by_vertex, count));
    for (size_t i = 0; i < count; i++) {
        size_t corner = face->first_corner + i;
        face->by_vertex.items[i] = (cw_pair){.key = face->geometry->corners[corner], .value = corner};
        face->is_level &= point_of(face, i)[2] == point_of(face, 0)[2];
    }
    face->has_simple_rings = are_rings_simple(face);
    cw_sort_pairs(face->by_vertex.items, count);
    return !in_plan || face->is_level || index_sides(face);
}

typedef struct {
    cw_xy place;
    double distance, height; /* of the nearest point so far */
} height_search;

static double distance_to_box(const cw_box *box, cw_xy place) {
    cw_xy nearest = {CW_CLAMP(place.x, box->least[0], box->greatest[0]),
                     CW_CLAMP(place.y, box->least[1], box->greatest[1])};
    return cw_xy_distance(place, nearest, CW_UNSCALED);
}

static void search_run(const cw_whole_face *face, size_t run, height_search *search) {
    size_t end = CW_MIN((run + 1) * SIDES_IN_RUN, face->next_corner.count);
    for (size_t side = run * SIDES_IN_RUN; side < end; side++) {
        const double *from = point_of(face, side);
        const double *to = point_of(face, face->next_corner.items[side]);
        cw_xy ends[] = {in_plane(CW_PLAN, from), in_plane(CW_PLAN, to)};
        double share = cw_nearest_share(ends[0], ends[1], search->place, CW_UNSCALED);
        double distance = cw_xy_distance(search->place, cw_xy_between(ends[0], ends[1], share), CW_UNSCALED);
        if (distance < search->distance) {
            search->distance = distance;
            search->height = from[2] + share * (to[2] - from[2]);
        }
    }
}

static double height_at(const cw_whole_face *face, cw_xy place) {
    height_search search = {.place = place, .distance = INFINITY, .height = point_of(face, 0)[2]};
    if (face->is_level)
        return search.height;
    const cw_box *boxes = face->boxes.items;
    size_t nearest = 0;
    for (size_t run = 1; run < face->boxes.count; run++)
        if (distance_to_box(&boxes[run], place) < distance_to_box(&boxes[nearest], place))
            nearest = run;
    search_run(face, nearest, &search);
    for (size_t run = 0; run < face->boxes.count; run++)
        if (run != nearest && distance_to_box(&boxes[run], place) < search.distance)
            search_run(face, run, &search);
    return search.height;
}

/* A weight for each corner of the outline, up to a common factor. */
static bool weigh_outline(cw_whole_face *face, const double point[3]) {
    size_t size = face->ring_sizes[0];
    cw_plane plane = cw_plane_of(point_of(face, 0), size);
    CW_TRY(cw_resize(&face->weights, size));
    double *weights = face->weights.items;
    memset(weights, 0, size * sizeof *weights);
    for (size_t i = 0; i < size; i++) {
        size_t next = (i + 1) % size;
        cw_xy from = cw_xy_minus(in_plane(plane, point_of(face, i)), in_plane(plane, point));
        cw_xy to = cw_xy_minus(in_plane(plane, point_of(face, next)), in_plane(plane, point));
        double before = cw_xy_length(from);
        double after = cw_xy_length(to);
        double divisor = before * after + cw_xy_dot(from, to);
        if (!(divisor > 0)) { /* the point lies on this side */
            memset(weights, 0, size * sizeof *weights);
            weights[next] = before;
            weights[i] = before > 0 ? after : 1;
            return true;
        }
        double tangent_of_half_angle = cw_xy_cross(from, to) / divisor;
        weights[i] += tangent_of_half_angle / before;
        weights[next] += tangent_of_half_angle / after;
    }
    return true;
}

static double weighted_mean(const cw_whole_face *face, const cw_trait *trait, size_t field) {
    const double *values = trait->values + trait->width * face->first_corner + field;
    double sum = 0;
    double total = 0;
    for (size_t i = 0; i < face->weights.count; i++) {
        sum += face->weights.items[i] * (values[trait->width * i] - values[0]);
        total += face->weights.items[i];
    }
    return total != 0 ? values[0] + sum / total : values[0];
}

void cw_copy_corner(const cw_geometry *from, size_t corner, cw_geometry *to, size_t at) {
    to->corners[at] = from->corners[corner];
    memcpy(to->points + 3 * at, from->points + 3 * corner, sizeof(double[3]));
    for (size_t i = 0; i < to->trait_count; i++) {
        const cw_trait *trait = &from->traits[i];
        if (trait->values)
            memcpy(to->traits[i].values + trait->width * at, trait->values + trait->width * corner,
                   trait->width * sizeof(double));
    }
}

bool cw_make_corner(cw_whole_face *face, uint64_t vertex, const double position[3], cw_geometry *to,
                    size_t at) {
    size_t found = cw_lower_bound_of_keys(face->by_vertex.items, face->by_vertex.count, vertex);
    if (found < face->by_vertex.count && face->by_vertex.items[found].key == vertex) {
        cw_copy_corner(face->geometry, face->by_vertex.items[found].value, to, at);
        return true;
    }
    double *point = to->points + 3 * at;
    to->corners[at] = vertex;
    memcpy(point, position, sizeof(double[3]));
    if (face->has_own_heights)
        point[2] = height_at(face, in_plane(CW_PLAN, position));

    face->weights.count = 0;
    for (size_t i = 0; i < to->trait_count; i++) {
        const cw_trait *trait = &face->geometry->traits[i];
        if (trait->values && face->weights.count == 0)
            CW_TRY(weigh_outline(face, point));
        for (size_t field = 0; trait->values && field < trait->width; field++)
            to->traits[i].values[trait->width * at + field] = weighted_mean(face, trait, field);
    }
    return true;
}

/* The place beside a side is its start, moved a little towards its end, and far less to its left. So it lies
 * on no line, and the tests are exact. */
static int turn_to_place(cw_xy from, cw_xy to, cw_xy start, cw_xy end) {
    int turn = cw_xy_turn(from, to, start);
    if (turn == 0)
        turn = cw_xy_turn(from, to, end);
    if (turn == 0)
        turn = cw_xy_before(from, to) == cw_xy_before(start, end) ? 1 : -1;
    return turn;
}

static bool is_above_place(cw_xy point, cw_xy start, cw_xy end) {
    if (point.y != start.y)
        return point.y > start.y;
    return end.y != start.y ? end.y < start.y : end.x < start.x;
}

static int winding_beside(const double *ring, size_t size, cw_xy start, cw_xy end) {
    int winding = 0;
    for (size_t i = 0; i < size; i++) {
        cw_xy from = in_plane(CW_PLAN, ring + 3 * i);
        cw_xy to = in_plane(CW_PLAN, ring + 3 * ((i + 1) % size));
        int rise = is_above_place(to, start, end) - is_above_place(from, start, end);
        if (rise != 0 && turn_to_place(from, to, start, end) == rise)
            winding += rise;
    }
    return winding;
}

/* A simple outline adds 1 to the winding number and a simple hole takes 1 away, so what faces up is covered.
 * Only rings that cross themselves cost a pass over the corners. */
bool cw_covers_polygon(const cw_whole_face *face, const cw_geometry *polygons) {
    bool is_clockwise = cw_plane_area(CW_PLAN, polygons->points, polygons->paths.sizes[0]) < 0;
    if (face->ring_count == 1 || face->has_simple_rings)
        return face->ring_count == 1 || !is_clockwise;
    cw_xy start = in_plane(CW_PLAN, polygons->points + (is_clockwise ? 3 : 0));
    cw_xy end = in_plane(CW_PLAN, polygons->points + (is_clockwise ? 0 : 3));
    for (size_t ring = 0, first = 0; ring < face->ring_count; first += face->ring_sizes[ring++]) {
        bool is_inside = winding_beside(point_of(face, first), face->ring_sizes[ring], start, end) != 0;
        if (is_inside != (ring == 0))
            return false;
    }
    return true;
}
