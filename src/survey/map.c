/* Draws the features of a stream, on all threads. Each is tested for validity on its own, so the survey of
 * the whole map needs only one label for each feature. */
#include "survey/map.h"

#include "model/body.h"
#include "planar/validity.h"
#include "result/names.h"

/* The exact test of turns multiplies coordinates. */
#define GREATEST_COORDINATE 1e100

bool cw_map_open(cw_map *map, const cw_store *store, cw_fault_widths widths) {
    *map = (cw_map){.store = store, .space = cw_store_space(store), .widths = widths};
    map->desks = cw_allocate_zeroed(map->space->threads * sizeof *map->desks);
    CW_TRY(map->desks);
    map->layers = cw_layers_open(store);
    CW_TRY(map->layers);
    CW_TRY(cw_fixed_features(store, &map->fixed));
    return cw_ruler_of(store, &map->ruler);
}

void cw_map_tidy(cw_map *map) {
    for (unsigned worker = 0; map->desks && worker < map->space->threads; worker++) {
        cw_kernel_free(&map->desks[worker].kernel);
        cw_shape_free(&map->desks[worker].shape);
        map->desks[worker] = (cw_desk){0};
    }
}

void cw_map_close(cw_map *map) {
    cw_map_tidy(map);
    cw_free(map->desks);
    cw_layers_close(&map->layers);
    cw_free(map->fixed.items);
    cw_drawing_close(&map->polygons);
    *map = (cw_map){0};
}

bool cw_point_in_plan(const double point[3], cw_xy *in_plan) {
    *in_plan = (cw_xy){point[0] + 0.0, point[1] + 0.0}; /* no negative zero */
    if (fabs(point[0]) > GREATEST_COORDINATE || fabs(point[1]) > GREATEST_COORDINATE)
        return cw_fail("the point %g, %g lies too far out for any map; remove it", point[0], point[1]);
    return true;
}

static bool add_ring(cw_shape *shape, const double *points, size_t count) {
    cw_xys *corners = &shape->corners;
    size_t first = corners->count;
    CW_TRY(cw_reserve(corners, first + count));
    for (size_t i = 0; i < count; i++) {
        cw_xy corner;
        CW_TRY(cw_point_in_plan(points + 3 * i, &corner));
        if (corners->count == first || !cw_xy_equal(corner, corners->items[corners->count - 1]))
            corners->items[corners->count++] = corner;
    }
    if (corners->count > first + 1 && cw_xy_equal(corners->items[first], corners->items[corners->count - 1]))
        corners->count--;
    return cw_push(&shape->ring_sizes, (uint32_t)(corners->count - first));
}

bool cw_shape_of_feature(const cw_feature *feature, cw_shape *shape) {
    cw_shape_clear(shape);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_OWN || geometry->kind < CW_SURFACES)
            continue;
        const double *points = geometry->points;
        for (size_t ring = 0; ring < geometry->paths.count; ring++) {
            CW_TRY(add_ring(shape, points, geometry->paths.sizes[ring]));
            points += 3 * (size_t)geometry->paths.sizes[ring];
        }
        for (size_t face = 0; face < geometry->faces.count; face++)
            if (geometry->faces.sizes[face] > 0)
                CW_TRY(cw_push(&shape->polygon_sizes, geometry->faces.sizes[face]));
    }
    return true;
}

bool cw_shape_of_figure(const cw_sketch *figure, cw_shape *shape) {
    cw_shape_clear(shape);
    for (size_t i = 0; i < figure->paths.count; i++) {
        cw_path ring = figure->paths.items[i];
        const cw_xy *corners = figure->points.items + ring.first;
        uint32_t size = ring.end - ring.first - 1;
        if (cw_ring_is_anticlockwise(corners, size))
            CW_TRY(cw_push(&shape->polygon_sizes, 0));
        shape->polygon_sizes.items[shape->polygon_sizes.count - 1]++;
        CW_TRY(cw_push(&shape->ring_sizes, size));
        CW_TRY(cw_append(&shape->corners, corners, size));
    }
    return true;
}

static bool copy_level(const cw_counts *sizes, cw_arena *arena, cw_level *level) {
    level->count = sizes->count;
    level->sizes = cw_arena_copy(arena, sizes->items, sizes->count * sizeof *sizes->items);
    return level->sizes != NULL;
}

bool cw_geometry_of_shape(const cw_shape *shape, cw_arena *arena, cw_geometry *geometry) {
    *geometry = (cw_geometry){.kind = CW_SURFACES,
                              .form = shape->polygon_sizes.count > 1 ? CW_MULTI : CW_SINGLE,
                              .upward = true,
                              .flat = true,
                              .corner_count = shape->corners.count};
    geometry->points = cw_arena_array(arena, double, 3 * shape->corners.count);
    CW_TRY(geometry->points);
    for (size_t i = 0; i < shape->corners.count; i++) {
        geometry->points[3 * i] = shape->corners.items[i].x;
        geometry->points[3 * i + 1] = shape->corners.items[i].y;
        geometry->points[3 * i + 2] = 0;
    }
    CW_TRY(copy_level(&shape->ring_sizes, arena, &geometry->paths));
    return copy_level(&shape->polygon_sizes, arena, &geometry->faces);
}

typedef struct {
    cw_map *map;
    cw_fault_log *log;
} drawing_work;

static bool require_plain_polygons(const cw_feature *feature) {
    if (cw_feature_is_body(feature))
        return cw_fail(
            "it is a mesh, or a body with a solid, an upright face or faces over each other, and so no part "
            "of a map; of a city model, take a level of detail that has none, with --lod");
    const cw_geometry *first = NULL;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_OWN || geometry->kind < CW_SURFACES)
            continue;
        if (first && !cw_span_equal(first->lod, geometry->lod))
            return cw_fail("it has polygons at several levels of detail; choose one with --lod");
        first = geometry;
    }
    return true;
}

static bool log_invalid(const drawing_work *work, unsigned worker, uint32_t layer, uint64_t label,
                        cw_validity validity) {
    cw_fault_log_verdict(work->log, worker, layer)->counts[CW_INVALID_POLYGON]++;
    cw_fault_side place = {.from = validity.near, .to = validity.near, .beyond = CW_NONE};
    cw_fault fault = {
        .head = {.kind = CW_INVALID_POLYGON, .layer = layer, .detail = validity.flaw, .label_count = 1},
        .labels = &label,
        .sides = &place,
        .side_count = 1};
    return cw_fault_log_keep(work->log, worker, &fault);
}

static bool has_lines(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].kind == CW_LINES)
            return true;
    return false;
}

static bool draw_polygons(const cw_map *map, unsigned worker, const cw_feature *feature, cw_figure_head *head,
                          cw_sketch *sketch, void *context) {
    const drawing_work *work = context;
    cw_kernel *kernel = &map->desks[worker].kernel;
    cw_shape *shape = &map->desks[worker].shape;
    uint64_t label = cw_label_of_feature(map, feature->number);
    if (has_lines(feature))
        work->map->has_lines = true;

    cw_validity validity;
    CW_TRY(require_plain_polygons(feature));
    CW_TRY(cw_shape_of_feature(feature, shape));
    CW_TRY(cw_judge_validity(kernel, shape, &validity));
    if (validity.flaw == CW_VALID) {
        cw_shape_orient(shape);
    } else {
        head->flags = CW_FIGURE_WAS_INVALID;
        CW_TRY(log_invalid(work, worker, head->group, label, validity));
        CW_TRY(cw_make_valid(kernel, shape, cw_ruler_touch(&map->ruler)));
    }
    head->own = shape->polygon_sizes.count;
    return cw_sketch_add_shape(sketch, label, shape);
}

bool cw_map_draw(cw_map *map, const cw_feature_stream *features, cw_fault_log *log) {
    CW_TRY(cw_draw_features(map, features, draw_polygons, &(drawing_work){.map = map, .log = log},
                            &map->polygons));
    cw_map_tidy(map);
    return true;
}

typedef struct {
    const cw_map *map;
    cw_feature_artist artist;
    void *context;
    cw_drawing *drawing;
} commission;

static bool put_blanks(cw_list_batch *figures, size_t count) {
    while (figures->ends.count < count)
        CW_TRY(cw_figure_put(figures, (cw_figure_head){0}, &(cw_sketch){0}));
    return true;
}

static bool draw_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    const commission *work = context;
    CW_AUTO_BATCH figures = {0};
    CW_AUTO_SKETCH sketch = {0};
    CW_EACH_FEATURE (feature, batch) {
        cw_figure_head head = {.group = (uint32_t)cw_layer_of_feature(work->map->layers, feature->number)};
        cw_sketch_clear(&sketch);
        if (!work->artist(work->map, job->worker, feature, &head, &sketch, work->context))
            return cw_fail_in_feature(work->map->store, feature);
        CW_TRY(put_blanks(&figures, feature->number - batch->first));
        CW_TRY(cw_figure_put(&figures, head, &sketch));
    }
    CW_TRY(put_blanks(&figures, batch->entries.count));
    return cw_drawing_append(work->drawing, job, 0, &figures);
}

bool cw_draw_features(const cw_map *map, const cw_feature_stream *features, cw_feature_artist artist,
                      void *context, cw_drawing *drawing) {
    commission work = {.map = map, .artist = artist, .context = context, .drawing = drawing};
    cw_drawing_close(drawing);
    CW_TRY(cw_drawing_open(drawing, map->space));
    CW_TRY(cw_features_each(features, map->space->threads, draw_batch, &work));
    return cw_drawing_flush(drawing);
}
