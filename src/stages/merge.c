/* Runs the stages of a merge in their order. Each stands between two checkpoints and is taken back if it
 * fails, so a store is always at the end of some stage, and the same calls go on from there. */
#include "stages/merge.h"

#include "arrange/arrange.h"
#include "catalogue/measures.h"
#include "repeats/repeats.h"
#include "result/complex.h"
#include "result/fixed.h"
#include "split/fixed_sides.h"
#include "split/split.h"
#include "store/membership.h"
#include "weld/weld.h"

/* The stages after the weld count as one beyond its last dimension. */
typedef struct {
    unsigned dimension;
    const cw_engine *engine;
    cw_overlap_chooser chooser;
} stage;

typedef bool (*stage_work)(cw_store *store, stage request);

static bool run_stage(cw_store *store, stage request, stage_work work) {
    CW_TRY(cw_require_writable(store));
    /* This also keeps a kill from leaving a directory that counts rows which the stage rewrites. */
    CW_TRY(cw_store_checkpoint(store));
    cw_mark before;
    cw_store_mark(store, &before);
    if (cw_store_team(store))
        cw_store_part(store)->stages = request.dimension + 1;

    bool done = work(store, request) && cw_store_checkpoint(store);
    if (!done)
        cw_store_roll_back(store, &before);
    cw_memory_trim();
    return done;
}

static void free_weld(cw_weld *weld) { cw_free(weld->fixed.items); }

static cw_weld weld_of(cw_store *store, const cw_engine *engine) {
    return (cw_weld){.input = cw_store_input(store),
                     .complex = cw_store_complex_to_change(store, CW_STEP_WELD),
                     .engine = engine,
                     .keep = (cw_keep)cw_store_settings(store)->keep};
}

static bool weld(cw_store *store, stage request) {
    CW_SCOPED(free_weld) cw_weld work = weld_of(store, request.engine);
    if (request.dimension == 0) {
        CW_TRY(cw_metric_of(store, &work.metric));
        CW_TRY(cw_fixed_cells(store, 0, &work.fixed));
    }
    return cw_weld_dimension(&work, request.dimension);
}

static bool require_merged_below(const cw_store *store, unsigned dimension) {
    if (dimension > 0 && !cw_is_merged(store, 0))
        return cw_fail("the vertices are not merged yet; merge them first");
    for (unsigned below = 1; below < dimension; below++)
        if (!cw_is_merged(store, below))
            return cw_fail("the cells of dimension %u are not merged yet; merge them first", below);
    return true;
}

/* New vertices can join old classes only if one metric made them all. */
static bool forget_outdated_classes(cw_store *store) {
    bool is_outdated;
    CW_TRY(cw_require_writable(store));
    CW_TRY(cw_store_flush(store));
    CW_TRY(cw_metric_has_changed(store, &is_outdated));
    if (is_outdated) {
        cw_store_rewind(store, 0);
        cw_warn_count(cw_store_notes(store),
                      "the store is merged anew, since release 1.0.0 heeded neither its axis order nor its "
                      "unit of heights",
                      1);
    }
    return true;
}

/* The tables do not tell which classes are fixed, so such a store is welded anew. Its old ids change only if
 * a new source is fixed. */
static bool forget_classes_for_fixed(cw_store *store) {
    uint64_t merged = cw_rows(&cw_store_weld(store)->cells[0].map);
    if (merged == 0)
        return true;
    CW_AUTO cw_intervals fixed = {0};
    CW_TRY(cw_fixed_cells(store, 0, &fixed));
    if (fixed.count == 0)
        return true;
    cw_store_rewind(store, 0);
    cw_warn_count(cw_store_notes(store),
                  "the store is merged anew, since its vertices may come to the new fixed source; the ids of "
                  "its cells may change",
                  fixed.items[fixed.count - 1] > merged);
    return true;
}

bool cw_merge_cells(cw_store *store, unsigned dimension, const cw_engine *engine) {
    if (dimension >= CW_DIMENSIONS)
        return cw_fail("the dimension of cells must lie between 1 and %d", CW_DIMENSIONS - 1);
    CW_TRY(require_merged_below(store, dimension));
    if (cw_is_merged(store, dimension))
        return true;
    if (dimension == 0) {
        CW_TRY(forget_outdated_classes(store));
        CW_TRY(forget_classes_for_fixed(store));
    }
    return run_stage(store, (stage){.dimension = dimension, .engine = engine}, weld);
}

static bool move_to_fixed_sides(cw_store *store) {
    cw_weld weld = weld_of(store, NULL);
    CW_AUTO_COLUMN edges = {0};
    CW_TRY(cw_mark_fixed_cells(store, weld.complex, 1, &edges));
    if (cw_rows(&edges) == 0)
        return true;
    CW_AUTO_COLUMN vertices = {0};
    CW_TRY(cw_mark_fixed_cells(store, weld.complex, 0, &vertices));
    CW_TRY(cw_metric_of(store, &weld.metric));

    CW_SCOPED(cw_cuts_close) cw_cuts cuts = {0};
    CW_AUTO_COLUMN points = {0};
    cw_fixed_marks fixed = {.vertices = &vertices, .edges = &edges};
    CW_TRY(cw_find_moves(weld.complex, &weld.metric, fixed, &cuts, &points));
    bool has_moves = cw_item_count(&cuts.vertices) > 0;
    if (has_moves) {
        cw_complex *moved = cw_store_complex_to_change(store, CW_STEP_FIXED_SIDES);
        CW_TRY(cw_weld_moved_vertices(&weld, moved, &points.view));
        CW_TRY(cw_split_at(moved, &cuts));
    }
    cw_store_set_step_state(store, CW_STEP_FIXED_SIDES, has_moves ? CW_STEP_MADE : CW_STEP_NO_CHANGE);
    return true;
}

/* The two are one stage, so that no store counts as finished without the first. */
static bool settle_features(cw_store *store, stage request) {
    (void)request;
    CW_TRY(move_to_fixed_sides(store));
    return cw_find_repeats(store);
}

bool cw_merge_features(cw_store *store) {
    CW_TRY(require_merged_below(store, CW_DIMENSIONS));
    if (cw_store_is_finished(store))
        return true;
    return run_stage(store, (stage){.dimension = CW_DIMENSIONS}, settle_features);
}

static bool split_edges(cw_store *store, stage request) {
    (void)request;
    cw_store_forget_cleaning(store);
    cw_complex *split = cw_store_complex_to_change(store, CW_STEP_SPLIT_EDGES);
    cw_metric metric;
    CW_AUTO_COLUMN fixed_edges = {0};
    CW_SCOPED(cw_cuts_close) cw_cuts cuts = {0};
    CW_TRY(cw_metric_of(store, &metric));
    CW_TRY(cw_mark_fixed_cells(store, split->before, 1, &fixed_edges));
    bool is_alone = cw_store_step_state(store, CW_STEP_SPLIT_FACES) == CW_STEP_UNWANTED;
    CW_TRY(cw_find_cuts(split->before, &metric, &fixed_edges, is_alone, &cuts));
    bool has_cuts = cw_item_count(&cuts.vertices) > 0;
    if (has_cuts)
        CW_TRY(cw_split_at(split, &cuts));
    cw_store_set_step_state(store, CW_STEP_SPLIT_EDGES, has_cuts ? CW_STEP_MADE : CW_STEP_NO_CHANGE);
    return true;
}

bool cw_split_edges(cw_store *store) {
    CW_TRY(cw_merge_features(store));
    if (cw_store_step_state(store, CW_STEP_SPLIT_EDGES) > CW_STEP_PENDING)
        return true;
    return run_stage(store, (stage){.dimension = CW_DIMENSIONS}, split_edges);
}

static bool split_faces(cw_store *store, stage request) {
    (void)request;
    cw_complex *arranged = cw_store_complex_to_change(store, CW_STEP_SPLIT_FACES);
    CW_TRY(cw_arrange(store, arranged));
    bool is_unchanged = cw_is_unchanged(arranged);
    if (is_unchanged)
        cw_complex_clear(arranged, 0);
    cw_store_set_step_state(store, CW_STEP_SPLIT_FACES, is_unchanged ? CW_STEP_NO_CHANGE : CW_STEP_MADE);
    return true;
}

static bool run_splitting(cw_store *store) {
    CW_TRY(cw_split_edges(store));
    return run_stage(store, (stage){.dimension = CW_DIMENSIONS}, split_faces);
}

bool cw_split_faces(cw_store *store, bool partition) {
    CW_TRY(cw_merge_features(store));
    cw_step_state of_edges = cw_store_step_state(store, CW_STEP_SPLIT_EDGES);
    cw_step_state of_faces = cw_store_step_state(store, CW_STEP_SPLIT_FACES);
    bool had_partition = cw_store_settings(store)->partition;
    if (of_faces > CW_STEP_PENDING && (had_partition || !partition))
        return true;
    CW_TRY(cw_require_writable(store));
    CW_TRY(cw_require_arrangeable(store, partition || had_partition));

    /* Edges that were split alone have spared their faces' own corners. */
    cw_step first = of_faces == CW_STEP_UNWANTED ? CW_STEP_SPLIT_EDGES : CW_STEP_SPLIT_FACES;
    cw_store_forget_steps(store, first);
    cw_store_set_step_state(store, first, CW_STEP_PENDING);
    cw_store_set_step_state(store, CW_STEP_SPLIT_FACES, CW_STEP_PENDING);
    cw_store_set_partition(store, partition || had_partition);
    if (run_splitting(store))
        return true;

    cw_store_forget_steps(store, first);
    cw_store_set_partition(store, had_partition);
    if (of_faces == CW_STEP_UNWANTED)
        cw_store_set_step_state(store, CW_STEP_SPLIT_FACES, CW_STEP_UNWANTED);
    if (of_edges == CW_STEP_UNWANTED)
        cw_store_set_step_state(store, CW_STEP_SPLIT_EDGES, CW_STEP_UNWANTED);
    return false;
}

static bool clean(cw_store *store, stage request) { return cw_clean_map(store, request.chooser); }

static bool run_cleaning(cw_store *store, cw_overlap_chooser chooser) {
    cw_store_cleaned_to_change(store)->runs++;
    return run_stage(store, (stage){.dimension = CW_DIMENSIONS, .chooser = chooser}, clean);
}

/* A cleaning that has kept its changes serves one that does not ask for them. */
static bool are_same(const cw_clean_settings *kept, const cw_clean_settings *asked) {
    return kept->max_gap == asked->max_gap && kept->max_crack == asked->max_crack &&
           kept->overlap_rule == asked->overlap_rule && kept->asks_recipe == asked->asks_recipe &&
           kept->picks_epsilon == asked->picks_epsilon && kept->keeps_changes >= asked->keeps_changes;
}

bool cw_clean(cw_store *store, const cw_clean_settings *settings, cw_overlap_chooser chooser) {
    cw_clean_settings *kept = &cw_store_cleaned_to_change(store)->settings;
    CW_TRY(cw_require_writable(store));
    CW_TRY(cw_require_finished(store));
    if (cw_store_team(store))
        return cw_fail("cellweld-mpi does not distribute cleaning; run cellweld");
    const cw_position_bounds *bounds = &cw_store_weld(store)->bounds;
    if (!cw_store_settings(store)->plan && (bounds->least[2] != 0 || bounds->greatest[2] != 0))
        return cw_fail(
            "the store has heights and was merged in space, but a map is cleaned in plan; merge it into "
            "a new store with --plan, or with plan = true in cw.open");
    if (cw_store_step_state(store, CW_STEP_SPLIT_FACES) != CW_STEP_UNWANTED)
        cw_warn_count(cw_store_notes(store),
                      "cleaning makes each feature's faces whole again; to split the faces of the clean map, "
                      "merge its output",
                      1);
    bool is_done = cw_store_is_cleaned(store) && !settings->asks_recipe && are_same(kept, settings);
    if (!is_done) {
        cw_store_forget_cleaning(store);
        cw_store_set_step_state(store, CW_STEP_CLEAN, CW_STEP_UNWANTED); /* until it has succeeded */
        *kept = *settings;
        CW_TRY(run_cleaning(store, chooser));
    }
    return cw_store_publish(store);
}

static bool clean_again(cw_store *store) {
    if (!cw_store_cleaned(store)->settings.asks_recipe)
        return run_cleaning(store, (cw_overlap_chooser){0});
    cw_store_set_step_state(store, CW_STEP_CLEAN, CW_STEP_UNWANTED);
    cw_warn_count(cw_store_notes(store),
                  "the store is no longer cleaned, since a recipe's function chose in its overlaps; call "
                  "store:clean again",
                  1);
    return true;
}

static const char *collapse_warning(const cw_store *store) {
    const cw_settings *settings = cw_store_settings(store);
#define COLLAPSED "# edge{|s}, more than a quarter, {has|have} collapsed: "
    if (settings->epsilon_in_metres)
        return COLLAPSED "lower epsilon, or check that the inputs declare the right reference system";
    if (cw_store_units(store)->geographic)
        return COLLAPSED
            "a bare epsilon is in the units of the coordinates, which here are degrees; give it a "
            "unit, such as 1cm";
    return COLLAPSED
        "a bare epsilon is in the units of the coordinates, such as metres or feet; lower it, or "
        "give it a unit, such as 1cm";
#undef COLLAPSED
}

static bool warn_of_collapse(cw_store *store) {
    const cw_settings *settings = cw_store_settings(store);
    uint64_t collapsed = cw_store_weld(store)->cells[1].tally.collapsed, in_all = collapsed;
    CW_TRY(cw_team_reduce(cw_store_team(store), CW_SUM, &in_all, 1));
    if (settings->epsilon > 0 && in_all > cw_input_share(store, 1).total / 4)
        cw_warn_count(cw_store_warnings(store), collapse_warning(store), collapsed);
    return true;
}

bool cw_merge_finish(cw_store *store) {
    CW_TRY(cw_merge_features(store));
    if (cw_store_step_state(store, CW_STEP_SPLIT_FACES) == CW_STEP_PENDING)
        CW_TRY(cw_split_faces(store, false));
    if (cw_store_step_state(store, CW_STEP_SPLIT_EDGES) == CW_STEP_PENDING)
        CW_TRY(cw_split_edges(store));
    if (cw_store_step_state(store, CW_STEP_CLEAN) == CW_STEP_PENDING)
        CW_TRY(clean_again(store));
    CW_TRY(cw_store_publish(store));
    CW_TRY(cw_complex_share(cw_store_complex_to_change(store, CW_STEP_WELD)));

    const cw_cells *cells = cw_result(store)->cells;
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++) {
        cw_warn_count(cw_store_warnings(store),
                      "# {cell uses|cells use} a facet more than once in the same direction",
                      cells[dimension].tally.heavy);
        cw_warn_count(cw_store_warnings(store),
                      dimension == 3 ? "# solid{|s} came in open, and {is|are} kept so"
                                     : "# cell{|s} came in open, and {is|are} kept so",
                      cells[dimension].tally.open);
    }
    cw_warn_count(cw_store_warnings(store), "# {solid has|solids have} collapsed",
                  cw_store_weld(store)->cells[3].tally.collapsed);
    return warn_of_collapse(store) && cw_store_pool_messages(store);
}
