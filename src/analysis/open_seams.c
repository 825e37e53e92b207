/* Seeks one open seam among a sample of the sides that no neighbour shares. Two such sides make one if they
 * run against each other over ten times their distance. Whether they leave a gap, overlap or lie on each
 * other does not matter, so nothing is noded or swept, and the search ends at the first. */
#include "analysis/open_seams.h"

#include "analysis/lone_sides.h"
#include "input/batch.h"
#include "input/layers.h"
#include "planar/near_edges.h"
#include "result/complex.h"
#include "survey/cracks.h"

/* Wide enough for the ends of two sides that face each other, and narrow enough for many squares. */
#define SQUARE_METRES 16.0

/* Sides that only meet end to end have less than this in common. */
#define SHORTEST_SEAM_METRES 1e-3

/* Only heaps of long sides have as many pairs. */
enum { MOST_PAIRS = 1 << 20 };

typedef struct {
    cw_ruler ruler;
    double widest;
    cw_layers *layers;
    cw_sketch sides;
    cw_graph graph;
    cw_edge_search pairs;
    uint64_t pairs_tried;
    bool has_ended, has_found;

    /* Of the last pair that was tried. */
    uint64_t features[2];
    cw_xy middle;
} seam_search;

static void free_search(seam_search *search) {
    cw_layers_close(&search->layers);
    cw_sketch_free(&search->sides);
    cw_graph_free(&search->graph);
    cw_edge_search_free(&search->pairs);
}

static bool make_seam(seam_search *search, const cw_xy side[2], const cw_xy other[2]) {
    cw_xy scale = cw_ruler_scale(&search->ruler, side[0]);
    cw_xy direction = cw_xy_step(side[0], side[1], scale);
    double length = cw_xy_length(direction);
    double along[2];
    double out[2];
    for (size_t end = 0; end < 2; end++) {
        cw_xy step = cw_xy_step(side[0], other[1 - end], scale);
        along[end] = cw_xy_dot(direction, step) / length;
        out[end] = cw_xy_cross(direction, step) / length;
    }
    double first = fmax(along[0], 0);
    double last = fmin(along[1], length);
    if (last - first < SHORTEST_SEAM_METRES)
        return false;
    search->middle = cw_xy_between(side[0], side[1], (first + last) / 2 / length);
    double slope = (out[1] - out[0]) / (along[1] - along[0]);
    double width = fmax(fabs(out[0] + slope * (first - along[0])), fabs(out[0] + slope * (last - along[0])));
    return width <= search->widest && last - first >= CW_CRACK_LENGTHS_PER_WIDTH * width;
}

/* Sides with the same x and y at other heights are one edge here, and shared as far as a map goes. */
static bool try_pair(void *context, uint32_t first, uint32_t second) {
    seam_search *search = context;
    cw_indices uses[] = {cw_uses_of(&search->graph, first), cw_uses_of(&search->graph, second)};
    const cw_xy *points = search->sides.points.items;
    uint64_t *features = search->features;
    for (size_t i = 0; i < 2; i++)
        features[i] = cw_label_at(&search->sides, uses[i].items[0]);
    search->has_found =
        uses[0].count == 1 && uses[1].count == 1 && features[0] != features[1] &&
        make_seam(search, points + uses[0].items[0], points + uses[1].items[0]) &&
        cw_layer_of_feature(search->layers, features[0]) == cw_layer_of_feature(search->layers, features[1]);
    search->has_ended = search->has_found || ++search->pairs_tried == MOST_PAIRS;
    return !search->has_ended;
}

static bool find_seam(const cw_store *store, seam_search *search) {
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &extent, &max_shift));
    cw_xy middle = {(extent.least[0] + extent.greatest[0]) / 2, (extent.least[1] + extent.greatest[1]) / 2};
    cw_xy scale = cw_ruler_scale(&search->ruler, middle);
    CW_TRY(cw_sample_lone_sides(store, (cw_xy){SQUARE_METRES / scale.x, SQUARE_METRES / scale.y},
                                &search->sides));
    if (search->sides.paths.count == 0)
        return true;
    search->layers = cw_layers_open(store);
    CW_TRY(search->layers);
    CW_TRY(cw_graph_build(&search->graph, &search->sides));
    cw_xy reach = {search->widest / scale.x, search->widest / scale.y};
    return cw_each_near_edge_pair(&search->pairs, &search->graph, reach, try_pair, search) ||
           search->has_ended;
}

/* Clears `*is_of_map` for a body, or for a part of a city model. */
static bool look_at_feature(const cw_store *store, uint64_t number, bool *is_of_map) {
    cw_feature_tables tables = cw_store_features(store);
    CW_AUTO_FEATURE_BATCH batch = {0};
    CW_TRY(cw_feature_batch_measure(tables, number, number + 1, &batch));
    CW_TRY(cw_feature_batch_fill_records(tables, &batch));
    for (size_t i = 0; i < batch.features->geometry_count; i++) {
        const cw_geometry *geometry = &batch.features->geometries[i];
        if (geometry->kind == CW_SURFACES && (!geometry->upward || geometry->lod.size > 0))
            *is_of_map = false;
    }
    return true;
}

static bool note_seam(cw_store *store, const seam_search *search) {
    bool is_of_map = true;
    for (size_t i = 0; i < CW_LENGTH(search->features); i++)
        CW_TRY(look_at_feature(store, search->features[i], &is_of_map));
    if (!is_of_map)
        return true;
    CW_AUTO cw_text place = {0};
    cw_put_format(&place, "one lies near (%.10g, %.10g)", search->middle.x, search->middle.y);
    cw_warn_about(cw_store_notes(store),
                  "seams have stayed open; `cellweld check` finds them all, and `cellweld clean` closes them",
                  cw_text_span(&place));
    return !place.failed;
}

static bool look_for_map(void *has_map, uint64_t number, const cw_source *source) {
    (void)number;
    *(bool *)has_map |= source->has_flat_map || source->has_raised_map;
    return true;
}

bool cw_note_open_seams(cw_store *store, double widest) {
    CW_TRY(cw_require_finished(store));
    if (cw_store_team(store) || cw_store_is_cleaned(store) || cw_store_dimension(store) != 2 ||
        cw_cell_count(cw_result(store), 2) < 2 || !cw_store_is_oriented(store))
        return true;
    bool has_map = false;
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), look_for_map, &has_map));
    if (!has_map)
        return true;

    CW_SCOPED(free_search) seam_search search = {.widest = widest};
    /* A merge with a bare epsilon takes coordinates that cannot be measured, such as impossible latitudes. */
    if (!cw_ruler_of(store, &search.ruler))
        return cw_last_error()->kind == CW_ERROR_INPUT;
    CW_TRY(find_seam(store, &search));
    return !search.has_found || note_seam(store, &search);
}
