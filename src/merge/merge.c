#include "merge/merge.h"

#include "base/progress.h"
#include "merge/closure.h"
#include "merge/number.h"
#include "merge/place.h"
#include "merge/split.h"
#include "merge/stream.h"
#include "merge/verdicts.h"
#include "model/metric.h"
#include "store/membership.h"

const cw_engine cw_stream_engine = {"stream", cw_stream_label_vertices, cw_stream_label_cells};

typedef struct {
    cw_store *store;
    unsigned dimension;
    const cw_engine *engine;
} stage;

static bool run_stage(stage request, bool (*work)(stage request)) {
    cw_mark before;
    /* The checkpoint also keeps a kill from leaving a manifest that counts rows which this stage rewrites. */
    CW_TRY(cw_require_writable(request.store) && cw_store_checkpoint(request.store));
    cw_store_mark(request.store, &before);
    if (request.store->space.team)
        request.store->manifest.part.stages = request.dimension + 1;
    bool done = work(request) && cw_store_checkpoint(request.store);
    if (!done)
        cw_store_roll_back(request.store, &before);
    cw_memory_trim();
    return done;
}

static void close_labelling(cw_labelling *labelling) {
    cw_scatter_close(&labelling->labels);
    cw_join_close(&labelling->facets);
}

static cw_labelling start_labelling(cw_store *store, cw_cells *cells, unsigned dimension) {
    return (cw_labelling){.store = store,
                          .dimension = dimension,
                          .cells = cells,
                          .old_inputs = cw_rows(&cells->map),
                          .old_classes = cw_rows(&cells->first)};
}

static bool merge_vertices(stage request) {
    cw_store *store = request.store;
    CW_SCOPED(close_labelling) cw_labelling labelling = start_labelling(store, store->merged, 0);
    uint64_t count = cw_rows(&store->points) - labelling.old_inputs;
    cw_progress_expect(2 * count + cw_rows(&store->points));
    return cw_scatter_open_shared(&labelling.labels, &store->space, count, 1, count - count / 8) &&
           request.engine->label_vertices(&labelling) &&
           cw_number_classes(&labelling, &store->manifest.merged[0]) &&
           cw_place_classes(store, labelling.old_inputs);
}

/* New vertices can join old classes only if one metric made them all. */
static bool forget_outdated_classes(cw_store *store) {
    bool is_outdated;
    CW_TRY(cw_require_writable(store));
    CW_TRY(cw_store_flush(store));
    CW_TRY(cw_metric_has_changed(store, &is_outdated));
    if (is_outdated) {
        cw_store_rewind(store, 0);
        cw_warn_count(&store->notes,
                      "the store is merged anew, since release 1.0.0 heeded neither its axis order nor its "
                      "unit of heights",
                      1);
    }
    return true;
}

bool cw_merge_vertices(cw_store *store, const cw_engine *engine) {
    if (cw_is_merged(store, 0))
        return true;
    CW_TRY(forget_outdated_classes(store));
    return run_stage((stage){store, 0, engine}, merge_vertices);
}

static bool count_open(void *tally, uint64_t cell) {
    (void)cell;
    ((cw_tally *)tally)->open++;
    return true;
}

/* `layer` is the store's merged or its split cells. */
static bool merge_layer(stage request, cw_cells *layer, const cw_view *facet_map, cw_tally *tally) {
    cw_store *store = request.store;
    unsigned dimension = request.dimension;
    const cw_lists *input = &layer[dimension].input;
    CW_SCOPED(close_labelling) cw_labelling labelling = start_labelling(store, &layer[dimension], dimension);
    uint64_t count = cw_list_count(input) - labelling.old_inputs, first_item;
    cw_progress_expect(count);
    labelling.facet_terms = &labelling.facets.view;
    CW_TRY(cw_lists_locate(input, labelling.old_inputs, &first_item));
    CW_TRY(cw_join_open(&labelling.facets, &store->space, &input->items.view, first_item, dimension > 1,
                        facet_map));
    CW_TRY(cw_scatter_open_shared(&labelling.labels, &store->space, count, 1, count - count / 4));
    CW_TRY(request.engine->label_cells(&labelling) && cw_number_classes(&labelling, tally));
    cw_join_close(&labelling.facets);
    return dimension == 1 ||
           cw_each_open_class(store, layer, dimension, labelling.old_classes, count_open, tally);
}

static bool merge_cells(stage request) {
    cw_store *store = request.store;
    return merge_layer(request, store->merged, &store->merged[request.dimension - 1].map.view,
                       &store->manifest.merged[request.dimension]);
}

static bool require_merged_below(const cw_store *store, unsigned dimension) {
    for (unsigned below = 0; below < dimension; below++)
        if (!cw_is_merged(store, below))
            return below == 0
                       ? cw_fail("the vertices are not merged yet; merge them first")
                       : cw_fail("the cells of dimension %u are not merged yet; merge them first", below);
    return true;
}

bool cw_merge_cells(cw_store *store, unsigned dimension, const cw_engine *engine) {
    if (dimension < 1 || dimension >= CW_DIMENSIONS)
        return cw_fail("the dimension of cells must lie between 1 and %d", CW_DIMENSIONS - 1);
    return require_merged_below(store, dimension) &&
           (cw_is_merged(store, dimension) || run_stage((stage){store, dimension, engine}, merge_cells));
}

static bool merge_features(stage request) { return cw_judge_features(request.store); }

bool cw_merge_features(cw_store *store) {
    return require_merged_below(store, CW_DIMENSIONS) &&
           (cw_store_is_finished(store) || run_stage((stage){store, CW_DIMENSIONS, NULL}, merge_features));
}

static bool split_edges(stage request) {
    cw_store *store = request.store;
    const cw_view same_vertices = cw_identity_map(cw_rows(&store->positions));
    CW_TRY(cw_cut_cells(store));
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS && cw_list_count(&store->split[dimension].input);
         dimension++)
        CW_TRY(merge_layer((stage){store, dimension, &cw_stream_engine}, store->split,
                           dimension == 1 ? &same_vertices : &store->split[dimension - 1].map.view,
                           &store->manifest.split[dimension]));
    store->manifest.splits_edges = store->manifest.split_is_done = true;
    return true;
}

bool cw_split_edges(cw_store *store) {
    return cw_merge_features(store) &&
           (store->manifest.split_is_done || run_stage((stage){.store = store}, split_edges));
}

static const char *collapse_warning(const cw_manifest *manifest) {
#define COLLAPSED "# edge{|s}, more than a quarter, {has|have} collapsed: "
    if (manifest->epsilon_in_metres)
        return COLLAPSED "lower epsilon, or check that the inputs declare the right reference system";
    if (manifest->geographic)
        return COLLAPSED
            "a bare epsilon is in the units of the coordinates, which here are degrees; give it a "
            "unit, such as 1cm";
    return COLLAPSED
        "a bare epsilon is in the units of the coordinates, such as metres or feet; lower it, or "
        "give it a unit, such as 1cm";
#undef COLLAPSED
}

static bool warn_of_collapse(cw_store *store) {
    const cw_manifest *manifest = &store->manifest;
    uint64_t collapsed = manifest->merged[1].collapsed, in_all = collapsed;
    CW_TRY(cw_team_reduce(store->space.team, CW_SUM, &in_all, 1));
    if (manifest->epsilon > 0 && in_all > cw_input_share(store, 1).total / 4)
        cw_warn_count(&store->warnings, collapse_warning(manifest), collapsed);
    return true;
}

bool cw_merge_finish(cw_store *store) {
    CW_TRY(store->manifest.splits_edges ? cw_split_edges(store) : cw_merge_features(store));
    CW_TRY(cw_store_publish(store) && cw_store_share_result(store));
    const cw_tally *tallies = store->manifest.is_split ? store->manifest.split : store->manifest.merged;
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++) {
        cw_warn_count(&store->warnings,
                      "# {cell uses|cells use} a facet more than once in the same direction",
                      tallies[dimension].heavy);
        cw_warn_count(&store->warnings,
                      dimension == 3 ? "# solid{|s} came in open, and {is|are} kept so"
                                     : "# cell{|s} came in open, and {is|are} kept so",
                      tallies[dimension].open);
    }
    cw_warn_count(&store->warnings, "# {solid has|solids have} collapsed",
                  store->manifest.merged[3].collapsed);
    return warn_of_collapse(store) && cw_store_pool_messages(store);
}
