/* Each new corner is a copy of an old one at the same x and y, with its vertex, its height and its values.
 * Where several lie there, it is the one with the same next corner, since in plan their heights may differ. A
 * ring and a face take what hung on those of their first corner. It costs a sort of the corners. */
#include "extract/reshape.h"

#include <stdlib.h>

#include "base/search.h"

typedef struct {
    cw_xy at, next;
    uint32_t corner, path, face;
} old_corner;

typedef struct {
    const old_corner *corners;
    size_t count;
    cw_xy wanted;
} corner_search;

static cw_xy point_of(const cw_geometry *geometry, size_t corner) {
    return (cw_xy){geometry->points[3 * corner], geometry->points[3 * corner + 1]};
}

static int by_place(const void *first, const void *second) {
    const old_corner *a = first;
    const old_corner *b = second;
    int order = cw_xy_order(a->at, b->at);
    return order != 0 ? order : (a->corner > b->corner) - (a->corner < b->corner);
}

static void list_corners(const cw_geometry *geometry, old_corner *corners) {
    uint32_t corner = 0;
    uint32_t path = 0;
    for (uint32_t face = 0; face < geometry->faces.count; face++) {
        for (uint32_t end_path = path + geometry->faces.sizes[face]; path < end_path; path++) {
            uint32_t start = corner;
            for (uint32_t end = start + geometry->paths.sizes[path]; corner < end; corner++)
                corners[corner] =
                    (old_corner){.at = point_of(geometry, corner),
                                 .next = point_of(geometry, corner + 1 < end ? corner + 1 : start),
                                 .corner = corner,
                                 .path = path,
                                 .face = face};
        }
    }
    qsort(corners, corner, sizeof *corners, by_place);
}

static bool comes_before(void *context, uint64_t index) {
    const corner_search *search = context;
    return cw_xy_before(search->corners[index].at, search->wanted);
}

static const old_corner *find_corner(corner_search search, cw_xy next) {
    const old_corner *found = NULL;
    size_t index = cw_count_leading(search.count, comes_before, &search);
    for (; index < search.count && cw_xy_equal(search.corners[index].at, search.wanted); index++)
        if (!found || cw_xy_equal(search.corners[index].next, next))
            found = &search.corners[index];
    return found;
}

/* For each new corner, path and face, the number of the old one that it copies. */
typedef struct {
    cw_counts corners, paths, faces;
} copies;

static void free_copies(copies *of) {
    cw_free(of->corners.items);
    cw_free(of->paths.items);
    cw_free(of->faces.items);
}

/* Stops short at a corner that is new. */
static bool find_copies(corner_search search, const cw_shape *shape, copies *of) {
    const cw_xy *corners = shape->corners.items;
    const uint32_t *size = shape->ring_sizes.items;
    for (size_t polygon = 0; polygon < shape->polygon_sizes.count; polygon++) {
        for (size_t ring = 0; ring < shape->polygon_sizes.items[polygon]; ring++) {
            for (size_t i = 0; i < *size; i++) {
                search.wanted = corners[i];
                const old_corner *old = find_corner(search, corners[(i + 1) % *size]);
                if (!old)
                    return true;
                CW_TRY(cw_push(&of->corners, old->corner));
                if (i == 0)
                    CW_TRY(cw_push(&of->paths, old->path));
                if (i == 0 && ring == 0)
                    CW_TRY(cw_push(&of->faces, old->face));
            }
            corners += *size++;
        }
    }
    return true;
}

static void *pick(const void *old, size_t item_size, const cw_counts *numbers, cw_arena *arena) {
    char *picked = cw_arena_array(arena, char, numbers->count *item_size);
    for (size_t i = 0; picked && i < numbers->count; i++)
        memcpy(picked + i * item_size, (const char *)old + numbers->items[i] * item_size, item_size);
    return picked;
}

static bool copy_trait(cw_trait *trait, const copies *of, cw_arena *arena) {
    if (trait->values) {
        trait->values = pick(trait->values, trait->width * sizeof(double), &of->corners, arena);
        CW_TRY(trait->values);
    }
    if (trait->choices) {
        const cw_counts *numbers = trait->kind == CW_TEXTURE ? &of->paths : &of->faces;
        trait->choices = pick(trait->choices, sizeof *trait->choices, numbers, arena);
        CW_TRY(trait->choices);
    }
    return true;
}

static bool take_level(cw_level *level, const cw_counts *sizes, cw_arena *arena) {
    level->count = sizes->count;
    level->sizes = cw_arena_copy(arena, sizes->items, sizes->count * sizeof *sizes->items);
    return level->sizes != NULL;
}

static bool rebuild(cw_geometry *geometry, const cw_shape *shape, const copies *of, cw_arena *arena) {
    geometry->corner_count = of->corners.count;
    geometry->points = pick(geometry->points, sizeof(double[3]), &of->corners, arena);
    geometry->corners = pick(geometry->corners, sizeof *geometry->corners, &of->corners, arena);
    CW_TRY(geometry->points && geometry->corners);
    CW_TRY(take_level(&geometry->paths, &shape->ring_sizes, arena));
    CW_TRY(take_level(&geometry->faces, &shape->polygon_sizes, arena));
    for (size_t i = 0; i < geometry->trait_count; i++)
        CW_TRY(copy_trait(&geometry->traits[i], of, arena));
    if (geometry->form == CW_SINGLE && geometry->faces.count > 1)
        geometry->form = CW_MULTI;
    geometry->edge_terms = NULL;
    geometry->face_terms = NULL;
    geometry->face_is_first = NULL;
    return true;
}

static bool runs_clockwise(const cw_geometry *geometry) {
    cw_xy origin = point_of(geometry, 0);
    double twice_area = 0;
    for (size_t i = 2; i < geometry->paths.sizes[0]; i++)
        twice_area += cw_xy_cross(cw_xy_minus(point_of(geometry, i - 1), origin),
                                  cw_xy_minus(point_of(geometry, i), origin));
    return twice_area < 0;
}

static void reverse_rings(cw_shape *shape) {
    cw_xy *corners = shape->corners.items;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        cw_ring_reverse(corners, shape->ring_sizes.items[ring]);
        corners += shape->ring_sizes.items[ring];
    }
}

bool cw_reshape_geometry(cw_geometry *geometry, cw_shape *shape, cw_arena *arena, bool *is_done) {
    if (runs_clockwise(geometry))
        reverse_rings(shape);
    CW_AUTO_POINTER(old_corner) corners = cw_allocate(geometry->corner_count * sizeof *corners);
    CW_TRY(corners);
    list_corners(geometry, corners);
    CW_SCOPED(free_copies) copies of = {0};
    CW_TRY(find_copies((corner_search){.corners = corners, .count = geometry->corner_count}, shape, &of));
    *is_done = of.corners.count == shape->corners.count;
    return !*is_done || rebuild(geometry, shape, &of, arena);
}
