/* Settles a source's axis order and missing heights, for all readers alike.
 *
 * A store keeps the order of its first source, so that a file comes back in its own format as it went in.
 * Rings are not reversed when axes are exchanged: they run as they do in the world, whichever axis is named
 * first. Judging takes only the source's box; an exchange rewrites its points. */
#include "input/frame.h"

#include "catalogue/measures.h"
#include "input/move.h"
#include "model/evidence.h"
#include "model/winding.h"

#define LEAST_NO_DATA 1e38 /* Shapefiles take all below -1e38 for "no data" */

/* An infinite height is a fault, which is refused later. */
static bool is_height(double z) { return z > -LEAST_NO_DATA || isinf(z); }

void cw_settle_heights(cw_import *import, cw_geometry *geometry) {
    if (!import->has_optional_heights)
        return;
    size_t missing = 0;
    for (size_t corner = 0; corner < geometry->corner_count; corner++) {
        double *z = &geometry->points[3 * corner + 2];
        if (!is_height(*z)) {
            *z = 0;
            missing++;
        }
    }
    if (missing > 0)
        geometry->flat = missing == geometry->corner_count;
    if (!geometry->flat && !import->has_heights)
        import->has_heights = true;
    if (missing > 0 && !geometry->flat)
        cw_warn(cw_store_warnings(import->store),
                "# {position lacks|positions lack} the height that others of the same geometry have, and "
                "{gets|get} a height of 0",
                missing, cw_source_count(import->store), import->source.name);
}

static void tell(cw_import *import, cw_warnings *where, const char *message) {
    cw_warn(where, message, 1, cw_source_count(import->store), import->source.name);
}

/* Many files break the order that they claim, so the claim decides only where both orders fit. */
static cw_order_evidence weigh_order(const cw_import *import, const cw_crs *crs, const cw_box *extent) {
    cw_order_evidence evidence = cw_weigh_axis_order(crs, extent);
    if (evidence == CW_FITS_EITHER_ORDER && import->claims_register_order &&
        cw_fits_register_order(crs, extent))
        return CW_FITS_NORTHING_FIRST;
    return evidence;
}

cw_axis_order cw_settle_axis_order(cw_import *import, const cw_crs *crs, const cw_box *extent,
                                   cw_axis_order if_unclear) {
    cw_store *store = import->store;
    cw_order_evidence evidence = weigh_order(import, crs, extent);
    if (cw_format_is_easting_first(import->source.format)) {
        bool order_matters =
            import->options->crs || (crs->geographic && cw_store_settings(store)->epsilon_in_metres);
        if (evidence == CW_FITS_NORTHING_FIRST)
            tell(import, order_matters ? cw_store_warnings(store) : cw_store_notes(store),
                 "# {source is|sources are} read longitude or easting first, as the format prescribes, but "
                 "would fit the reference system only with x and y exchanged");
        return CW_EASTING_FIRST;
    }
    if (evidence == CW_FITS_NORTHING_FIRST ||
        (evidence == CW_FITS_EITHER_ORDER && if_unclear == CW_NORTHING_FIRST)) {
        tell(import, cw_store_notes(store), "# {source has|sources have} latitude or northing first");
        return CW_NORTHING_FIRST;
    }
    if (cw_span_is(import->source.format, "lua")) /* pieces, for which that is the usual order */
        return CW_EASTING_FIRST;
    if (evidence == CW_FITS_EITHER_ORDER)
        tell(import, cw_store_notes(store),
             "# {source is|sources are} taken to have longitude or easting first; the reference system says "
             "otherwise, and the coordinates do not tell");
    else if (crs->north_first_area)
        tell(import, cw_store_notes(store),
             "# {source has|sources have} longitude or easting first, although the reference system says "
             "otherwise");
    return CW_EASTING_FIRST;
}

/* The frame that the store had before this source. `is_set` is false if no vertex had a system yet. */
static bool find_earlier_frame(cw_import *import, cw_frame *frame, bool *is_set) {
    cw_store *store = import->store;
    uint64_t witness = import->units_before.crs_source;
    *frame = (cw_frame){0};
    *is_set = witness > 0 && import->source.first[0] > 0;
    if (!*is_set)
        return true;
    cw_span record;
    cw_source source;
    CW_TRY(cw_store_recall_source(store, witness - 1, &record));
    CW_TRY(cw_source_decode(record, &source));
    return cw_frame_from(store, &import->units_before, &source, frame);
}

bool cw_foresee_axis_order(cw_import *import, cw_span spelling) {
    if (cw_format_is_easting_first(import->source.format))
        return true;
    import->declared_crs = cw_crs_describe(spelling);
    if (import->options->crs) {
        CW_AUTO cw_text target = {0};
        cw_crs_spell(cw_span_of(import->options->crs), &target);
        CW_TRY(!target.failed);
        import->turns_north_first = !cw_span_equal(cw_text_span(&target), spelling);
        if (import->turns_north_first)
            return true;
    }
    cw_frame earlier;
    bool is_set;
    CW_TRY(find_earlier_frame(import, &earlier, &is_set));
    import->turns_north_first = is_set && !earlier.north_first;
    return true;
}

void cw_keep_outside_out(const cw_import *import, cw_geometry *geometry) {
    if (!import->turns_north_first || geometry->corner_count == 0 || geometry->role != CW_OWN)
        return;
    cw_box first_corner = CW_EMPTY_BOX;
    cw_box_include(&first_corner, geometry->points, 1);
    if (weigh_order(import, &import->declared_crs, &first_corner) == CW_FITS_NORTHING_FIRST &&
        cw_enclosed_volume(geometry) > 0)
        cw_geometry_reverse(geometry);
}

static bool swap_points(void *context, uint64_t first, size_t count, double *points) {
    (void)context, (void)first;
    cw_swap_axes(points, count, 3);
    return true;
}

static bool include_points(void *extent, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    cw_box_include(extent, (const double *)rows, count);
    return true;
}

/* Costs a scan of their points, so it is for a source that changes the store's frame. */
static bool measure_earlier_sources(cw_import *import, cw_box *extent) {
    cw_column *points = &cw_store_input_to_change(import->store)->points;
    *extent = CW_EMPTY_BOX;
    CW_TRY(cw_column_flush(points));
    return cw_view_scan(&points->view, cw_store_space(import->store), 0, import->source.first[0],
                        include_points, extent);
}

static bool has_latitudes(const cw_box *extent, bool latitude_first) {
    int axis = latitude_first ? 0 : 1;
    return cw_is_latitude(extent->least[axis]) && cw_is_latitude(extent->greatest[axis]);
}

static bool check_latitudes(cw_import *import, const cw_box *extent, bool latitude_first) {
    cw_store *store = import->store;
    if (cw_store_settings(store)->epsilon_in_metres)
        return cw_require_latitudes(extent, latitude_first);
    bool is_guess_wrong = false;
    if (!import->units_before.crs_source && import->source.first[0] > 0) {
        cw_box earlier;
        CW_TRY(measure_earlier_sources(import, &earlier));
        is_guess_wrong = !has_latitudes(&earlier, latitude_first);
    }
    if (!has_latitudes(extent, latitude_first) && import->source.crs.size == 0)
        is_guess_wrong = true;
    else if (!has_latitudes(extent, latitude_first))
        tell(import, cw_store_notes(store),
             "# {source counts|sources count} as degrees, but {has|have} impossible latitudes");
    cw_warn_count(cw_store_warnings(store),
                  "sources without a reference system count as degrees like the others, but have impossible "
                  "latitudes; declare their system, and reproject with --crs",
                  is_guess_wrong);
    return true;
}

/* A system without a vertical part goes with a compound one, and then takes its unit of heights. */
static bool tell_of_adopted_heights(cw_import *import, const cw_frame *earlier, const cw_crs *crs,
                                    const cw_box *extent) {
    double own = crs->metres_per_height > 0 ? crs->metres_per_height
                 : crs->geographic          ? 1
                                            : crs->metres_per_unit;
    if (own == earlier->metres_per_height || own == 0)
        return true;
    cw_box undeclared = *extent;
    if (crs->metres_per_height > 0)
        CW_TRY(measure_earlier_sources(import, &undeclared));
    if (undeclared.least[2] != 0 || undeclared.greatest[2] != 0)
        cw_warn_count(
            cw_store_notes(import->store),
            "heights without a declared unit count in that of another source's compound system, which is not "
            "that of x and y; if they are in the unit of x and y, --crs with that system converts them",
            1);
    return true;
}

bool cw_settle_frame(cw_import *import) {
    cw_store *store = import->store;
    cw_source *source = &import->source;
    if (source->axis_order != CW_ORDER_UNSETTLED)
        return true;
    cw_frame earlier;
    bool is_set;
    CW_TRY(find_earlier_frame(import, &earlier, &is_set));
    source->axis_order = cw_frame_order(&earlier);

    cw_box extent = import->extent;
    cw_box_join(&extent, &import->placed_extent);
    if (extent.least[0] > extent.greatest[0])
        return true;
    /* A source that says nothing of its order is in that of the others. */
    cw_axis_order own = source->axis_order;
    cw_crs crs = cw_crs_describe(source->crs);
    if (import->was_moved || (!source->crs.size && cw_format_is_easting_first(source->format)))
        own = CW_EASTING_FIRST;
    else if (source->crs.size)
        own = cw_settle_axis_order(import, &crs, &extent, source->axis_order);
    if (is_set && source->crs.size)
        CW_TRY(tell_of_adopted_heights(import, &earlier, &crs, &extent));
    if (cw_store_units(store)->geographic)
        CW_TRY(check_latitudes(import, &extent, own == CW_NORTHING_FIRST));
    if (own == source->axis_order)
        return true;
    if (!is_set) {
        source->axis_order = own;
        cw_store_input_to_change(store)->units.crs_source = cw_source_count(store) + 1;
        return true;
    }
    tell(import, cw_store_notes(store),
         "x and y of # source{|s} are exchanged, to match the sources before {it|them}");
    return cw_import_move_points(import, 0, swap_points, NULL);
}
