/* Draws a store's features and surveys them. The input needs no merge for that. */
#include "survey/check.h"

#include "result/features.h"
#include "result/imported.h"

static bool refuse_mesh(void *context, uint64_t number, const cw_source *source) {
    (void)context;
    (void)number;
    if (source->featureless && source->count[CW_SURFACES] > 0)
        return cw_fail(
            "%.*s: it is a mesh or a complex, whose faces belong to no features, and so no map; leave "
            "it out, or convert it to a format with features first",
            CW_SHOW(source->name));
    return true;
}

bool cw_check_open(cw_check *check, const cw_store *store, cw_check_subject subject, cw_fault_widths widths,
                   bool keeps_faults) {
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), refuse_mesh, NULL));
    CW_TRY(cw_map_open(&check->map, store, widths));
    CW_TRY(cw_survey_open(&check->survey, &check->map, keeps_faults));

    CW_AUTO_FEATURES *features = subject == CW_CHECK_INPUT
                                     ? cw_imported_features(store)
                                     : cw_result_features(store, (cw_feature_request){0});
    CW_TRY(features);
    CW_TRY(cw_map_draw(&check->map, features, &check->survey.points));
    cw_features_close(&features);
    return cw_survey_run(&check->survey, &check->map);
}

void cw_check_close(cw_check *check) {
    cw_survey_close(&check->survey);
    cw_map_close(&check->map);
}
