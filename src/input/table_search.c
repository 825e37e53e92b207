/* Sheets often lack a table, so a name is wrong only if no source has it. The lists are as short as a command
 * line, and are searched from end to end. */
#include "input/table_search.h"

enum { LONGEST_LIST = 200 }; /* bytes */

void cw_table_search_free(cw_table_search *search) {
    cw_free(search->found.items);
    cw_free(search->others.items);
}

bool cw_table_search_has_met(const cw_table_search *search, size_t index) {
    for (size_t i = 0; i < search->found.count; i++)
        if (search->found.items[i] == index)
            return true;
    return false;
}

static bool list_other(cw_text *others, cw_span table) {
    CW_AUTO cw_text entry = {0};
    cw_put_format(&entry, " \"%.*s\"", CW_SHOW(table));
    CW_TRY(cw_text_string(&entry));
    CW_TRY(cw_text_string(others));
    if (others->count < LONGEST_LIST && !strstr(others->items, entry.items))
        cw_put(others, entry.items);
    return true;
}

bool cw_table_search_meet(cw_table_search *search, cw_span table, bool *is_wanted) {
    *is_wanted = false;
    for (size_t i = 0; i < search->count; i++) {
        if (!cw_span_is_any_case(table, search->names[i]))
            continue;
        *is_wanted = true;
        if (!cw_table_search_has_met(search, i))
            CW_TRY(cw_push(&search->found, i));
    }
    return *is_wanted || list_other(&search->others, table);
}
