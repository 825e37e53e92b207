/* Which of the tables that the options name have been met, in an import of several sources. */
#pragma once

#include "base/text.h"

/* Start with the names. */
typedef struct {
    const char *const *names;
    size_t count;
    cw_words found; /* the indices of those that were met */
    cw_text others; /* the first few other names, for a message */
} cw_table_search;

void cw_table_search_free(cw_table_search *search);

/* Notes that some source has this table. Names match in any case. */
bool cw_table_search_meet(cw_table_search *search, cw_span table, bool *is_wanted);

bool cw_table_search_has_met(const cw_table_search *search, size_t index);
