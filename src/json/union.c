/* Unites the top-level members of several files, for an output that has each name once. Values are
 * compared as compact text, since they are only passed on. Names are searched in a list, which a limit
 * keeps short. */
#include "json/union.h"

#include "json/write.h"

void cw_json_union_free(cw_json_union *all) {
    cw_free(all->members.items);
    cw_arena_free(&all->arena);
    *all = (cw_json_union){0};
}

bool cw_json_union_add(cw_json_union *all, const cw_json *member, cw_warnings *warnings) {
    CW_AUTO cw_text text = {0};
    cw_json_put_compact(&text, member->text);
    CW_TRY(!text.failed);
    cw_json_pair added = {.key = cw_json_key(member)->text};
    for (size_t i = 0; i < all->members.count; i++) {
        if (!cw_span_equal(all->members.items[i].key, added.key))
            continue;
        if (!cw_span_equal(all->members.items[i].value, cw_text_span(&text)))
            cw_warn(warnings,
                    "the inputs differ in members that a file has once, and the first value is written", 1, i,
                    added.key);
        return true;
    }
    if (all->members.count == CW_JSON_UNION_LIMIT) {
        cw_warn_about(warnings,
                      "the inputs have too many different top-level members, so # {is|are} left out",
                      added.key);
        return true;
    }
    CW_TRY(cw_arena_keep(&all->arena, &added.key));
    CW_TRY(cw_arena_take(&all->arena, &text, &added.value));
    return cw_push(&all->members, added);
}

void cw_json_union_put(const cw_json_union *all, cw_text *text) {
    for (size_t i = 0; i < all->members.count; i++) {
        cw_json_put_members(text, all->members.items[i].key);
        cw_put_char(text, ':');
        cw_put_span(text, all->members.items[i].value);
    }
}
