/* Names the features that come out changed. That is done on the way to a writer, and not in the merge, so
 * that a file is warned of what it holds: a filter may leave such a feature out, and a mesh has no ids to
 * rename. */
#include "extract/notices.h"

#include <inttypes.h>

#include "catalogue/sources.h"

/* One without an id is named by its file and its line or record. */
static bool warn_of(const cw_notices *notices, const char *message, const cw_feature *feature,
                    cw_source_name *known) {
    if (feature->id.data) {
        cw_warn(notices->warnings, message, 1, feature->number, feature->id);
        return true;
    }
    CW_TRY(cw_source_name_find(known, notices->store, feature->source));
    CW_AUTO cw_text place = {0};
    cw_put_span(&place, known->name);
    cw_put_format(&place, ":%" PRIu64, feature->place);
    cw_warn(notices->warnings, message, 1, feature->number, cw_text_span(&place));
    return !place.failed;
}

bool cw_notice_changed_features(void *notices, cw_job *job, cw_feature_batch *batch) {
    static const char collapsed[] =
        "# {feature has collapsed, and is|features have collapsed, and are} written without geometry";
    static const char renamed[] = "# feature{|s} had an id that was taken, and {is|are} renamed";
    (void)job;
    CW_SCOPED(cw_source_name_free) cw_source_name known = {0};
    CW_EACH_FEATURE (feature, batch) {
        if (feature->has_collapsed)
            CW_TRY(warn_of(notices, collapsed, feature, &known));
        if (feature->is_renamed)
            CW_TRY(warn_of(notices, renamed, feature, &known));
    }
    return true;
}

void cw_notice_higher_cells(const cw_notices *notices) {
    for (unsigned dimension = CW_SOLIDS + 1; dimension < CW_DIMENSIONS; dimension++)
        cw_warn_count(notices->warnings,
                      "# cell{|s} beyond dimension 3 {is|are} left out; a complex directory holds {it|them}",
                      cw_cell_count(cw_result(notices->store), dimension));
}

void cw_notice_what_parts_lack(const cw_store *store, cw_warnings *warnings) {
    const cw_input_tables *input = cw_store_input(store);
    cw_warn_count(warnings, "a subset, tile, sheet or layer leaves out the further properties of a mesh",
                  cw_item_count(&input->vertex_properties) + cw_item_count(&input->face_properties));
    cw_notice_higher_cells(&(cw_notices){.store = store, .warnings = warnings});
}
