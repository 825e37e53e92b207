/* A short cut for the attributes of most features. */
#pragma once

#include "json/value.h"

enum { CW_MOST_FLAT_MEMBERS = 256 };

typedef struct {
    cw_json nodes[1 + 2 * CW_MOST_FLAT_MEMBERS];
} cw_flat_object;

/* The root that cw_json_parse would give, for text that is known to be valid JSON. It is NULL, which is no
 * failure, unless the text is an object without escapes, inner objects or arrays. */
const cw_json *cw_json_split_flat(cw_flat_object *object, cw_span text);
