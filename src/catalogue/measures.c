/* Works out how a store measures, from its settings and from the source that gave it its reference system.
 * None of this is stored, so that it cannot fall out of step when the store grows. It costs the reading of
 * one source; on the ground also a pass over the points that are not merged yet, to check their latitudes. */
#include "catalogue/measures.h"

#include "model/evidence.h"

/* Release 1.0.0 kept coordinates as they came, and recorded no order. One point is evidence enough, except in
 * a team, where only one rank could see it. */
static bool infer_order(const cw_store *store, const cw_source *source, const cw_crs *crs,
                        bool *north_first) {
    if (cw_store_team(store) || source->count[0] == 0 || cw_format_is_easting_first(source->format))
        return true;
    double point[3];
    CW_TRY(cw_column_read(&cw_store_input(store)->points, source->first[0], 1, point));
    cw_box extent = CW_EMPTY_BOX;
    cw_box_include(&extent, point, 1);
    *north_first = cw_weigh_axis_order(crs, &extent) == CW_FITS_NORTHING_FIRST;
    return true;
}

bool cw_frame_from(const cw_store *store, const cw_units *units, const cw_source *source, cw_frame *frame) {
    *frame = (cw_frame){
        .geographic = units->geographic,
        .is_declared = units->geographic,
        .metres_per_unit = units->metres_per_unit,
        .metres_per_height = units->geographic ? 1 : units->metres_per_unit,
    };
    if (!source)
        return true;
    cw_crs crs = cw_crs_describe(source->crs);
    frame->is_declared |= source->crs.size > 0;
    if (crs.metres_per_height > 0)
        frame->metres_per_height = crs.metres_per_height;
    frame->north_first = source->axis_order == CW_NORTHING_FIRST;
    if (source->axis_order == CW_ORDER_UNSETTLED)
        return infer_order(store, source, &crs, &frame->north_first);
    return true;
}

bool cw_frame_of(const cw_store *store, cw_frame *frame) {
    const cw_units *units = cw_store_units(store);
    if (units->crs_source == 0)
        return cw_frame_from(store, units, NULL, frame);
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_source source;
    CW_TRY(cw_source_read(store, units->crs_source - 1, &arena, &source));
    return cw_frame_from(store, units, &source, frame);
}

bool cw_store_crs(const cw_store *store, cw_arena *arena, cw_span *spelling) {
    CW_SCOPED(cw_arena_free) cw_arena record = {0};
    cw_source source = {0};
    uint64_t end = cw_store_units(store)->crs_source;
    if (end > 0)
        CW_TRY(cw_source_read(store, end - 1, &record, &source));
    CW_AUTO cw_text text = {0};
    cw_put_span(&text, source.crs);
    return cw_arena_take(arena, &text, spelling);
}

cw_box cw_block_box(const cw_block *block) {
    cw_box box;
    for (unsigned axis = 0; axis < 3; axis++)
        cw_block_bounds(block, block->shape.first_real + axis, &box.least[axis], &box.greatest[axis]);
    return box;
}

static bool include_points(void *extent, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    cw_box_include(extent, (const double *)rows, count);
    return true;
}

/* The weld has the box of what is merged, so only the rest is read. */
static bool find_extent(const cw_store *store, cw_box *extent) {
    *extent = CW_EMPTY_BOX;
    if (cw_rows(cw_positions(cw_result(store))) > 0) {
        cw_box_include(extent, cw_store_weld(store)->bounds.least, 1);
        cw_box_include(extent, cw_store_weld(store)->bounds.greatest, 1);
    }
    return cw_view_scan(&cw_store_input(store)->points.view, cw_store_space(store),
                        cw_rows(&cw_store_weld(store)->cells[0].map), cw_rows(&cw_store_input(store)->points),
                        include_points, extent);
}

static const char *unit_of(const cw_store *store, const cw_frame *frame, bool in_metres) {
    bool counts_as_metres =
        frame->geographic ? in_metres : !frame->is_declared && cw_store_settings(store)->epsilon_in_metres;
    return counts_as_metres ? "m" : cw_frame_unit(frame);
}

bool cw_unit_of_distances(const cw_store *store, const char **unit) {
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    *unit = unit_of(store, &frame, cw_store_settings(store)->epsilon_in_metres);
    return true;
}

static bool start_metric(const cw_store *store, bool in_metres, cw_metric *metric) {
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    *metric = (cw_metric){.height_scale = 1, .unit = unit_of(store, &frame, in_metres), .scale = 1};
    if (frame.metres_per_unit > 0)
        metric->height_scale = frame.metres_per_height / frame.metres_per_unit;
    metric->on_ground = frame.geographic && in_metres;
    if (metric->on_ground)
        metric->height_scale = frame.metres_per_height;
    metric->in_plan = cw_store_settings(store)->plan;
    if (metric->in_plan)
        metric->height_scale = 0;
    if (!metric->on_ground)
        return true;
    metric->latitude_first = frame.north_first;
    cw_box extent;
    CW_TRY(find_extent(store, &extent));
    return cw_require_latitudes(&extent, frame.north_first);
}

bool cw_metric_of_measures(const cw_store *store, cw_metric *metric) {
    return start_metric(store, true, metric);
}

bool cw_metric_of(const cw_store *store, cw_metric *metric) {
    const cw_settings *settings = cw_store_settings(store);
    CW_TRY(start_metric(store, settings->epsilon_in_metres, metric));
    double epsilon = settings->epsilon;
    if (settings->epsilon_in_metres && !metric->on_ground) {
        if (!(cw_store_units(store)->metres_per_unit > 0))
            return cw_fail(
                "epsilon has a unit, but the unit of the coordinates is not known; give epsilon as a bare "
                "number in the units of the coordinates, or reproject them with --crs");
        epsilon /= cw_store_units(store)->metres_per_unit;
    }
    cw_metric_set_epsilon(metric, epsilon);
    return true;
}

typedef struct {
    uint64_t merged; /* input vertices */
    bool ends_in_old_source;
} merged_part;

static bool find_last_merged(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    merged_part *part = context;
    if (source->count[0] > 0 && source->first[0] < part->merged)
        part->ends_in_old_source = source->axis_order == CW_ORDER_UNSETTLED;
    return true;
}

bool cw_metric_has_changed(const cw_store *store, bool *has_changed) {
    merged_part part = {.merged = cw_rows(&cw_store_weld(store)->cells[0].map)};
    *has_changed = false;
    if (part.merged == 0)
        return true;
    cw_metric metric;
    CW_TRY(cw_metric_of(store, &metric));
    if (!metric.latitude_first && metric.height_scale == 1)
        return true;
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), find_last_merged, &part));
    *has_changed = part.ends_in_old_source;
    return true;
}
