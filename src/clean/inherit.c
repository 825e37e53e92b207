/* The old sides go into a box tree, and the search round each corner widens until it holds the nearest. Most
 * corners are old ones, and take one search. A geometry without heights and traits costs nothing. */
#include "clean/inherit.h"

#include "spatial/box_tree.h"

/* In metres. */
#define FIRST_REACH 0.01
enum { GROWTH_OF_REACH = 8 };

typedef struct {
    uint32_t to, path, face; /* the side is named by the corner at which it starts */
} old_side;

typedef struct {
    const cw_geometry *old;
    cw_xy scale;
    old_side *sides;
    cw_box_tree tree;
} old_geometry;

typedef struct {
    size_t side;
    double share;
} old_place;

static void close_old(old_geometry *work) {
    cw_free(work->sides);
    cw_box_tree_close(&work->tree);
}

static cw_xy corner_of(const cw_geometry *geometry, size_t corner) {
    return (cw_xy){geometry->points[3 * corner], geometry->points[3 * corner + 1]};
}

/* The last corner of a line has a side that stays where it is. */
static void list_sides(const cw_geometry *old, old_side *sides) {
    uint32_t corner = 0;
    uint32_t face = 0;
    size_t end_of_face = old->faces.count > 0 ? old->faces.sizes[0] : SIZE_MAX;
    for (uint32_t path = 0; path < old->paths.count; path++) {
        while (path >= end_of_face)
            end_of_face += old->faces.sizes[++face];
        uint32_t first = corner;
        uint32_t end = first + old->paths.sizes[path];
        for (; corner < end; corner++)
            sides[corner] = (old_side){.to = corner + 1, .path = path, .face = face};
        if (first < end)
            sides[end - 1].to = old->kind == CW_LINES ? end - 1 : first;
    }
}

static bool open_old(old_geometry *work) {
    const cw_geometry *old = work->old;
    work->sides = cw_allocate_zeroed(old->corner_count * sizeof *work->sides);
    CW_TRY(work->sides);
    list_sides(old, work->sides);
    cw_box *boxes = cw_allocate(old->corner_count * sizeof *boxes);
    CW_TRY(boxes);
    for (size_t corner = 0; corner < old->corner_count; corner++) {
        cw_xy from = corner_of(old, corner);
        cw_xy to = corner_of(old, work->sides[corner].to);
        boxes[corner] = (cw_box){.least = {fmin(from.x, to.x), fmin(from.y, to.y)},
                                 .greatest = {fmax(from.x, to.x), fmax(from.y, to.y)}};
    }
    return cw_box_tree_in_memory(&work->tree, boxes, old->corner_count);
}

/* Of the sides at one corner, the one that starts there wins. */
static bool find_nearest(old_geometry *work, cw_xy point, old_place *nearest) {
    double least = INFINITY;
    double reach = FIRST_REACH / GROWTH_OF_REACH;
    while (least > reach) {
        reach *= GROWTH_OF_REACH;
        cw_box around = {.least = {point.x - reach / work->scale.x, point.y - reach / work->scale.y},
                         .greatest = {point.x + reach / work->scale.x, point.y + reach / work->scale.y}};
        uint64_t side = 0;
        CW_TRY(cw_box_tree_find(&work->tree, &around, &side));
        while (side < work->old->corner_count) {
            cw_xy from = corner_of(work->old, side);
            cw_xy to = corner_of(work->old, work->sides[side].to);
            double share = cw_nearest_share(from, to, point, work->scale);
            double distance = cw_xy_distance(point, cw_xy_between(from, to, share), work->scale);
            if (distance < least || (distance == least && nearest->share == 1)) {
                least = distance;
                *nearest = (old_place){.side = side, .share = share};
            }
            side++;
            CW_TRY(cw_box_tree_find(&work->tree, &around, &side));
        }
    }
    return true;
}

static void interpolate(const old_geometry *work, old_place place, const double *values, size_t width,
                        double *result) {
    const double *from = values + width * place.side;
    const double *to = values + width * work->sides[place.side].to;
    for (size_t i = 0; i < width; i++) {
        if (place.share == 0 || place.share == 1)
            result[i] = place.share == 0 ? from[i] : to[i];
        else
            result[i] = from[i] + place.share * (to[i] - from[i]);
    }
}

static bool copy_traits(cw_geometry *drawn, const cw_geometry *old, cw_arena *arena) {
    drawn->trait_count = old->trait_count;
    drawn->traits = cw_arena_copy(arena, old->traits, old->trait_count * sizeof *old->traits);
    CW_TRY(drawn->traits);
    for (cw_trait *trait = drawn->traits; trait < drawn->traits + drawn->trait_count; trait++) {
        if (trait->choices) {
            trait->choices = cw_arena_array(arena, int32_t, cw_choice_count(drawn, trait));
            CW_TRY(trait->choices);
        }
        if (trait->values) {
            trait->values = cw_arena_array(arena, double, drawn->corner_count * trait->width);
            CW_TRY(trait->values);
        }
    }
    return true;
}

static void inherit_at(const old_geometry *work, old_place place, size_t corner, const old_side *drawn_sides,
                       cw_geometry *drawn) {
    double point[3];
    interpolate(work, place, work->old->points, 3, point);
    drawn->points[3 * corner + 2] = point[2];

    old_side own = drawn_sides[corner];
    old_side source = work->sides[place.side];
    for (size_t i = 0; i < drawn->trait_count; i++) {
        const cw_trait *old = &work->old->traits[i];
        const cw_trait *trait = &drawn->traits[i];
        if (trait->values)
            interpolate(work, place, old->values, old->width, trait->values + trait->width * corner);
        if (trait->choices && (trait->kind == CW_TEXTURE || drawn->kind == CW_LINES))
            trait->choices[own.path] = old->choices[source.path];
        else if (trait->choices)
            trait->choices[own.face] = old->choices[source.face];
    }
}

bool cw_geometry_inherit(cw_geometry *drawn, const cw_geometry *old, cw_xy scale, cw_arena *arena) {
    drawn->flat = old->flat;
    drawn->lod = old->lod;
    drawn->members = old->members;
    if ((old->flat && old->trait_count == 0) || old->corner_count == 0)
        return true;

    CW_SCOPED(close_old) old_geometry work = {.old = old, .scale = scale};
    CW_AUTO_POINTER(old_side) drawn_sides = cw_allocate_zeroed(drawn->corner_count * sizeof *drawn_sides);
    CW_TRY(drawn_sides);
    list_sides(drawn, drawn_sides);
    CW_TRY(open_old(&work));
    CW_TRY(copy_traits(drawn, old, arena));

    /* Backwards, so that the first corner of a face or path has the last word on its choices. */
    for (size_t corner = drawn->corner_count; corner-- > 0;) {
        old_place place = {0};
        CW_TRY(find_nearest(&work, corner_of(drawn, corner), &place));
        inherit_at(&work, place, corner, drawn_sides, drawn);
    }
    return true;
}
