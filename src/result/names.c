/* Names a feature of a stream. It costs a look-up of the source whenever that changes. */
#include "result/names.h"

#include <inttypes.h>

static bool put_place(cw_text *text, const cw_store *store, const cw_feature *feature,
                      cw_source_name *known) {
    CW_TRY(cw_source_name_find(known, store, feature->source));
    cw_put_span(text, known->name);
    cw_put_format(text, ":%" PRIu64, feature->place);
    return !text->failed;
}

bool cw_put_feature_name(cw_text *text, const cw_store *store, const cw_feature *feature, uint64_t status,
                         cw_source_name *known) {
    if (feature->id.data) {
        cw_put_span(text, feature->id);
        if (status > CW_FEATURE_REPEAT)
            cw_put_format(text, "-%" PRIu64, status);
        return !text->failed;
    }
    cw_put_format(text, "#%" PRIu64 " (", feature->number + 1);
    CW_TRY(put_place(text, store, feature, known));
    cw_put_char(text, ')');
    return !text->failed;
}

bool cw_fail_in_feature(const cw_store *store, const cw_feature *feature) {
    CW_SCOPED(cw_source_name_free) cw_source_name known = {0};
    CW_AUTO cw_text place = {0};
    CW_TRY(cw_last_error()->kind == CW_ERROR_INPUT);
    CW_TRY(put_place(&place, store, feature, &known));
    if (feature->id.data)
        cw_error_prefix("feature %.*s", CW_SHOW(feature->id));
    return cw_fail_at("%.*s", (int)place.count, place.items);
}
