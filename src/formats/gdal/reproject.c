/* Reprojects the stored vertices of a source, since a file may declare its system after its features, and the
 * batches of an export. PROJ converts heights only between two systems that both have them; otherwise their
 * unit is converted here. */
#include "catalogue/measures.h"
#include "external/join.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/systems.h"
#include "input/crs.h"
#include "input/frame.h"
#include "input/move.h"
#include "model/evidence.h"
#include "result/complex.h"

#define MERCATOR_WIDTH 40075016.686

/* One end of a reprojection. */
typedef struct {
    OGRSpatialReferenceH system;
    cw_crs crs;
    bool is_geocentric;
    bool has_depths;          /* which count downwards */
    bool has_heights;         /* as a part of the system */
    double metres_per_height; /* declared, or else assumed; 0 if unknown */
} side;

typedef struct {
    cw_store *store;   /* takes the warnings */
    cw_span name;      /* of what is reprojected */
    cw_span given_crs; /* that it is in */
    bool has_any_height;
    uint64_t first_vertex;
    cw_gdal_scope *scope;
    side from, to;
    OGRCoordinateTransformationH transformation;
    bool north_first;
    bool stays_flat;                      /* it has no heights, and a change of datum is to give it none */
    double heights_before, heights_after; /* factors, on either side of PROJ */
    double first_point[3];                /* as PROJ was given it */
    cw_box moved;
    cw_reals axes;
} projector;

static void close_projector(projector *work) {
    if (work->transformation)
        cw_gdal.OCTDestroyCoordinateTransformation(work->transformation);
    cw_gdal_free_system(&work->from.system);
    cw_gdal_free_system(&work->to.system);
    cw_free(work->axes.items);
}

static bool open_side(cw_gdal_scope *scope, cw_span spelling, side *end) {
    CW_TRY(cw_gdal_make_system(scope, spelling, &end->system));
    end->crs = cw_crs_describe(spelling);
    end->is_geocentric = cw_gdal.OSRIsGeocentric(end->system);
    end->has_heights = cw_gdal.OSRGetAxesCount(end->system) > 2;
    OGRAxisOrientation direction = OAO_Up;
    if (end->has_heights)
        (void)cw_gdal.OSRGetAxis(end->system, NULL, 2, &direction);
    end->has_depths = direction == OAO_Down;
    end->metres_per_height = end->crs.metres_per_height;
    if (end->metres_per_height == 0)
        end->metres_per_height = end->crs.geographic ? 1 : end->crs.metres_per_unit;
    return true;
}

static void choose_height_factors(projector *work) {
    const side *from = &work->from, *to = &work->to;
    work->heights_before = work->heights_after = 1;
    if ((from->has_heights && to->has_heights) || from->metres_per_height == 0 || to->metres_per_height == 0)
        return;
    double factor = from->metres_per_height / to->metres_per_height;
    double sign = from->has_depths == to->has_depths ? 1 : -1;
    if (to->is_geocentric)
        work->heights_before = factor;
    else
        work->heights_after = sign * factor;
    if (factor != 1 && !from->has_heights && work->has_any_height)
        cw_warn_about(cw_store_warnings(work->store),
                      "heights are converted from the unit of x and y (metres, beside degrees), since their "
                      "source declares none for them; if that is wrong, declare a compound system",
                      work->name);
}

static bool move_points(void *context, uint64_t first, size_t count, double *points) {
    projector *work = context;
    CW_TRY(cw_resize(&work->axes, 3 * count));
    double *x = work->axes.items;
    double *y = x + count;
    double *z = y + count;
    for (size_t i = 0; i < count; i++) {
        x[i] = points[3 * i + (work->north_first ? 1 : 0)];
        y[i] = points[3 * i + (work->north_first ? 0 : 1)];
        z[i] = points[3 * i + 2] * work->heights_before;
    }
    if (first == work->first_vertex)
        memcpy(work->first_point, (double[]){x[0], y[0], z[0]}, sizeof work->first_point);
    (void)cw_gdal.OCTTransform(work->transformation, (int)count, x, y, z);
    for (size_t i = 0; i < count; i++) {
        double *point = points + 3 * i;
        if (!isfinite(x[i]) || !isfinite(y[i]) || !isfinite(z[i]))
            return cw_fail(
                "vertex %llu at (%.10g, %.10g) cannot be reprojected from %.*s; check that the file "
                "is in that system",
                (unsigned long long)(first + i + 1), point[0], point[1],
                CW_SHOW(cw_crs_name(work->given_crs)));
        point[0] = x[i];
        point[1] = y[i];
        point[2] = work->stays_flat || z[i] == 0 ? 0 : z[i] * work->heights_after;
    }
    cw_box_include(&work->moved, points, count);
    return cw_gdal_check(work->scope, true, "reproject it");
}

/* Where PROJ lacks a grid or knows no way between two datums, it takes them for equal, and calls that a
 * "ballpark". To find out, it is asked for one point once more, and forbidden to do so. */
static bool is_ballpark(projector *work) {
    OGRCoordinateTransformationOptionsH options = cw_gdal.OCTNewCoordinateTransformationOptions();
    cw_gdal.OCTCoordinateTransformationOptionsSetBallparkAllowed(options, false);
    OGRCoordinateTransformationH strict =
        cw_gdal.OCTNewCoordinateTransformationEx(work->from.system, work->to.system, options);
    cw_gdal.OCTDestroyCoordinateTransformationOptions(options);
    double *point = work->first_point;
    bool is_exact = strict && cw_gdal.OCTTransform(strict, 1, point, point + 1, point + 2);
    if (strict)
        cw_gdal.OCTDestroyCoordinateTransformation(strict);
    work->scope->failed = false;
    return !is_exact;
}

static void tell_of_ballpark(projector *work) {
    cw_store *store = work->store;
    cw_span name = work->name;
    if (!is_ballpark(work))
        return;
    if (work->from.has_heights && work->to.has_heights && !work->stays_flat)
        cw_warn_about(
            cw_store_warnings(store),
            "PROJ lacks a geoid grid or a transformation between the datums, so heights may be wrong "
            "by tens of metres; install the grid, or choose a system without heights to keep them as they "
            "are",
            name);
    else
        cw_warn_about(cw_store_notes(store),
                      "PROJ lacks a grid or a transformation between the datums, and takes them for equal",
                      name);
}

typedef struct {
    double world_width;
    uint64_t count;
} wrapped_edges;

static bool count_wrapped(void *context, uint64_t first, size_t count, uint64_t *ends) {
    (void)first;
    wrapped_edges *wrapped = context;
    for (const double *from = (const double *)ends; from < (const double *)ends + 3 * count; from += 6)
        wrapped->count += fabs(from[3] - from[0]) > wrapped->world_width / 2;
    return true;
}

/* Such an edge has an end on either rim of the map. One that was as long before is meant so. */
static bool warn_of_wrapped_edges(const projector *work, cw_import *import) {
    cw_store *store = import->store;
    if (!work->to.crs.geographic && !work->to.crs.is_mercator)
        return true;
    wrapped_edges wrapped = {.world_width = work->to.crs.geographic ? 360 : MERCATOR_WIDTH};
    if (work->moved.greatest[0] - work->moved.least[0] <= wrapped.world_width / 2)
        return true;
    const cw_box *given = &import->extent;
    double given_half = work->from.crs.geographic ? 180 : MERCATOR_WIDTH / 2;
    if (given->least[0] < 0 && given->greatest[0] - given->least[0] > given_half)
        return true;
    cw_lists *edges = &cw_store_input_to_change(store)->cells[1];
    uint64_t first_end = 2 * import->reprojected_edges + 2 * import->source.first[1];
    CW_AUTO_JOIN ends = {0};
    CW_TRY(cw_column_flush(&cw_store_input_to_change(store)->points));
    CW_TRY(cw_lists_flush(edges));
    CW_TRY(cw_join_open(&ends, cw_store_space(store), &edges->items.view, first_end, 0,
                        &cw_store_input_to_change(store)->points.view));
    CW_TRY(
        cw_view_scan(&ends.view, cw_store_space(store), first_end, ends.view.rows, count_wrapped, &wrapped));
    cw_warn(cw_store_warnings(store),
            "# {edge crosses|edges cross} the antimeridian, and now {runs|run} the long way round the map; "
            "choose a system that is centred on the data, such as EPSG:3832",
            wrapped.count, cw_source_count(store), import->source.name);
    return true;
}

static bool open_transformation(projector *work, bool has_heights) {
    CW_TRY(open_side(work->scope, work->given_crs, &work->from));
    work->transformation = cw_gdal.OCTNewCoordinateTransformation(work->from.system, work->to.system);
    CW_TRY(cw_gdal_check(work->scope, work->transformation, "reproject it"));
    work->stays_flat = !has_heights && !work->from.is_geocentric && !work->to.is_geocentric;
    choose_height_factors(work);
    return true;
}

static bool move_all(projector *work, cw_import *import) {
    bool has_heights = !import->has_optional_heights || import->has_heights || import->options->transform;
    CW_TRY(open_transformation(work, has_heights));
    cw_axis_order order = cw_settle_axis_order(import, &work->from.crs, &import->extent, CW_EASTING_FIRST);
    work->north_first = order == CW_NORTHING_FIRST;
    CW_TRY(cw_import_move_points(import, import->reprojected, move_points, work));
    tell_of_ballpark(work);
    CW_TRY(warn_of_wrapped_edges(work, import));
    import->extent = work->moved;
    import->was_moved = true;
    return true;
}

static bool take_as_it_is(cw_import *import, const cw_crs *target) {
    cw_warn_about(cw_store_warnings(import->store),
                  "sources without a reference system are taken to be in the chosen one",
                  import->source.name);
    if (target->geographic && !cw_fits_degrees(&import->extent))
        return cw_fail("it declares no reference system, and its coordinates are too large for longitude and "
                       "latitude; declare its system, so that it can be reprojected");
    return true;
}

bool cw_reproject(cw_import *import) {
    cw_store *store = import->store;
    CW_AUTO cw_text text = {0};
    cw_span target;
    cw_crs_spell(cw_span_of(import->options->crs), &text);
    CW_TRY(cw_arena_take(&import->arena, &text, &target));
    CW_AUTO_GDAL scope = {0};
    CW_SCOPED(close_projector)
    projector work = {.store = store,
                      .name = import->source.name,
                      .given_crs = import->given_crs,
                      .has_any_height = import->extent.least[2] != 0 || import->extent.greatest[2] != 0,
                      .first_vertex = import->reprojected,
                      .scope = &scope,
                      .moved = CW_EMPTY_BOX};
    CW_TRY(cw_gdal_begin(&scope, cw_store_warnings(store)));
    CW_TRY(open_side(&scope, target, &work.to));

    uint64_t count = cw_rows(&cw_store_input_to_change(store)->points) - import->source.first[0];
    bool has_new_points = count > import->reprojected;
    if (has_new_points && import->given_crs.size == 0)
        CW_TRY(take_as_it_is(import, &work.to.crs));
    else if (has_new_points && !cw_span_equal(import->given_crs, target))
        CW_TRY(move_all(&work, import));
    import->reprojected = count;
    import->reprojected_edges = cw_input_count(store, 1) - import->source.first[1];
    cw_box_join(&import->placed_extent, &import->extent);
    import->extent = CW_EMPTY_BOX;
    import->given_crs = (cw_span){0};
    return cw_import_settle_crs(import, target);
}

struct cw_projection {
    projector work;
    pthread_mutex_t lock; /* a transformation serves one thread at a time */
    cw_arena arena;
};

void cw_projection_close(cw_projection **projection) {
    if (!*projection)
        return;
    close_projector(&(*projection)->work);
    cw_arena_free(&(*projection)->arena);
    cw_free(*projection);
    *projection = NULL;
}

static bool open_projection(cw_projection *projection, cw_span target, const double *transform) {
    projector *work = &projection->work;
    CW_TRY(cw_store_crs(work->store, &projection->arena, &work->given_crs));
    if (work->given_crs.size == 0 && cw_store_units(work->store)->geographic)
        work->given_crs = CW_SPAN(CW_CRS_LONGITUDE_LATITUDE);
    if (work->given_crs.size == 0)
        return cw_fail("the store has no reference system to reproject from; import its sources with a crs");
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(work->store), &extent, &max_shift));
    work->has_any_height = extent.least[2] != 0 || extent.greatest[2] != 0;

    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, cw_store_warnings(work->store)));
    work->scope = &scope;
    bool is_open =
        open_side(&scope, target, &work->to) && open_transformation(work, work->has_any_height || transform);
    if (is_open && !cw_box_is_empty(&extent)) {
        cw_frame frame;
        is_open = cw_frame_of(work->store, &frame);
        cw_box placed = is_open ? cw_box_easting_first(&frame, extent) : extent;
        memcpy(work->first_point, placed.least, sizeof work->first_point);
        tell_of_ballpark(work);
    }
    work->scope = NULL;
    return is_open;
}

cw_projection *cw_projection_open(cw_store *store, cw_span target, const double *transform) {
    cw_projection *projection = cw_allocate(sizeof *projection);
    CW_TRY(projection);
    *projection = (cw_projection){.work = {.store = store,
                                           .name = CW_SPAN("the export"),
                                           .first_vertex = CW_NONE,
                                           .moved = CW_EMPTY_BOX},
                                  .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!open_projection(projection, target, transform))
        cw_projection_close(&projection);
    return projection;
}

static bool move_geometry(projector *work, cw_geometry *geometry) {
    if (geometry->corner_count == 0)
        return true;
    CW_TRY(move_points(work, 0, geometry->corner_count, geometry->points));
    geometry->flat &= !work->to.is_geocentric;
    return true;
}

static bool move_batch(projector *work, cw_feature_batch *batch) {
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (!move_geometry(work, &feature->geometries[i]))
                return feature->id.data ? cw_fail_at("feature %.*s", CW_SHOW(feature->id)) : false;
    return true;
}

bool cw_project_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    cw_projection *projection = context;
    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, cw_store_warnings(projection->work.store)));
    pthread_mutex_lock(&projection->lock);
    projection->work.scope = &scope;
    bool has_moved = move_batch(&projection->work, batch);
    projection->work.scope = NULL;
    pthread_mutex_unlock(&projection->lock);
    return has_moved;
}
