/* Takes members, strings and numbers out of parsed JSON, and says in an error what it expected. */
#pragma once

#include "json/tree.h"

bool cw_json_equals_unescaped(const cw_json *string, const char *text);

/* Is the value this string? */
static inline bool cw_json_is(const cw_json *value, const char *text) {
    return cw_json_is_string(value) && (value->has_escapes ? cw_json_equals_unescaped(value, text)
                                                           : cw_span_is(cw_json_inside(value), text));
}

/* The first member of this name; NULL if there is none or `object` is no object. Takes linear time. */
const cw_json *cw_json_get(const cw_json *object, const char *name);

/* The position of a string among `names`, or -1. A list of names ends with an empty span. */
int cw_json_find(const cw_json *value, const cw_span *names);
#define CW_NAME(literal)                                                                                     \
    { literal, sizeof(literal) - 1 }

/* Sets found[i] to the member called names[i], or NULL, and fails if one comes twice. The other members
 * are added to `others`, which may be NULL, as by cw_json_put_member. */
bool cw_json_pick(const cw_json *object, const cw_span *names, const cw_json **found, cw_text *others);

/* A string's content, borrowed from the text or else from the arena; it has no NUL after it. Half of a
 * surrogate pair fails, except for those that cw_json_put_string makes of stray bytes. */
bool cw_json_string(const cw_json *value, cw_arena *arena, cw_span *content);

/* A finite number, and a whole number from 0 to 2^53. Anything else fails. */
bool cw_json_real(const cw_json *value, double *real);
bool cw_json_index(const cw_json *value, uint64_t *index);

/* Fails as "expected WHAT, but found …". The value may be NULL. */
void cw_json_set_unexpected(const cw_json *value, const char *what);
#define cw_json_fail(value, what) (cw_json_set_unexpected(value, what), cw_failed())
