/* Surveys the input for the verdict before, draws the features, repairs the drawings, writes the features
 * back, and welds them. With a given ε the features are drawn as the merge has left them. Otherwise they are
 * drawn as they came, and only the corners of faulty sides are snapped.
 *
 * The input, its weld and their maps stay in the store as they are. Handing a region from one feature to
 * another is no map of cells, so the cleaned complex does not follow from that weld: it is the weld, at ε =
 * 0, of the cleaned features. So its faces are their polygons and no slivers, and every writer and query
 * works on it as on any other. */
#include "clean/clean.h"

#include "clean/outcome.h"
#include "clean/redraw.h"
#include "clean/repair.h"
#include "clean/snap.h"
#include "result/features.h"
#include "result/imported.h"
#include "survey/check.h"
#include "weld/weld.h"

typedef struct {
    cw_store *store;
    const cw_clean_settings *settings;
    cw_verdict before;
    bool *is_layer_faulty;
    cw_map map;
    cw_lines_of_map lines;
    cw_fault_log invalid;
    cw_clean_ledger ledger;
    cw_survey after;
    double picked_epsilon;
} cleaning;

static void close_cleaning(cleaning *work) {
    cw_survey_close(&work->after);
    cw_clean_ledger_close(&work->ledger);
    cw_fault_log_close(&work->invalid);
    cw_drawing_close(&work->lines.sides);
    cw_map_close(&work->map);
    cw_free(work->is_layer_faulty);
}

static cw_fault_widths widths_of(const cw_clean_settings *settings) {
    return (cw_fault_widths){.max_gap = settings->max_gap, .max_crack = settings->max_crack};
}

/* A given ε can harm a layer that was sound. */
static bool survey_input(cleaning *work) {
    CW_AUTO_CHECK check = {0};
    CW_TRY(cw_check_open(&check, work->store, CW_CHECK_INPUT, widths_of(work->settings), false));
    work->before = cw_verdict_on_all(&check.survey);
    size_t layers = cw_layer_count(check.map.layers);
    work->is_layer_faulty = cw_allocate(layers * sizeof *work->is_layer_faulty);
    CW_TRY(work->is_layer_faulty);
    for (size_t layer = 0; layer < layers; layer++) {
        cw_verdict verdict = cw_verdict_on_layer(&check.survey, layer);
        work->is_layer_faulty[layer] = !work->settings->picks_epsilon || !cw_verdict_is_clean(&verdict);
    }
    return true;
}

static cw_feature_stream *open_features(const cleaning *work) {
    if (work->settings->picks_epsilon)
        return cw_imported_features(work->store);
    return cw_result_features(work->store, (cw_feature_request){.without_statuses = true});
}

static bool draw(cleaning *work) {
    cw_map *map = &work->map;
    CW_TRY(cw_map_open(map, work->store, widths_of(work->settings)));
    CW_TRY(cw_fault_log_open(&work->invalid, map->space, cw_layer_count(map->layers), true));
    CW_AUTO_FEATURES *features = open_features(work);
    CW_TRY(features);
    cw_features_add_step(features, cw_drop_repeats, work->store);
    CW_TRY(cw_map_draw(map, features, &work->invalid));
    CW_TRY(cw_fault_log_flush(&work->invalid));
    return !map->has_lines || cw_draw_lines(&work->lines, map, features);
}

/* A bare ε in degrees counts as much as it does at the equator. */
static bool find_given_metres(const cleaning *work, double *metres) {
    cw_metric metric;
    CW_TRY(cw_metric_of(work->store, &metric));
    cw_xy scale = cw_ruler_scale(&work->map.ruler, (cw_xy){0, 0});
    *metres = metric.on_ground ? metric.epsilon : metric.epsilon * scale.x;
    return true;
}

static bool snap_and_join(cleaning *work) {
    if (!work->settings->picks_epsilon) {
        double metres;
        work->picked_epsilon = NAN;
        CW_TRY(find_given_metres(work, &metres));
        return cw_join_lines(&work->lines, &work->map, metres);
    }
    if (!cw_verdict_is_clean(&work->before))
        CW_TRY(cw_snap(&work->map, work->is_layer_faulty, &work->picked_epsilon));
    CW_TRY(cw_join_lines(&work->lines, &work->map, cw_longest_snap(work->map.widths)));
    if (work->lines.longest_move > work->picked_epsilon)
        work->picked_epsilon = cw_round_length_up(work->lines.longest_move);
    return true;
}

static bool redraw(cleaning *work) {
    CW_AUTO_FEATURES *features = open_features(work);
    CW_TRY(features);
    cw_cleaned_drawings drawings = {.map = &work->map,
                                    .lines = &work->lines,
                                    .is_layer_faulty = work->is_layer_faulty,
                                    .invalid = &work->after.points};
    CW_TRY(cw_redraw_features(work->store, features, drawings));
    return cw_fault_log_flush(&work->after.points);
}

static bool append_batch(void *table, cw_range range, cw_list_batch *batch) {
    CW_TRY(cw_gate_enter(range.job, 0));
    cw_lists_reserve(table, batch);
    cw_gate_leave(range.job, 0);
    return cw_lists_write(table, batch);
}

static bool keep_changes(cleaning *work) {
    if (!work->settings->keeps_changes)
        return true;
    CW_TRY(cw_fault_log_flush(&work->ledger.changes));
    const cw_lists *changes = &work->ledger.changes.faults;
    CW_AUTO_LISTS sorted = {0};
    CW_TRY(cw_faults_sort(work->map.space, &changes, 1, &sorted));
    return cw_lists_in_chunks(work->map.space, &sorted, 0, append_batch,
                              &cw_store_cleaned_to_change(work->store)->changes);
}

static bool keep_outcome(const cleaning *work) {
    cw_clean_outcome outcome = {.map = &work->map,
                                .before = work->before,
                                .after = &work->after,
                                .invalid = &work->invalid,
                                .keeps_overlaps = work->settings->overlap_rule == CW_KEEP_OVERLAPS,
                                .epsilon = work->picked_epsilon,
                                .ledger = &work->ledger,
                                .lines = &work->lines};
    CW_AUTO cw_text json = {0};
    CW_AUTO_BATCH record = {0};
    CW_TRY(cw_put_clean_outcome(&json, &outcome));
    CW_TRY(cw_list_add_bytes(&record, cw_text_span(&json)));
    return cw_lists_append(&cw_store_cleaned_to_change(work->store)->outcome, &record);
}

static bool write_cleaned_input(cw_store *store, cw_overlap_chooser chooser) {
    CW_SCOPED(close_cleaning)
    cleaning work = {.store = store, .settings = &cw_store_cleaned(store)->settings};
    cw_overlap_policy policy = {.rule = (cw_overlap_rule)work.settings->overlap_rule, .chooser = chooser};
    CW_TRY(survey_input(&work));
    CW_TRY(draw(&work));
    CW_TRY(snap_and_join(&work));
    CW_TRY(cw_clean_ledger_open(&work.ledger, &work.map, work.settings->keeps_changes));
    CW_TRY(cw_repair(&work.map, policy, &work.ledger, &work.after));
    CW_TRY(redraw(&work));
    CW_TRY(keep_changes(&work));
    CW_TRY(keep_outcome(&work));
    return cw_store_flush(store);
}

bool cw_clean_map(cw_store *store, cw_overlap_chooser chooser) {
    CW_TRY(write_cleaned_input(store, chooser));
    cw_memory_trim();
    cw_weld weld = {.input = &cw_store_cleaned(store)->input,
                    .complex = cw_store_complex_to_change(store, CW_STEP_CLEAN),
                    .engine = &cw_stream_engine,
                    .metric = {.in_plan = true},
                    .keep = CW_KEEP_FIRST};
    cw_metric_set_epsilon(&weld.metric, 0);
    for (unsigned dimension = 0; dimension <= CW_SURFACES; dimension++)
        if (dimension == 0 ? cw_rows(&weld.input->points) > 0
                           : cw_list_count(&weld.input->cells[dimension]) > 0)
            CW_TRY(cw_weld_dimension(&weld, dimension));
    cw_store_set_step_state(store, CW_STEP_CLEAN, CW_STEP_MADE);
    return true;
}
