/* Welds one dimension in three steps: an engine labels each new cell with the first that it is congruent
 * with, numbering turns the labels into classes and a map, and then vertices get their positions and higher
 * cells a test for being closed. Each step takes a fixed number of passes over the new cells. */
#include "weld/weld.h"

#include "base/progress.h"
#include "weld/anchors.h"
#include "weld/centroids.h"
#include "weld/closure.h"
#include "weld/number.h"
#include "weld/stream.h"

const cw_engine cw_stream_engine = {
    .name = "stream", .label_vertices = cw_stream_label_vertices, .label_cells = cw_stream_label_cells};

static void close_labelling(cw_labelling *labelling) {
    cw_scatter_close(&labelling->labels);
    cw_join_close(&labelling->facets);
}

static cw_labelling start_labelling(cw_complex *complex, unsigned dimension) {
    cw_cells *cells = &complex->cells[dimension];
    return (cw_labelling){.complex = complex,
                          .dimension = dimension,
                          .cells = cells,
                          .old_inputs = cw_rows(&cells->map),
                          .old_classes = cw_rows(&cells->first)};
}

static bool number_vertices(cw_complex *complex, const cw_view *points, const cw_metric *metric,
                            const cw_view *anchors, const cw_engine *engine) {
    CW_SCOPED(close_labelling) cw_labelling labelling = start_labelling(complex, 0);
    labelling.points = points;
    labelling.metric = metric;
    labelling.anchors = anchors;
    uint64_t count = points->rows - labelling.old_inputs;
    uint64_t likely_labels = count - count / 8; /* loose triangles have six copies of a vertex */
    cw_progress_expect(2 * count + points->rows);

    CW_TRY(cw_scatter_open_shared(&labelling.labels, complex->space, count, 1, likely_labels));
    CW_TRY(engine->label_vertices(&labelling));
    if (anchors)
        CW_TRY(cw_label_anchored(&labelling));
    return cw_number_classes(&labelling);
}

static bool weld_vertices(const cw_weld *weld) {
    const cw_column *map = &weld->complex->cells[0].map;
    cw_placing placing = {.complex = weld->complex, .map = &map->view, .old_inputs = cw_rows(map)};
    bool has_fixed = weld->fixed.count > 0;
    CW_AUTO_COLUMN anchors = {0};
    CW_AUTO_COLUMN pins = {0};
    if (has_fixed)
        CW_TRY(cw_find_anchors(weld, &anchors));
    CW_TRY(number_vertices(weld->complex, &weld->input->points.view, &weld->metric,
                           has_fixed ? &anchors.view : NULL, weld->engine));
    if (has_fixed) {
        CW_TRY(cw_pin_classes(weld, &anchors.view, &pins));
        placing.pins = &pins.view;
    }
    return cw_locate_classes(weld, placing);
}

bool cw_weld_moved_vertices(const cw_weld *weld, cw_complex *later, const cw_view *points) {
    cw_metric equality = {.in_plan = weld->metric.in_plan, .height_scale = weld->metric.in_plan ? 0 : 1};
    cw_metric_set_epsilon(&equality, 0);
    CW_TRY(number_vertices(later, points, &equality, NULL, &cw_stream_engine));

    const cw_cells *vertices = &later->cells[0];
    CW_AUTO_JOIN map = {0};
    CW_AUTO_JOIN pins = {0};
    CW_TRY(cw_join_open(&map, later->space, &weld->complex->cells[0].map.view, 0, CW_TERM_KEYS,
                        &vertices->map.view));
    CW_TRY(cw_join_open(&pins, later->space, &vertices->first.view, 0, CW_PLAIN_KEYS, points));
    return cw_locate_classes(weld, (cw_placing){.complex = later, .map = &map.view, .pins = &pins.view});
}

bool cw_weld_points_in_plan(cw_complex *later, const cw_view *points) {
    cw_metric equality = {.in_plan = true};
    cw_metric_set_epsilon(&equality, 0);
    return number_vertices(later, points, &equality, NULL, &cw_stream_engine);
}

static bool count_open(void *tally, uint64_t cell) {
    (void)cell;
    ((cw_tally *)tally)->open++;
    return true;
}

static bool weld_chains(cw_complex *complex, unsigned dimension, const cw_lists *input,
                        const cw_view *facet_map, const cw_engine *engine) {
    CW_SCOPED(close_labelling) cw_labelling labelling = start_labelling(complex, dimension);
    labelling.input = input;
    uint64_t count = cw_list_count(input) - labelling.old_inputs;
    uint64_t likely_labels = count - count / 4;
    cw_progress_expect(count);

    uint64_t first_item;
    unsigned facet_keys = dimension == 1 ? CW_PLAIN_KEYS : CW_TERM_KEYS;
    CW_TRY(cw_lists_locate(input, labelling.old_inputs, &first_item));
    CW_TRY(cw_join_open(&labelling.facets, complex->space, &input->items.view, first_item, facet_keys,
                        facet_map));
    CW_TRY(cw_scatter_open_shared(&labelling.labels, complex->space, count, 1, likely_labels));
    CW_TRY(engine->label_cells(&labelling));
    CW_TRY(cw_number_classes(&labelling));
    cw_join_close(&labelling.facets);

    if (dimension == 1)
        return true;
    return cw_each_open_class(complex, dimension, labelling.old_classes, count_open, &labelling.cells->tally);
}

bool cw_weld_dimension(const cw_weld *weld, unsigned dimension) {
    if (dimension == 0)
        return weld_vertices(weld);
    const cw_view *facet_map = &weld->complex->cells[dimension - 1].map.view;
    return weld_chains(weld->complex, dimension, &weld->input->cells[dimension], facet_map, weld->engine);
}

bool cw_weld_fragments(cw_complex *complex, unsigned dimension, const cw_lists *fragments) {
    const cw_view same_vertices = cw_identity_map(cw_cell_count(complex, 0));
    const cw_view *facet_map =
        cw_keeps_numbers(complex, dimension - 1) ? &same_vertices : &complex->cells[dimension - 1].map.view;
    return weld_chains(complex, dimension, fragments, facet_map, &cw_stream_engine);
}
