/* Exchanges x and y. Rings run as they do in the world, so that leaves a body outside out. Some programs wind
 * them by the numbers instead, which shows in the volume, and those bodies are turned. */
#include "extract/axes.h"

#include "model/frame.h"
#include "model/winding.h"

bool cw_exchange_axes(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)context;
    (void)job;
    CW_EACH_FEATURE (feature, batch) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            cw_geometry *geometry = &feature->geometries[i];
            cw_swap_axes(geometry->points, geometry->corner_count, 3);
            if (cw_enclosed_volume(geometry) < 0)
                cw_geometry_reverse(geometry);
        }
    }
    return true;
}
