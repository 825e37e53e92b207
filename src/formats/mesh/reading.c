#include "formats/mesh/reading.h"

#include <inttypes.h>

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
}

bool cw_warn_of_leftovers(cw_import *import, cw_input *input, cw_lines *lines) {
    cw_span rest;
    CW_TRY(lines ? cw_lines_next(lines, &rest) : cw_input_peek(input, CW_KIB, &rest));
    if (cw_trim(rest).size)
        cw_warn_about(&import->store->warnings, "left out data beyond what the counts in a header cover",
                      import->source.name);
    return true;
}
