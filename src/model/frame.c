/* A store's frame, from its units and from the source that gave it its reference system. */
#include "model/frame.h"

#include "model/evidence.h"

typedef struct {
    const cw_store *store;
    cw_frame *frame;
} frame_search;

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

static bool read_witness(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    const frame_search *search = context;
    cw_frame *frame = search->frame;
    cw_crs crs = cw_crs_describe(source->crs);
    frame->is_declared = source->crs.size > 0 || frame->geographic;
    if (crs.metres_per_height > 0)
        frame->metres_per_height = crs.metres_per_height;
    frame->north_first = source->axis_order == CW_NORTHING_FIRST;
    if (source->axis_order == CW_ORDER_UNSETTLED)
        return infer_order(search->store, source, &crs, &frame->north_first);
    return true;
}

bool cw_frame_from(const cw_store *store, const cw_units *units, cw_frame *frame) {
    *frame = (cw_frame){
        .geographic = units->geographic,
        .is_declared = units->geographic,
        .metres_per_unit = units->metres_per_unit,
        .metres_per_height = units->geographic ? 1 : units->metres_per_unit,
    };
    uint64_t end = units->crs_source;
    if (end == 0)
        return true;
    return cw_sources_scan(store, end - 1, end, read_witness,
                           &(frame_search){.store = store, .frame = frame});
}

const char *cw_frame_unit(const cw_frame *frame) {
    static const struct {
        const char *symbol;
        double metres;
    } units[] = {{"m", 1},     {"ft", 0.3048}, {"ftUS", 1200 / 3937.0}, {"mm", 0.001},
                 {"cm", 0.01}, {"km", 1000},   {"in", 0.0254},          {"yd", 0.9144}};
    if (frame->geographic)
        return "°";
    if (!frame->is_declared)
        return "";
    for (size_t index = 0; index < CW_LENGTH(units); index++)
        if (fabs(frame->metres_per_unit / units[index].metres - 1) < 1e-9)
            return units[index].symbol;
    return "map units";
}

void cw_swap_axes(double *points, size_t count, size_t stride) {
    for (double *point = points; point < points + count * stride; point += stride) {
        double first = point[0];
        point[0] = point[1];
        point[1] = first;
    }
}

cw_box cw_box_easting_first(const cw_frame *frame, cw_box box) {
    if (frame->north_first) {
        cw_swap_axes(box.least, 1, 3);
        cw_swap_axes(box.greatest, 1, 3);
    }
    return box;
}
