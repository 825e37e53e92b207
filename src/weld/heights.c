/* Finds the input vertices that have no height. They are stored at a height of 0, and only the record of
 * their feature tells them from vertices at sea level. So this costs a pass over the records, unless the
 * heads of the blocks show that all heights are 0. */
#include "weld/heights.h"

#include <math.h>

#include "base/progress.h"
#include "external/scatter.h"
#include "input/batch.h"

enum { HEIGHT = 2 };

bool cw_bound_heights(const cw_input_tables *input, cw_position_bounds *bounds) {
    for (uint64_t index = 0; index < cw_block_count(&input->points); index++) {
        cw_block block;
        double least;
        double greatest;
        CW_TRY(cw_column_outline(&input->points, index, &block));
        cw_block_bounds(&block, HEIGHT, &least, &greatest);
        bounds->least[HEIGHT] = CW_MIN(bounds->least[HEIGHT], least);
        bounds->greatest[HEIGHT] = CW_MAX(bounds->greatest[HEIGHT], greatest);
    }
    return true;
}

static bool mark_flat_corners(cw_scatter *marks, const cw_feature *feature) {
    cw_lane *lane = cw_bins_lane(marks->bins, 0);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (!geometry->flat || geometry->role == CW_LOOSE)
            continue;
        for (size_t corner = 0; corner < geometry->corner_count; corner++)
            CW_TRY(cw_scatter_put(marks, lane, geometry->corners[corner], 0));
    }
    return true;
}

bool cw_find_heightless_vertices(const cw_workspace *space, const cw_input_tables *input,
                                 cw_column *heightless) {
    cw_position_bounds bounds = {0};
    CW_TRY(cw_bound_heights(input, &bounds));
    uint64_t has_heights = bounds.least[HEIGHT] != 0 || bounds.greatest[HEIGHT] != 0;
    CW_TRY(cw_team_reduce(space->team, CW_GREATEST, &has_heights, 1));
    if (!has_heights)
        return true;

    CW_AUTO_SCATTER marks = {0};
    CW_AUTO_FEATURE_BATCH batch = {0};
    cw_feature_tables tables = {.space = space, .input = input};
    uint64_t end = cw_rows(&input->feature_index);
    CW_TRY(cw_scatter_open(&marks, space, cw_rows(&input->points), 1, 0));
    for (uint64_t first = 0; first < end; first += batch.entries.count) {
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_feature_batch_measure(tables, first, end, &batch));
        CW_TRY(cw_feature_batch_fill(tables, &batch));
        for (size_t i = 0; i < batch.entries.count; i++)
            CW_TRY(mark_flat_corners(&marks, &batch.features[i]));
    }
    CW_TRY(cw_column_open_scratch(heightless, space, CW_INTEGERS(1)));
    return cw_scatter_into(&marks, heightless);
}

bool cw_blank_missing_heights(const cw_column *heightless, uint64_t first, size_t count, double *points) {
    if (cw_rows(heightless) == 0)
        return true;
    CW_AUTO cw_words marks = {0};
    CW_TRY(cw_view_load(&heightless->view, first, count, &marks));
    for (size_t i = 0; i < count; i++)
        if (marks.items[i] != CW_NONE)
            points[3 * i + HEIGHT] = NAN;
    return true;
}
