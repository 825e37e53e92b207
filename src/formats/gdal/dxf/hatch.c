/* Nests the loops of a hatch: a loop inside an even number of others is an outline, and any other is a hole
 * of the smallest loop around it. Each loop is tried against the larger ones whose box holds its own. */
#include "formats/gdal/dxf/hatch.h"

#include "model/geometry.h"

#define NO_LOOP SIZE_MAX

typedef struct {
    const double *points;
    uint32_t count;
    cw_box box;
    double area;
    size_t around; /* the smallest loop around it */
    size_t depth;
} loop;

typedef enum { OUTSIDE, ON_BORDER, INSIDE } position;

static position locate(const double point[3], const loop *ring) {
    bool is_inside = false;
    for (size_t i = 0; i < ring->count; i++) {
        const double *from = ring->points + 3 * i;
        const double *to = ring->points + 3 * ((i + 1) % ring->count);
        double from_x = from[0] - point[0];
        double from_y = from[1] - point[1];
        double to_x = to[0] - point[0];
        double to_y = to[1] - point[1];
        double turn = from_x * to_y - from_y * to_x;
        if (turn == 0 && from_x * to_x + from_y * to_y <= 0)
            return ON_BORDER;
        if ((from_y > 0) != (to_y > 0) && (turn > 0) == (to_y > 0))
            is_inside = !is_inside;
    }
    return is_inside ? INSIDE : OUTSIDE;
}

/* Loops may touch, and rounding may put a point that touches on either side. So the middles of several
 * sides vote. */
static bool lies_inside(const loop *inner, const loop *outer) {
    enum { CLEAR_LEAD = 3 };
    if (!cw_boxes_meet(&inner->box, &outer->box))
        return false;
    int lead = 0;
    for (size_t i = 0; i < inner->count && lead > -CLEAR_LEAD && lead < CLEAR_LEAD; i++) {
        const double *from = inner->points + 3 * i;
        const double *to = inner->points + 3 * ((i + 1) % inner->count);
        double middle[3] = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2, (from[2] + to[2]) / 2};
        position found = locate(middle, outer);
        lead += (found == INSIDE) - (found == OUTSIDE);
    }
    return lead > 0;
}

static void measure_loops(const cw_geometry *hatch, loop *loops) {
    const double *points = hatch->points;
    for (size_t i = 0; i < hatch->paths.count; i++) {
        loop *ring = &loops[i];
        *ring =
            (loop){.points = points, .count = hatch->paths.sizes[i], .box = CW_EMPTY_BOX, .around = NO_LOOP};
        points += 3 * (size_t)ring->count;
        cw_box_include(&ring->box, ring->points, ring->count);
        double normal[3];
        cw_ring_normal(ring->points, ring->count, normal);
        ring->area = fabs(normal[2]) / 2;
    }
}

/* The loop with the largest box comes first, as in GDAL. */
static void put_largest_first(loop *loops, size_t count) {
    size_t largest = 0;
    double largest_area = 0;
    for (size_t i = 0; i < count; i++) {
        const cw_box *box = &loops[i].box;
        double area = (box->greatest[0] - box->least[0]) * (box->greatest[1] - box->least[1]);
        if (area > largest_area) {
            largest = i;
            largest_area = area;
        }
    }
    loop first = loops[largest];
    memmove(loops + 1, loops, largest * sizeof *loops);
    loops[0] = first;
}

static void nest_loops(loop *loops, size_t count) {
    for (loop *inner = loops; inner < loops + count; inner++)
        for (size_t other = 0; other < count; other++) {
            bool is_closer = inner->around == NO_LOOP || loops[other].area < loops[inner->around].area;
            if (loops[other].area > inner->area && is_closer && lies_inside(inner, &loops[other]))
                inner->around = other;
        }
    for (loop *inner = loops; inner < loops + count; inner++)
        for (size_t outer = inner->around; outer != NO_LOOP; outer = loops[outer].around)
            inner->depth++;
}

static void add_ring(cw_geometry *faces, const loop *ring) {
    memcpy(faces->points + 3 * faces->corner_count, ring->points, 3 * sizeof(double) * ring->count);
    faces->corner_count += ring->count;
    faces->paths.sizes[faces->paths.count++] = ring->count;
    faces->faces.sizes[faces->faces.count - 1]++;
}

bool cw_dxf_nest_hatch(cw_geometry *hatch, cw_dxf_hatch_style style, cw_arena *arena) {
    size_t count = hatch->paths.count;
    if (count < 2)
        return true;
    loop *loops = cw_arena_array(arena, loop, count);
    cw_geometry faces = {
        .kind = CW_SURFACES,
        .upward = hatch->upward,
        .points = cw_arena_array(arena, double, 3 * hatch->corner_count),
        .paths.sizes = cw_arena_array(arena, uint32_t, count),
        .faces.sizes = cw_arena_array(arena, uint32_t, count),
    };
    CW_TRY(loops && faces.points && faces.paths.sizes && faces.faces.sizes);
    measure_loops(hatch, loops);
    put_largest_first(loops, count);
    nest_loops(loops, count);
    for (size_t outline = 0; outline < count; outline++) {
        size_t depth = loops[outline].depth;
        if (depth % 2 == 1 || (depth > 0 && (style == CW_DXF_OUTERMOST_STYLE || style == CW_DXF_SOLID_STYLE)))
            continue;
        faces.faces.sizes[faces.faces.count++] = 0;
        add_ring(&faces, &loops[outline]);
        for (size_t hole = 0; hole < count && style != CW_DXF_SOLID_STYLE; hole++)
            if (loops[hole].around == outline)
                add_ring(&faces, &loops[hole]);
    }
    faces.form = faces.faces.count > 1 ? CW_MULTI : CW_SINGLE;
    *hatch = faces;
    return true;
}
