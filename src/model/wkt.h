/* Just enough of the well-known text of reference systems, versions 1 and 2, to find codes and units. */
#pragma once

#include "base/text.h"

/* KEYWORD[content], or a plain value, which has no keyword. Both borrow from the text. */
typedef struct {
    cw_span keyword, content;
} cw_wkt;

/* Takes the next node from a list of them, such as the content of another. False at its end. */
bool cw_wkt_next(cw_span *list, cw_wkt *node);

/* `keywords` are separated by spaces. */
bool cw_wkt_is(cw_wkt node, const char *keywords);

/* The first node right below `parent` that has one of the keywords. */
bool cw_wkt_find(cw_wkt parent, const char *keywords, cw_wkt *node);

/* The value at this position right below `parent`, without quotes; empty if there is none. */
cw_span cw_wkt_value(cw_wkt parent, unsigned position);
