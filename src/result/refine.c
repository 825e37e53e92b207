#include "result/refine.h"

#include "external/scatter.h"
#include "model/geometry.h"

static bool make_room(cw_geometry *refined, size_t corners, cw_arena *arena) {
    refined->corner_count = 0;
    CW_TRY(
        (refined->corners = cw_arena_array(arena, uint64_t, corners)) &&
        (refined->edge_terms = cw_arena_array(arena, uint64_t, corners)) &&
        (refined->points = cw_arena_array(arena, double, 3 * corners)) &&
        (refined->traits = cw_arena_copy(arena, refined->traits, refined->trait_count * sizeof(cw_trait))));
    for (cw_trait *trait = refined->traits; trait < refined->traits + refined->trait_count; trait++)
        CW_TRY(!trait->values || (trait->values = cw_arena_array(arena, double, trait->width *corners)));
    return true;
}

/* Of the point on a side that is nearest in plan. */
static double height_beside(const double from[3], const double to[3], const double point[3]) {
    double side[3] = {to[0] - from[0], to[1] - from[1], 0};
    double offset[3] = {point[0] - from[0], point[1] - from[1], 0};
    double foot = cw_dot(offset, side);
    if (foot <= 0)
        return from[2];
    if (foot >= cw_dot(side, side))
        return to[2];
    return from[2] + foot / cw_dot(side, side) * (to[2] - from[2]);
}

/* Adds a corner at `point`, on the side from corner `from` to corner `to` of the coarse geometry. */
static void add_corner(cw_geometry *refined, const cw_geometry *coarse, size_t from, size_t to,
                       const double *point) {
    size_t at = refined->corner_count++;
    memcpy(refined->points + 3 * at, point, 3 * sizeof *point);
    for (size_t i = 0; i < coarse->trait_count; i++) {
        const cw_trait *trait = &coarse->traits[i];
        double before = sqrt(cw_squared_distance(coarse->points + 3 * from, point));
        double share = before / (before + sqrt(cw_squared_distance(point, coarse->points + 3 * to)));
        for (size_t k = 0; trait->values && k < trait->width; k++) {
            double start = trait->values[trait->width * from + k], end = trait->values[trait->width * to + k];
            refined->traits[i].values[trait->width * at + k] =
                share > 0 ? start + share * (end - start) : start;
        }
    }
}

bool cw_geometry_refine(cw_geometry *geometry, const cw_list_batch *pieces, const uint64_t *starts,
                        const double *points, bool in_plan, size_t *edge, cw_arena *arena) {
    const cw_geometry coarse = *geometry;
    uint64_t cells[3] = {0};
    cw_geometry_cells(&coarse, cells);
    if (cells[0] == 0)
        return true;
    CW_TRY(make_room(
        geometry,
        coarse.corner_count + cw_list_start(pieces, *edge + cells[0]) - cw_list_start(pieces, *edge), arena));
    for (size_t path = 0, start = 0; path < coarse.paths.count; path++) {
        size_t end = start + coarse.paths.sizes[path], before = geometry->corner_count;
        for (size_t corner = start; corner < end; corner++) {
            bool has_edge = corner + 1 < end || coarse.kind != CW_LINES;
            size_t first = cw_list_start(pieces, *edge),
                   count = has_edge ? cw_list_size(pieces, (*edge)++) : 0;
            for (size_t i = 0; i < CW_MAX(count, 1); i++) {
                geometry->corners[geometry->corner_count] = i ? starts[first + i] : coarse.corners[corner];
                geometry->edge_terms[geometry->corner_count] =
                    count ? pieces->items.items[first + i] : CW_NONE;
                size_t next = corner + 1 < end ? corner + 1 : start;
                double point[3];
                memcpy(point, i ? points + 3 * (first + i) : coarse.points + 3 * corner, sizeof point);
                if (in_plan && i > 0)
                    point[2] = height_beside(coarse.points + 3 * corner, coarse.points + 3 * next, point);
                add_corner(geometry, &coarse, corner, next, point);
            }
        }
        geometry->paths.sizes[path] = (uint32_t)(geometry->corner_count - before);
        start = end;
    }
    return true;
}
