/* Counts of names, in the order of their first use. A zeroed tally is empty. */
#pragma once

#include "base/arena.h"

/* Names after so many different ones share one last row, whose name is empty. */
enum { CW_GML_TALLY_NAMES = 40 };

typedef struct {
    struct {
        cw_span name;
        uint64_t count;
    } rows[CW_GML_TALLY_NAMES + 1];
    size_t count;
    cw_arena arena;
} cw_gml_tally;

bool cw_gml_tally_add(cw_gml_tally *tally, cw_span name, uint64_t count);

/* Adds all of `part`, and empties it. */
bool cw_gml_tally_take(cw_gml_tally *tally, cw_gml_tally *part);

void cw_gml_tally_free(cw_gml_tally *tally);
