/* Surveys the fixed features of the result as a map of their own. It costs a pass over all features, and a
 * survey of those. */
#include "survey/fixed.h"

#include "model/body.h"
#include "result/features.h"
#include "survey/check.h"

static bool is_of_a_map(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].kind >= CW_SURFACES && !feature->geometries[i].upward)
            return false;
    return !cw_feature_is_body(feature);
}

static bool keep_fixed(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    const cw_map *map = context;
    size_t kept = 0;
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        if (family.count == 1 && cw_intervals_hold(&map->fixed, family.features->number) &&
            is_of_a_map(family.features))
            batch->families.items[kept++] = family;
    }
    batch->families.count = kept;
    return true;
}

static bool warn_of_faults(void *warnings, cw_range range, cw_list_batch *faults) {
    CW_AUTO cw_text example = {0};
    for (size_t i = 0; i < faults->ends.count; i++) {
        cw_fault fault = cw_fault_in(faults, i);
        cw_xy place = fault.sides[0].from;
        example.count = 0;
        cw_put_format(&example, "%s at (%.10g, %.10g)", cw_fault_name((cw_map_fault_kind)fault.head.kind),
                      place.x, place.y);
        cw_warn(warnings,
                "# fault{|s} within or between fixed sources {is|are} left, as `cellweld check -o` shows", 1,
                range.first + i, cw_text_span(&example));
    }
    return !example.failed;
}

bool cw_warn_of_fixed_faults(cw_store *store, cw_fault_widths widths) {
    CW_AUTO_CHECK check = {0};
    CW_TRY(cw_map_open(&check.map, store, widths));
    CW_TRY(cw_survey_open(&check.survey, &check.map, true));
    CW_AUTO_FEATURES *features = cw_result_features(store, (cw_feature_request){0});
    CW_TRY(features);
    cw_features_add_step(features, keep_fixed, &check.map);
    CW_TRY(cw_map_draw(&check.map, features, &check.survey.points));
    cw_features_close(&features);
    CW_TRY(cw_survey_run(&check.survey, &check.map));

    const cw_lists *tables[] = {&check.survey.points.faults, &check.survey.regions.faults};
    CW_AUTO_LISTS sorted = {0};
    CW_TRY(cw_faults_sort(check.map.space, tables, CW_LENGTH(tables), &sorted));
    return cw_lists_in_chunks(check.map.space, &sorted, 0, warn_of_faults, cw_store_warnings(store));
}
