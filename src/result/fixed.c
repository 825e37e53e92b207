/* Follows the input cells of the fixed sources through the maps, and marks where they arrive. No complex
 * stores this. It costs a gather in each complex for each chunk of those cells, and a scatter. */
#include "result/fixed.h"

#include "catalogue/sources.h"
#include "external/scatter.h"
#include "result/map.h"

typedef struct {
    const cw_complex *complex;
    unsigned dimension;
    cw_scatter *marks;
} marking;

static bool mark_images(void *context, cw_range range) {
    const marking *work = context;
    CW_SCOPED(cw_images_free) cw_images images = {0};
    CW_TRY(cw_map_run(work->complex, work->dimension, range.first, cw_range_size(range), &images));
    cw_lane *lane = cw_bins_lane(work->marks->bins, range.lane);
    const cw_words *terms = &images.chains.items;
    for (size_t i = 0; i < terms->count; i++)
        CW_TRY(cw_scatter_put(work->marks, lane, cw_term_cell(terms->items[i]), 0));
    return true;
}

bool cw_mark_fixed_cells(const cw_store *store, const cw_complex *complex, unsigned dimension,
                         cw_column *marks) {
    CW_AUTO cw_intervals inputs = {0};
    CW_TRY(cw_fixed_cells(store, dimension, &inputs));
    if (inputs.count == 0)
        return true;
    CW_AUTO_SCATTER scatter = {0};
    marking work = {.complex = complex, .dimension = dimension, .marks = &scatter};
    CW_TRY(cw_scatter_open(&scatter, complex->space, cw_cell_count(complex, dimension), 1, 0));
    for (size_t i = 0; i < inputs.count; i += 2)
        CW_TRY(cw_in_lanes(complex->space, inputs.items[i], inputs.items[i + 1], mark_images, &work));
    CW_TRY(cw_column_open_scratch(marks, complex->space, CW_INTEGERS(1)));
    return cw_scatter_into(&scatter, marks);
}
