/* Works on the stored vertices, since a file may declare its system after its features. */
#include "base/progress.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/systems.h"
#include "import/crs.h"
#include "model/crs.h"

typedef struct {
    cw_import *import;
    cw_gdal_session *session;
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
    return cw_gdal_check(work->session, true, "reproject it") && cw_column_append(&work->moved, count, rows);
}

static bool append_points(void *points, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    return cw_column_append(points, count, rows);
}

static bool move_all(cw_import *import, cw_gdal_session *session, OGRSpatialReferenceH target) {
    const cw_workspace *space = &import->store->space;
    cw_column *points = &import->store->points;
    uint64_t first = import->source.first[0] + import->reprojected;
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH given = NULL;
    CW_TRY(cw_gdal_make_system(session, import->given_crs, &given));
    CW_SCOPED(close_projector)
    projector work = {import, session, cw_gdal.OCTNewCoordinateTransformation(given, target)};
    CW_TRY(cw_gdal_check(session, work.transformation, "reproject it"));
    CW_TRY(cw_column_flush(points) && cw_column_open_scratch(&work.moved, space, points->shape));
    CW_TRY(cw_view_scan(&points->view, space, first, cw_rows(points), move_points, &work));
    CW_TRY(cw_column_flush(&work.moved));
    cw_column_truncate(points, first);
    return cw_view_scan(&work.moved.view, space, 0, cw_rows(&work.moved), append_points, points);
}

bool cw_reproject(cw_import *import) {
    cw_store *store = import->store;
    CW_AUTO cw_text spelling = {0};
    cw_crs_spell(cw_span_of(import->options->crs), &spelling);
    CW_TRY(!spelling.failed);
    CW_AUTO_GDAL session = {0};
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH target = NULL;
    CW_TRY(cw_gdal_begin(&session, &store->warnings));
    CW_TRY(cw_gdal_make_system(&session, cw_text_span(&spelling), &target));

    uint64_t count = cw_rows(&store->points) - import->source.first[0];
    bool has_new_points = count > import->reprojected;
    if (has_new_points && import->given_crs.size == 0) {
        cw_warn_about(&store->warnings,
                      "sources without a reference system are taken to be in the chosen one",
                      import->source.name);
    } else if (has_new_points && !cw_span_equal(import->given_crs, cw_text_span(&spelling))) {
        CW_TRY(move_all(import, &session, target));
    }
    import->reprojected = count;
    import->given_crs = (cw_span){0};
    return cw_import_settle_crs(import, cw_text_span(&spelling));
}
