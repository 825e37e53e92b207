/* JSON has no NaN or Infinity, but Python and GDAL write them. Files are read as if they said null. */
#pragma once

#include "base/warnings.h"
#include "json/value.h"

typedef struct {
    uint64_t count;
    cw_span first; /* in the text as it was given */
} cw_json_nonfinite;

/* Like cw_json_parse, and tells which words it has taken as null. If there are any, the nodes borrow from the
 * tree. A failure moves `line` on from where the text starts to the fault. */
const cw_json *cw_json_parse_lenient(cw_json_tree *tree, cw_span text, cw_json_nonfinite *words,
                                     uint64_t *line);

void cw_json_warn_of_nonfinite(cw_warnings *warnings, uint64_t count);
