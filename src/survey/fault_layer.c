/* The names of the features are put into a table first, since a look-up there is much cheaper than one of a
 * feature. Each fault is then traced and measured, on one thread. */
#include "survey/fault_layer.h"

#include "external/cache.h"
#include "input/chunk.h"
#include "input/crs.h"
#include "planar/validity.h"
#include "result/imported.h"
#include "result/names.h"
#include "survey/slivers.h"
#include "json/write.h"

/* In metres. */
#define SIDE_OF_MARK 0.2

typedef struct {
    cw_map *map;
    bool are_changes;
    cw_chunk *chunk;
    cw_workspace windowed;
    cw_lists names;
    cw_cache name_cache;
    cw_words labels;
    cw_text attributes, joined;
} layer_making;

static void close_making(layer_making *work) {
    cw_lists_close(&work->names);
    cw_cache_free(&work->name_cache);
    cw_free(work->labels.items);
    cw_free(work->attributes.items);
    cw_free(work->joined.items);
}

static bool list_names(void *context, cw_job *job, cw_feature_batch *batch) {
    layer_making *work = context;
    CW_AUTO_BATCH names = {0};
    CW_AUTO cw_text name = {0};
    CW_SCOPED(cw_source_name_free) cw_source_name source = {0};
    CW_AUTO cw_words statuses = {0};
    const cw_store *store = work->map->store;
    if (cw_store_is_finished(store))
        CW_TRY(cw_view_load(&cw_store_repeats(store)->statuses.view, batch->first, batch->entries.count,
                            &statuses));
    for (size_t i = 0; i < batch->entries.count; i++) {
        uint64_t status = i < statuses.count ? statuses.items[i] : CW_FEATURE_KEPT;
        name.count = 0;
        CW_TRY(cw_put_feature_name(&name, store, &batch->features[i], status, &source));
        CW_TRY(cw_list_add_bytes(&names, cw_text_span(&name)));
    }
    CW_TRY(cw_gate_enter(job, 0));
    cw_lists_reserve(&work->names, &names);
    cw_gate_leave(job, 0);
    return cw_lists_write(&work->names, &names);
}

static bool open_names(layer_making *work) {
    CW_AUTO_FEATURES *features = cw_imported_records(work->map->store);
    CW_TRY(features);
    work->windowed = cw_windowed(work->map->space);
    CW_TRY(cw_lists_open_scratch(&work->names, &work->windowed));
    CW_TRY(cw_features_each(features, work->map->space->threads, list_names, work));
    return cw_lists_flush(&work->names);
}

/* Puts null for none. */
static bool put_names(layer_making *work, const char *key, const uint64_t *labels, size_t count) {
    work->labels.count = 0;
    for (size_t i = 0; i < count; i++)
        if (labels[i] != CW_NONE)
            CW_TRY(cw_push(&work->labels, cw_feature_of_label(labels[i])));
    size_t distinct = cw_sort_distinct(work->labels.items, work->labels.count);

    work->joined.count = 0;
    for (size_t i = 0; i < distinct; i++) {
        cw_span name;
        CW_TRY(cw_cached_bytes(&work->name_cache, &work->names, work->labels.items[i], &name));
        cw_put(&work->joined, i > 0 ? ", " : "");
        cw_put_span(&work->joined, name);
    }
    cw_json_put_key(&work->attributes, key);
    if (distinct == 0)
        cw_put(&work->attributes, "null");
    else
        cw_json_put_string(&work->attributes, cw_text_span(&work->joined));
    return !work->joined.failed;
}

static bool put_features(layer_making *work, const cw_fault *fault) {
    if (work->are_changes) {
        CW_TRY(put_names(work, "from", fault->labels + 1, fault->head.label_count - 1));
        return put_names(work, "to", fault->labels, 1);
    }
    if (fault->head.kind != CW_GAP)
        return put_names(work, "features", fault->labels, fault->head.label_count);
    CW_AUTO cw_words beside = {0};
    for (size_t i = 0; i < fault->side_count; i++)
        CW_TRY(cw_push(&beside, fault->sides[i].beyond));
    return put_names(work, "features", beside.items, beside.count);
}

static void put_text(cw_text *json, const char *key, cw_span text) {
    cw_json_put_key(json, key);
    if (text.size > 0)
        cw_json_put_string(json, text);
    else
        cw_put(json, "null");
}

/* Digits beyond these are noise. A whole number keeps its point, so that its field is one of reals. */
static void put_measure(cw_text *json, const char *key, double value) {
    char digits[CW_NUMBER_SIZE];
    *cw_format_float(digits, (float)value) = '\0';
    cw_json_put_key(json, key);
    cw_put(json, digits);
    cw_put(json, strpbrk(digits, ".e") ? "" : ".0");
}

static bool put_attributes(layer_making *work, const cw_fault *fault) {
    cw_text *json = &work->attributes;
    json->count = 0;
    cw_put_char(json, '{');
    put_text(json, "kind", cw_span_of(cw_fault_name(fault->head.kind)));
    put_text(json, "layer", cw_layer_name(work->map->layers, fault->head.layer));
    put_measure(json, "area", fault->head.area);
    put_measure(json, "width", fault->head.width);
    CW_TRY(put_features(work, fault));
    if (!work->are_changes)
        put_text(
            json, "reason",
            cw_span_of(fault->head.kind == CW_INVALID_POLYGON ? cw_flaw_text(fault->head.detail) : NULL));
    cw_put_char(json, '}');
    return !json->failed;
}

static bool draw_mark(const cw_map *map, cw_xy at, cw_shape *shape) {
    cw_xy scale = cw_ruler_scale(&map->ruler, at);
    cw_xy half = {SIDE_OF_MARK / 2 / scale.x, SIDE_OF_MARK / 2 / scale.y};
    const cw_xy corners[] = {{at.x - half.x, at.y - half.y},
                             {at.x + half.x, at.y - half.y},
                             {at.x + half.x, at.y + half.y},
                             {at.x - half.x, at.y + half.y}};
    cw_shape_clear(shape);
    CW_TRY(cw_append(&shape->corners, corners, CW_LENGTH(corners)));
    CW_TRY(cw_push(&shape->ring_sizes, CW_LENGTH(corners)));
    return cw_push(&shape->polygon_sizes, 1);
}

/* Leaves the fault's polygons on the first desk, and gives it its true width. */
static bool draw_fault(const layer_making *work, cw_fault *fault) {
    cw_desk *desk = &work->map->desks[0];
    cw_shape_clear(&desk->shape);
    if (fault->side_count >= 3) {
        cw_region_measures measures = cw_measure_region(&work->map->ruler, fault);
        CW_TRY(cw_region_width(desk, fault, &measures, &fault->head.width));
    }
    return desk->shape.corners.count > 0 || draw_mark(work->map, fault->sides[0].from, &desk->shape);
}

static bool add_fault(layer_making *work, cw_fault fault, uint64_t number) {
    cw_chunk *chunk = work->chunk;
    cw_geometry geometry;
    CW_TRY(draw_fault(work, &fault));
    CW_TRY(put_attributes(work, &fault));
    CW_TRY(cw_geometry_of_shape(&work->map->desks[0].shape, &chunk->arena, &geometry));
    geometry.form = CW_MULTI;

    char id[CW_NUMBER_SIZE];
    cw_feature feature = {.id = {id, (size_t)(cw_format_integer(id, (int64_t)number) - id)},
                          .id_is_number = true,
                          .attributes = cw_text_span(&work->attributes),
                          .geometry_count = 1,
                          .geometries = &geometry,
                          .place = number};
    CW_TRY(cw_chunk_add_family(chunk, (cw_family){.count = 1, .features = &feature}));
    return !cw_chunk_is_full(chunk) || cw_chunk_store(chunk, NULL);
}

static bool add_faults(void *work, cw_range range, cw_list_batch *faults) {
    for (size_t i = 0; i < faults->ends.count; i++)
        CW_TRY(add_fault(work, cw_fault_in(faults, i), range.first + i + 1));
    return true;
}

bool cw_faults_into_layer(cw_map *map, const cw_lists *faults, cw_layer_content content, cw_store *layer) {
    static const cw_import_options plain;
    const char *name = content == CW_LAYER_OF_CHANGES ? "changes" : "faults";
    CW_AUTO_IMPORT import = {0};
    CW_AUTO_CHUNK chunk = {.import = &import};
    CW_SCOPED(close_making)
    layer_making work = {.map = map, .are_changes = content == CW_LAYER_OF_CHANGES, .chunk = &chunk};
    CW_TRY(open_names(&work));
    CW_TRY(cw_import_begin(&import, layer, &plain, name, name));
    CW_TRY(cw_import_frame_of(&import, map->store));

    cw_workspace one_thread = *map->space;
    one_thread.threads = 1;
    CW_TRY(cw_lists_in_chunks(&one_thread, faults, 0, add_faults, &work));
    CW_TRY(cw_chunk_store(&chunk, NULL));
    return cw_import_end(&import);
}
