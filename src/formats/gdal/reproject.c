/* Works on the stored vertices, since a file may declare its system after its features. */
#include "base/progress.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/systems.h"
#include "import/crs.h"
#include "model/crs.h"
#include "json/write.h"

typedef struct {
    cw_import *import;
    cw_gdal_scope *scope;
    OGRCoordinateTransformationH transformation;
    cw_column moved;
    cw_reals axes;
} projector;

static void close_projector(projector *work) {
    if (work->transformation)
        cw_gdal.OCTDestroyCoordinateTransformation(work->transformation);
    cw_column_close(&work->moved);
    cw_free(work->axes.items);
}

static bool move_points(void *context, uint64_t first, size_t count, uint64_t *rows) {
    projector *work = context;
    CW_TRY(cw_progress_advance(0) && cw_resize(&work->axes, 3 * count));
    double *x = work->axes.items, *y = x + count, *z = y + count;
    for (size_t i = 0; i < 3 * count; i++)
        x[i % 3 * count + i / 3] = cw_real(rows[i]);
    (void)cw_gdal.OCTTransform(work->transformation, (int)count, x, y, z);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(x[i]) || !isfinite(y[i]) || !isfinite(z[i]))
            return cw_fail(
                "vertex %llu at (%.10g, %.10g) cannot be reprojected from %.*s; check that the file "
                "is in that system",
                (unsigned long long)(first + i - work->import->source.first[0] + 1), cw_real(rows[3 * i]),
                cw_real(rows[3 * i + 1]), CW_SHOW(cw_crs_name(work->import->given_crs)));
    for (size_t i = 0; i < 3 * count; i++)
        rows[i] = cw_bits(x[i % 3 * count + i / 3]);
    return cw_gdal_check(work->scope, true, "reproject it") && cw_column_append(&work->moved, count, rows);
}

static bool append_points(void *points, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    return cw_column_append(points, count, rows);
}

static bool move_all(cw_import *import, cw_gdal_scope *scope, OGRSpatialReferenceH target) {
    const cw_workspace *space = &import->store->space;
    cw_column *points = &import->store->points;
    uint64_t first = import->source.first[0] + import->reprojected;
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH given = NULL;
    CW_TRY(cw_gdal_make_system(scope, import->given_crs, &given));
    CW_SCOPED(close_projector)
    projector work = {import, scope, cw_gdal.OCTNewCoordinateTransformation(given, target)};
    CW_TRY(cw_gdal_check(scope, work.transformation, "reproject it"));
    CW_TRY(cw_column_flush(points) && cw_column_open_scratch(&work.moved, space, points->shape));
    CW_TRY(cw_view_scan(&points->view, space, first, cw_rows(points), move_points, &work));
    CW_TRY(cw_column_flush(&work.moved));
    cw_column_truncate(points, first);
    return cw_view_scan(&work.moved.view, space, 0, cw_rows(&work.moved), append_points, points);
}

/* The vertices have left the grid of whole numbers that CityJSON had them on. */
static bool forget_grid(cw_import *import) {
    if (import->source.header.size == 0)
        return true;
    CW_AUTO_JSON_TREE tree = {0};
    CW_AUTO cw_text kept = {0};
    const cw_json *header = cw_json_parse(&tree, import->source.header);
    CW_TRY(header);
    cw_put_char(&kept, '{');
    CW_JSON_EACH (member, header) {
        if (!cw_json_is(cw_json_key(member), "transform"))
            cw_json_put_member(&kept, member);
    }
    cw_put_char(&kept, '}');
    return cw_arena_take(&import->arena, &kept, &import->source.header);
}

static bool require_degrees(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)context, (void)first;
    return cw_fits_degrees((const double *)rows, count) ||
           cw_fail("it declares no reference system, and its coordinates are too large for longitude and "
                   "latitude; declare its system, so that it can be reprojected");
}

static bool take_as_it_is(cw_import *import, cw_span target) {
    cw_store *store = import->store;
    cw_column *points = &store->points;
    cw_warn_about(&store->warnings, "sources without a reference system are taken to be in the chosen one",
                  import->source.name);
    return !cw_crs_describe(target).geographic ||
           (cw_column_flush(points) &&
            cw_view_scan(&points->view, &store->space, import->source.first[0] + import->reprojected,
                         cw_rows(points), require_degrees, NULL));
}

bool cw_reproject(cw_import *import) {
    cw_store *store = import->store;
    CW_AUTO cw_text spelling = {0};
    cw_crs_spell(cw_span_of(import->options->crs), &spelling);
    CW_TRY(!spelling.failed);
    CW_AUTO_GDAL scope = {0};
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH target = NULL;
    CW_TRY(cw_gdal_begin(&scope, &store->warnings));
    CW_TRY(cw_gdal_make_system(&scope, cw_text_span(&spelling), &target));

    uint64_t count = cw_rows(&store->points) - import->source.first[0];
    bool has_new_points = count > import->reprojected;
    if (has_new_points && import->given_crs.size == 0)
        CW_TRY(take_as_it_is(import, cw_text_span(&spelling)));
    else if (has_new_points && !cw_span_equal(import->given_crs, cw_text_span(&spelling)))
        CW_TRY(move_all(import, &scope, target) && forget_grid(import));
    import->reprojected = count;
    import->given_crs = (cw_span){0};
    return cw_import_settle_crs(import, cw_text_span(&spelling));
}
