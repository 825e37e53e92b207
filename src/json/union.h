/* The members that several files have at their top, as one object. The first value of a name stays. */
#pragma once

#include "base/warnings.h"
#include "json/value.h"

enum { CW_JSON_UNION_LIMIT = 1000 };

typedef struct {
    cw_span key, value;
} cw_json_pair;

/* A zeroed union is empty. */
typedef struct {
    CW_ARRAY(cw_json_pair) members;
    cw_arena arena;
} cw_json_union;

void cw_json_union_free(cw_json_union *all);

/* Warns of a member that it leaves out, because the name has another value or there are too many. */
bool cw_json_union_add(cw_json_union *all, const cw_json *member, cw_warnings *warnings);

/* Appends the members, as cw_json_put_members does. */
void cw_json_union_put(const cw_json_union *all, cw_text *text);
