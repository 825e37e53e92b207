/* Puts copied features together into families again. Their corners become vertices of their own, as those of
 * a map do, since the merge finds what is shared. It holds one family in memory. */
#include "input/copies.h"

#include <assert.h>

#include "model/family.h"
#include "model/revision.h"
#include "json/feature.h"

void cw_waiting_copies_free(cw_waiting_copies *waiting) {
    cw_free(waiting->members.items);
    cw_arena_free(&waiting->arena);
    *waiting = (cw_waiting_copies){0};
}

static bool restore(cw_copy copy, cw_import *import, cw_arena *arena, cw_feature *feature) {
    CW_TRY(cw_snapshot_restore(copy.snapshot, arena, feature));
    feature->layer = copy.layer;
    feature->revision = copy.revision;
    CW_TRY(cw_feature_revise(feature, arena));
    if (cw_revises(copy.revision, CW_REVISES_GEOMETRY))
        import->has_new_geometry = true;
    for (size_t i = 0; i < feature->geometry_count; i++)
        feature->geometries[i].corners = NULL;
    return true;
}

static bool forget_absent_relatives(cw_family family, cw_import *import, cw_arena *arena) {
    uint64_t count;
    CW_TRY(cw_family_forget_strangers(family, arena, &count));
    cw_warn_count(cw_store_warnings(import->store),
                  "left out # reference{|s} to relatives that were not added along with their feature",
                  count);
    return true;
}

bool cw_finish_copies(cw_waiting_copies *waiting, cw_chunk *chunk) {
    size_t family_size = waiting->members.count;
    if (family_size == 0)
        return true;
    cw_arena *arena = &waiting->arena;
    cw_family family = {.features = cw_arena_array(arena, cw_feature, family_size)};
    CW_TRY(family.features);
    for (size_t i = 0; i < family_size; i++)
        if (waiting->members.items[i].snapshot.size > 0)
            CW_TRY(
                restore(waiting->members.items[i], chunk->import, arena, &family.features[family.count++]));
    if (family.count < family_size)
        CW_TRY(forget_absent_relatives(family, chunk->import, arena));
    CW_TRY(cw_json_drop_revised_extents(family, arena));
    CW_TRY(cw_family_revise_ids(family, arena));
    for (size_t i = 0; i < family.count; i++)
        family.features[i].revision = (cw_span){0};
    CW_TRY(cw_chunk_add_family(chunk, family));
    waiting->members.count = 0;
    cw_arena_clear(arena);
    return true;
}

bool cw_add_copy(cw_waiting_copies *waiting, cw_copy copy, cw_chunk *chunk) {
    assert(copy.member < copy.family_size);
    bool is_same_family = waiting->family == copy.family && waiting->members.count == copy.family_size;
    bool comes_again =
        is_same_family && copy.is_asked_for && waiting->members.items[copy.member].is_asked_for;
    if (!is_same_family || comes_again) {
        CW_TRY(cw_finish_copies(waiting, chunk));
        waiting->family = copy.family;
        CW_TRY(cw_resize(&waiting->members, copy.family_size));
        memset(waiting->members.items, 0, copy.family_size * sizeof copy);
    }
    if (waiting->members.items[copy.member].is_asked_for)
        return true;
    CW_TRY(cw_arena_keep(&waiting->arena, &copy.snapshot));
    CW_TRY(cw_arena_keep(&waiting->arena, &copy.revision));
    CW_TRY(cw_arena_keep(&waiting->arena, &copy.layer));
    waiting->members.items[copy.member] = copy;
    return true;
}
