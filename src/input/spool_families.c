/* Finds the families of spooled features, whose members may lie anywhere in the file, and decides which
 * are dropped. Sorting the hashes of ids brings each reference next to the feature that it names; the
 * families are the components of those links. A file without relatives costs nothing here. */
#include "base/progress.h"
#include "external/components.h"
#include "input/spool_parts.h"
#include "model/family.h"

#define IS_REFERENCE ((uint64_t)1 << 63) /* sorts after the features that bear the name */

enum { PARTS_FOR_NAMES = 2 }; /* of the available memory */

static bool sort_names(void *sorter, cw_job *job, cw_list_batch *names) {
    (void)job;
    for (size_t i = 0; i < names->ends.count; i++) {
        const uint64_t *hashes = cw_list_items(names, i);
        uint64_t feature = names->first + i;
        if (hashes[0] != CW_NONE)
            CW_TRY(cw_sorter_add(sorter, hashes[0], feature, "", 0));
        for (size_t k = 1; k < cw_list_size(names, i); k++)
            CW_TRY(cw_sorter_add(sorter, hashes[k], feature | IS_REFERENCE, "", 0));
    }
    return true;
}

/* Ids with the same hash would only put two families into one. */
static bool find_links(cw_spool *spool, cw_column *links) {
    CW_AUTO_SORTER *names = cw_sorter_open(spool->space, PARTS_FOR_NAMES);
    CW_TRY(names);
    CW_TRY(cw_spool_walk(spool, &spool->given[CW_SPOOL_NAMES], 1, 1, sort_names, names));
    cw_sorted bearer = {.major = CW_NONE};
    cw_sorted name;
    while (cw_sorter_next(names, &name)) {
        if (!name.found)
            return cw_column_flush(links);
        if (!(name.minor & IS_REFERENCE) && name.major != bearer.major)
            bearer = name;
        else if (name.minor & IS_REFERENCE && name.major == bearer.major)
            CW_TRY(cw_column_append(links, 1, (uint64_t[]){bearer.minor, name.minor & ~IS_REFERENCE}));
    }
    return false;
}

bool cw_spool_link_families(cw_spool *spool) {
    const cw_lists *names = &spool->given[CW_SPOOL_NAMES];
    bool has_relatives = cw_item_count(names) > cw_list_count(names);
    if (!has_relatives)
        return true;
    CW_AUTO_COLUMN links = {0};
    CW_TRY(cw_column_open_scratch(&links, spool->space, CW_INTEGERS(2)));
    CW_TRY(find_links(spool, &links));
    return cw_components(spool->space, cw_list_count(names), &links.view, &spool->roots);
}

static void free_family(cw_spool_family *family) {
    cw_free(family->features.items);
    cw_free(family->keep.items);
    cw_free(family->meets_box.items);
    cw_arena_free(&family->arena);
}

static bool add_member(cw_spool_family *family, cw_sorted sorted, bool with_corners) {
    cw_spool_label label;
    cw_feature feature;
    memcpy(&label, sorted.data, sizeof label);
    size_t corner_bytes = with_corners ? label.corner_count * sizeof(uint64_t) : 0;
    cw_span bytes = {.size = sorted.size - corner_bytes};
    uint64_t *corners = cw_arena_copy(&family->arena, (const char *)sorted.data + bytes.size, corner_bytes);
    bytes.data = cw_arena_copy(&family->arena, sorted.data, bytes.size);
    CW_TRY(corners);
    CW_TRY(bytes.data);
    CW_TRY(cw_spool_unpack(bytes, &family->arena, &label, &feature));
    for (size_t i = 0; i < feature.geometry_count; i++) {
        feature.geometries[i].corners = corners;
        corners += feature.geometries[i].role == CW_LOOSE ? 0 : feature.geometries[i].corner_count;
    }
    feature.number = sorted.minor;
    CW_TRY(cw_push(&family->features, feature));
    CW_TRY(cw_push(&family->keep, label.keep));
    return cw_push(&family->meets_box, label.meets_box);
}

bool cw_spool_each_family(cw_sorter *sorter, bool with_corners, cw_spool_family_step step, void *context) {
    CW_SCOPED(free_family) cw_spool_family family = {0};
    cw_sorted next;
    CW_TRY(cw_sorter_next(sorter, &next));
    while (next.found) {
        for (uint64_t root = next.major; next.found && next.major == root;)
            CW_TRY(add_member(&family, next, with_corners) && cw_sorter_next(sorter, &next));
        CW_TRY(step(context, &family));
        CW_TRY(cw_progress_advance(0));
        family.features.count = 0;
        family.keep.count = 0;
        family.meets_box.count = 0;
        cw_arena_clear(&family.arena);
    }
    return true;
}

typedef struct {
    cw_scatter dropped;
    bool any;
} dropped_features;

static void close_dropped(dropped_features *all) { cw_scatter_close(&all->dropped); }

static bool judge_family(void *context, cw_spool_family *members) {
    dropped_features *all = context;
    size_t count = members->features.count;
    uint64_t *numbers = cw_arena_array(&members->arena, uint64_t, count);
    CW_TRY(numbers);
    for (size_t i = 0; i < count; i++)
        numbers[i] = members->features.items[i].number;
    CW_TRY(cw_family_prune(&(cw_family){.count = count, .features = members->features.items},
                           members->keep.items, &members->arena));
    bool meets_box = false;
    for (size_t i = 0; i < count; i++)
        meets_box |= members->keep.items[i] && members->meets_box.items[i];
    for (size_t i = 0; i < count; i++) {
        if (meets_box && members->keep.items[i])
            continue;
        all->any = true;
        CW_TRY(cw_scatter_put(&all->dropped, cw_bins_lane(all->dropped.bins, 0), numbers[i], 0));
    }
    return true;
}

bool cw_spool_judge_families(cw_spool *spool, cw_sorter *outlines) {
    uint64_t count = cw_list_count(spool->chosen);
    CW_SCOPED(close_dropped) dropped_features all = {0};
    CW_TRY(cw_scatter_open(&all.dropped, spool->space, count, 1, count));
    CW_TRY(cw_spool_each_family(outlines, false, judge_family, &all));
    if (!all.any)
        return true;
    CW_TRY(cw_column_open_scratch(&spool->dropped, spool->space, CW_INTEGERS(1)));
    return cw_scatter_into(&all.dropped, &spool->dropped);
}
