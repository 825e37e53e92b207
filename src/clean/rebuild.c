/* A figure's rings and the outlines of what it gains and loses go into the kernel under one label, where
 * common sides cancel. What is still covered is traced. That costs one run of the kernel for each figure that
 * changes.
 *
 * Where three features overlap, the one that gets the middle may lose all that joined it to the rest. Such a
 * crumb is offered to its neighbours: it gets a second ring, so the next survey finds it. What none of them
 * takes stays a part of the feature. */
#include "clean/rebuild.h"

#include <stdlib.h>

/* Of the area of the feature's largest polygon. */
#define LARGEST_CRUMB 0.1

typedef struct {
    size_t number, first_ring, first_corner;
    double area, perimeter;
    bool is_crumb;
} polygon;

typedef CW_ARRAY(polygon) polygons;

static void free_polygons(polygons *list) { cw_free(list->items); }

static bool measure_polygons(const cw_ruler *ruler, const cw_shape *shape, polygons *list) {
    size_t ring = 0;
    size_t corner = 0;
    for (size_t number = 0; number < shape->polygon_sizes.count; number++) {
        polygon measured = {.number = number, .first_ring = ring, .first_corner = corner};
        cw_xy scale = cw_ruler_scale(ruler, shape->corners.items[corner]);
        for (size_t end = ring + shape->polygon_sizes.items[number]; ring < end; ring++) {
            const cw_xy *corners = shape->corners.items + corner;
            size_t size = shape->ring_sizes.items[ring];
            measured.area += cw_ruler_ring_area(ruler, corners, size);
            for (size_t i = 0; i < size; i++)
                measured.perimeter += cw_xy_distance(corners[i], corners[(i + 1) % size], scale);
            corner += size;
        }
        CW_TRY(cw_push(list, measured));
    }
    return true;
}

static int compare_numbers(const void *first, const void *second) {
    const polygon *a = first;
    const polygon *b = second;
    return (a->number > b->number) - (a->number < b->number);
}

static int compare_areas(const void *first, const void *second) {
    const polygon *a = first;
    const polygon *b = second;
    return a->area != b->area ? (a->area > b->area) - (a->area < b->area) : compare_numbers(a, b);
}

/* The smallest go, and no more of them than the feature has gained. */
static void mark_crumbs(polygons *list, size_t gained, double widest) {
    qsort(list->items, list->count, sizeof *list->items, compare_areas);
    double largest = list->items[list->count - 1].area;
    for (size_t i = 0; i + 1 < list->count && gained > 0; i++) {
        polygon *part = &list->items[i];
        part->is_crumb = part->area <= LARGEST_CRUMB * largest && 4 * part->area <= widest * part->perimeter;
        gained -= part->is_crumb;
    }
    qsort(list->items, list->count, sizeof *list->items, compare_numbers);
}

static bool offer_crumbs(const cw_map *map, cw_revision *revision, uint64_t label, const cw_shape *shape) {
    CW_SCOPED(free_polygons) polygons list = {0};
    CW_TRY(measure_polygons(&map->ruler, shape, &list));
    mark_crumbs(&list, list.count - revision->head.own, map->widths.max_gap);
    for (size_t i = 0; i < list.count; i++) {
        polygon part = list.items[i];
        const cw_xy *corners = shape->corners.items + part.first_corner;
        for (size_t ring = 0; part.is_crumb && ring < shape->polygon_sizes.items[i]; ring++) {
            size_t size = shape->ring_sizes.items[part.first_ring + ring];
            CW_TRY(cw_sketch_add_ring(revision->revised, label | CW_OFFERED, corners, size));
            revision->head.flags |= CW_FIGURE_NODED;
            corners += size;
        }
    }
    return true;
}

typedef struct {
    const cw_map *map;
    bool may_offer;
} rebuilding;

static bool rebuild_figure(void *context, cw_revision *revision) {
    const rebuilding *work = context;
    const cw_map *map = work->map;
    cw_desk *desk = &map->desks[revision->worker];
    cw_sketch *sketch = &desk->kernel.sketch;
    const cw_sketch *rings = revision->sketch;
    const cw_transfer *transfers = revision->notes;
    uint64_t label = cw_label_of_feature(map, revision->figure);

    bool has_offered = false;
    cw_sketch_clear(sketch);
    for (size_t i = 0; i < rings->paths.count; i++) {
        cw_path ring = rings->paths.items[i];
        has_offered |= ring.label != label;
        if (ring.label == label)
            CW_TRY(cw_sketch_add(sketch, label, rings->points.items + ring.first, ring.end - ring.first));
    }
    for (size_t i = 0; i < revision->note_bytes / sizeof *transfers; i++)
        CW_TRY(cw_sketch_add_side(sketch, label, transfers[i].from, transfers[i].to));
    CW_TRY(cw_kernel_arrange(&desk->kernel, cw_ruler_touch(&map->ruler)));
    CW_TRY(cw_kernel_outline(&desk->kernel, cw_is_covered, NULL, &desk->shape));

    revision->head.flags = (revision->head.flags & ~(uint32_t)CW_FIGURE_NODED) | CW_FIGURE_REDRAWN;
    CW_TRY(cw_sketch_add_shape(revision->revised, label, &desk->shape));
    size_t parts = desk->shape.polygon_sizes.count;
    if (has_offered)
        revision->head.own = CW_MAX(revision->head.own, parts);
    if (work->may_offer && parts > CW_MAX(revision->head.own, 1) && !cw_label_is_fixed(label))
        return offer_crumbs(map, revision, label, &desk->shape);
    return true;
}

bool cw_rebuild_figures(cw_map *map, cw_sorter *notes, bool may_offer) {
    rebuilding work = {.map = map, .may_offer = may_offer};
    CW_TRY(cw_drawing_revise(&map->polygons, notes, CW_FIGURE_NODED, rebuild_figure, &work));
    cw_map_tidy(map);
    return true;
}
