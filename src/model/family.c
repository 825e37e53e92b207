/* Keeps the references within a family true when features are dropped, grouped or renamed. A family can be
 * a whole file, so ids are found in an index that is sorted by hash: each change costs a sort of the
 * family, and a binary search for each reference. */
#include "model/family.h"

#include <assert.h>

#include "base/hash.h"
#include "base/search.h"

typedef struct {
    cw_family family;
    cw_pair *by_hash;
} id_index;

static bool index_ids(id_index *index, cw_family family, cw_arena *arena) {
    *index = (id_index){.family = family, .by_hash = cw_arena_array(arena, cw_pair, family.count)};
    CW_TRY(index->by_hash);
    for (size_t i = 0; i < family.count; i++) {
        cw_span id = family.features[i].id;
        index->by_hash[i] = (cw_pair){.key = cw_hash(id.data, id.size, 0), .value = i};
    }
    cw_sort_pairs(index->by_hash, family.count);
    return true;
}

/* The first feature with this id, or the family's count. */
static size_t find_id(const id_index *index, cw_span id) {
    uint64_t hash = cw_hash(id.data, id.size, 0);
    size_t low = cw_lower_bound_of_keys(index->by_hash, index->family.count, hash);
    for (; low < index->family.count && index->by_hash[low].key == hash; low++)
        if (cw_span_equal(index->family.features[index->by_hash[low].value].id, id))
            return index->by_hash[low].value;
    return index->family.count;
}

static bool is_orphan(const id_index *index, const bool *keep, const cw_feature *feature) {
    bool lost_its_whole = false;
    for (size_t i = 0; i < feature->parents.count; i++) {
        size_t parent = find_id(index, feature->parents.ids[i]);
        bool in_family = parent < index->family.count;
        if (in_family && cw_span_is(index->family.features[parent].type, "CityObjectGroup"))
            continue;
        if (!in_family || keep[parent])
            return false;
        lost_its_whole = true;
    }
    return lost_its_whole;
}

static void forget_dropped(const id_index *index, const bool *keep, cw_relatives *relatives) {
    size_t kept = 0;
    for (size_t i = 0; i < relatives->count; i++) {
        size_t relative = find_id(index, relatives->ids[i]);
        if (relative == index->family.count || keep[relative])
            relatives->ids[kept++] = relatives->ids[i];
    }
    relatives->count = kept;
}

bool cw_family_prune(cw_family *family, bool *keep, cw_arena *arena) {
    id_index index;
    size_t *dropped = cw_arena_array(arena, size_t, family->count);
    size_t dropped_count = 0;
    size_t kept = 0;
    CW_TRY(dropped);
    CW_TRY(index_ids(&index, *family, arena));
    for (size_t i = 0; i < family->count; i++)
        if (!keep[i])
            dropped[dropped_count++] = i;
    for (size_t next = 0; next < dropped_count; next++) {
        cw_relatives children = family->features[dropped[next]].children;
        for (size_t i = 0; i < children.count; i++) {
            size_t child = find_id(&index, children.ids[i]);
            if (child < family->count && keep[child] && is_orphan(&index, keep, &family->features[child])) {
                assert(dropped_count < family->count);
                keep[child] = false;
                dropped[dropped_count++] = child;
            }
        }
    }
    for (size_t i = 0; i < family->count; i++) {
        forget_dropped(&index, keep, &family->features[i].parents);
        forget_dropped(&index, keep, &family->features[i].children);
    }
    for (size_t i = 0; i < family->count; i++)
        if (keep[i])
            family->features[kept++] = family->features[i];
    family->count = kept;
    return true;
}

static void forget_strangers(const id_index *index, cw_relatives *relatives, uint64_t *count) {
    size_t kept = 0;
    for (size_t i = 0; i < relatives->count; i++)
        if (find_id(index, relatives->ids[i]) < index->family.count)
            relatives->ids[kept++] = relatives->ids[i];
    *count += relatives->count - kept;
    relatives->count = kept;
}

bool cw_family_forget_strangers(cw_family family, cw_arena *arena, uint64_t *count) {
    id_index index;
    CW_TRY(index_ids(&index, family, arena));
    *count = 0;
    for (size_t i = 0; i < family.count; i++) {
        forget_strangers(&index, &family.features[i].parents, count);
        forget_strangers(&index, &family.features[i].children, count);
    }
    return true;
}

static bool add_parent(cw_feature *child, cw_span parent, cw_arena *arena) {
    cw_relatives *parents = &child->parents;
    for (size_t i = 0; i < parents->count; i++)
        if (cw_span_equal(parents->ids[i], parent))
            return true;
    cw_span *ids = cw_arena_array(arena, cw_span, parents->count + 1);
    CW_TRY(ids);
    for (size_t i = 0; i < parents->count; i++)
        ids[i] = parents->ids[i];
    ids[parents->count] = parent;
    *parents = (cw_relatives){.count = parents->count + 1, .ids = ids};
    return true;
}

bool cw_family_link_groups(cw_family family, cw_arena *arena) {
    id_index index = {0};
    for (size_t i = 0; i < family.count; i++) {
        const cw_feature *group = &family.features[i];
        if (!cw_span_is(group->type, "CityObjectGroup"))
            continue;
        if (!index.by_hash)
            CW_TRY(index_ids(&index, family, arena));
        for (size_t k = 0; k < group->children.count; k++) {
            size_t child = find_id(&index, group->children.ids[k]);
            if (child < family.count)
                CW_TRY(add_parent(&family.features[child], group->id, arena));
        }
    }
    return true;
}

static void follow_new_ids(const id_index *index, const cw_span *new_ids, cw_relatives relatives) {
    for (size_t i = 0; i < relatives.count; i++) {
        size_t relative = find_id(index, relatives.ids[i]);
        if (relative < index->family.count)
            relatives.ids[i] = new_ids[relative];
    }
}

bool cw_family_set_ids(cw_family family, const cw_span *new_ids, cw_arena *arena) {
    id_index index;
    CW_TRY(index_ids(&index, family, arena));
    for (size_t i = 0; i < family.count; i++) {
        follow_new_ids(&index, new_ids, family.features[i].parents);
        follow_new_ids(&index, new_ids, family.features[i].children);
    }
    for (size_t i = 0; i < family.count; i++)
        family.features[i].id = new_ids[i];
    return true;
}

bool cw_family_rename(cw_family family, const uint64_t *suffixes, cw_arena *arena) {
    cw_span *new_ids = cw_arena_array(arena, cw_span, family.count);
    CW_TRY(new_ids);
    CW_AUTO cw_text id = {0};
    for (size_t i = 0; i < family.count; i++) {
        new_ids[i] = family.features[i].id;
        if (suffixes[i] < 2)
            continue;
        cw_put_span(&id, new_ids[i]);
        cw_put_format(&id, "-%lu", suffixes[i]);
        CW_TRY(cw_arena_take(arena, &id, &new_ids[i]));
        family.features[i].id_is_number = false;
    }
    return cw_family_set_ids(family, new_ids, arena);
}
