/* One walk over the features tries every ring on all the finer grids at once, since a ring that survives one
 * grid can still fail on the next. The first grid that spoils none is taken. */
#include "formats/cityjson/fineness.h"

#include <stdatomic.h>

#include "result/features.h"

/* From millimetres, this many steps reach the rounding of coordinates on the earth. */
enum { MOST_STEPS = 7 };

typedef struct {
    cw_grid grids[MOST_STEPS + 1];
    atomic_bool spoils[MOST_STEPS];
} grid_trial;

bool cw_has_crossings(const cw_store *store) {
    const cw_complex *result = cw_result(store);
    return cw_cuts_cells(result, 0) && cw_rows(&result->cells[0].map) > cw_cell_count(result->before, 0);
}

static void try_rings(grid_trial *trial, const cw_geometry *geometry) {
    const double *ring = geometry->points;
    for (size_t i = 0; i < geometry->paths.count; ring += (size_t)3 * geometry->paths.sizes[i++])
        for (size_t step = 0; step < MOST_STEPS; step++)
            if (!trial->spoils[step] && cw_grid_spoils(&trial->grids[step], ring, geometry->paths.sizes[i]))
                trial->spoils[step] = true;
}

static bool try_batch(void *trial, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (feature->geometries[i].kind >= CW_SURFACES && feature->geometries[i].role == CW_OWN)
                try_rings(trial, &feature->geometries[i]);
    return true;
}

bool cw_grid_fit_crossings(const cw_store *store, cw_warnings *notes, cw_grid *grid) {
    grid_trial trial = {.grids = {*grid}};
    for (size_t step = 1; step <= MOST_STEPS; step++) {
        trial.grids[step] = *grid;
        for (size_t axis = 0; axis < 3; axis++)
            trial.grids[step].scale[axis] /= pow(10, (double)step);
    }
    cw_feature_request request = {.with_fragments = true, .with_featureless_cells = true};
    CW_AUTO_FEATURES *features = cw_result_features(store, request);
    CW_TRY(features);
    CW_TRY(cw_features_each(features, cw_store_space(store)->threads, try_batch, &trial));

    size_t steps = 0;
    while (steps < MOST_STEPS && trial.spoils[steps])
        steps++;
    *grid = trial.grids[steps];
    cw_warn_count(
        notes,
        "the scale of the CityJSON output has # more decimal{|s} than that of the inputs, so that no "
        "fragment of a face collapses",
        steps);
    return true;
}
