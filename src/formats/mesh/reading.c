#include "formats/mesh/reading.h"

#include <inttypes.h>
#include <math.h>

void cw_error_set_cut_short(cw_span record, uint64_t complete, uint64_t stated) {
    cw_error_set(CW_ERROR_INPUT,
                 "the file is cut short: it ends at %.*s %" PRIu64 " of %" PRIu64 "; fetch or write it again",
                 CW_SHOW(record), complete + 1, stated);
}

void cw_error_set_index(int64_t index, uint64_t vertex_count) {
    cw_error_set(CW_ERROR_INPUT,
                 "the vertex index %" PRId64 " is out of range: the file has %" PRIu64
                 " vertices, counted from 0; mend the file or use --skip-invalid",
                 index, vertex_count);
    cw_error_advise(CW_ADVICE_SKIP_INVALID);
}

bool cw_skip_vertex(cw_import *import, const double point[3], uint64_t place) {
    cw_error failure = *cw_last_error();
    if (failure.kind != CW_ERROR_INPUT || (isfinite(point[0]) && isfinite(point[1]) && isfinite(point[2])))
        return false;
    if (!import->options->skip_invalid)
        return cw_fail_advising(CW_ADVICE_SKIP_INVALID, "%s, or use --skip-invalid", failure.message);
    return cw_import_skip(import, place);
}

bool cw_renumber_corner(const cw_words *skipped, uint64_t *corner) {
    if (skipped->count == 0)
        return true;
    size_t before = cw_lower_bound(skipped->items, skipped->count, *corner);
    if (before < skipped->count && skipped->items[before] == *corner)
        return cw_fail("it has a vertex that was skipped");
    *corner -= before;
    return true;
}

void cw_warn_of_further_values(cw_import *import, uint64_t lines) {
    cw_warn(cw_store_warnings(import->store), "left out further values at the end of # line{|s}", lines,
            cw_source_count(import->store), import->source.name);
}

bool cw_warn_of_leftovers(cw_import *import, cw_input *input, cw_text_records *records) {
    cw_span rest;
    const char one_value = CW_FIELD_VALUE;
    if (records)
        CW_TRY(cw_text_records_next(records, (cw_span){&one_value, 1}, &rest));
    else
        CW_TRY(cw_input_peek(input, CW_KIB, &rest));
    if (cw_trim(rest).size)
        cw_warn_about(cw_store_warnings(import->store),
                      "left out data beyond what the counts in a header cover", import->source.name);
    return true;
}
