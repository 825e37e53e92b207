/* Moves the points of features on their way out. Equal points stay equal, so the cells stay what they are and
 * nothing is merged again. It costs a pass over the corners of each batch. */
#include "extract/placement.h"

#include "extract/axes.h"
#include "model/geometry.h"
#include "model/transform.h"
#include "json/feature.h"

static bool transform_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    const double *matrix = context;
    CW_EACH_FEATURE (feature, batch) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            cw_geometry *geometry = &feature->geometries[i];
            cw_transform_points(matrix, geometry->points, geometry->corner_count);
            for (size_t k = 0; k < 3 * geometry->corner_count; k++)
                if (!isfinite(geometry->points[k]))
                    return cw_fail("the transform makes a coordinate infinite");
            cw_follow_transform(matrix, geometry);
        }
    }
    return true;
}

void cw_add_placement(cw_feature_stream *stream, const cw_placement *placement, bool is_north_first) {
    if (!placement)
        return;
    if (placement->transform)
        cw_features_add_step(stream, transform_batch, (void *)placement->transform);
    if (placement->crs.size > 0 && is_north_first)
        cw_features_add_step(stream, cw_exchange_axes, NULL);
    if (placement->crs.size > 0)
        cw_features_add_step(stream, placement->reproject, placement->context);
}

bool cw_drop_extents(void *warnings, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_EACH_FEATURE (feature, batch)
        CW_TRY(cw_json_drop_extents(feature, &batch->arena, warnings));
    return true;
}
