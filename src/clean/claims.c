/* The areas of the overlaps are sorted by feature and summed beside the drawing, which tells the features
 * that lie wholly under others. A join then brings each feature's claim to its overlaps, in whatever order
 * those lie. */
#include "clean/claims.h"

#include "base/progress.h"

/* A plot that pokes out of its neighbour by a sliver lies under it all the same. */
#define SHARE_OF_BURIED 0.99

enum { SORTER_PARTS = 8, CLAIM_WORDS = sizeof(cw_claim) / sizeof(uint64_t) };

typedef struct {
    const cw_map *map;
    cw_claims *claims;
    cw_sorter *overlaps;
    cw_sorted next;
} claiming;

static bool list_features(void *context, cw_range range, cw_list_batch *faults) {
    const claiming *work = context;
    CW_AUTO_BATCH features = {0};
    for (size_t i = 0; i < faults->ends.count; i++) {
        cw_fault fault = cw_fault_in(faults, i);
        for (size_t k = 0; fault.head.kind == CW_OVERLAP && k < fault.head.label_count; k++) {
            uint64_t feature = cw_feature_of_label(fault.labels[k]);
            CW_TRY(cw_push(&features.items, feature));
            CW_TRY(cw_sorter_add(work->overlaps, feature, cw_bits(fault.head.area), NULL, 0));
        }
        CW_TRY(cw_list_close(&features));
    }
    CW_TRY(cw_gate_enter(range.job, 0));
    cw_lists_reserve(&work->claims->features, &features);
    cw_gate_leave(range.job, 0);
    return cw_lists_write(&work->claims->features, &features);
}

static bool make_claims(void *context, cw_range range, cw_list_batch *figures) {
    claiming *work = context;
    size_t count = cw_range_size(range);
    CW_AUTO double *overlapped = cw_allocate_zeroed(count * sizeof *overlapped);
    CW_AUTO_POINTER(cw_claim) claims = cw_allocate_zeroed(count * sizeof *claims);
    CW_TRY(overlapped && claims);
    CW_TRY(cw_gate_enter(range.job, 0));
    while (work->next.found && work->next.major < range.end) {
        overlapped[work->next.major - range.first] += cw_real(work->next.minor);
        CW_TRY(cw_sorter_next(work->overlaps, &work->next));
    }
    cw_gate_leave(range.job, 0);

    for (size_t i = 0; i < count; i++) {
        for (cw_path_cursor ring = cw_paths_in(figures, i); cw_next_path(&ring);)
            claims[i].area += cw_ruler_ring_area(&work->map->ruler, ring.points, ring.count - 1);
        claims[i].is_buried = overlapped[i] >= SHARE_OF_BURIED * claims[i].area;
    }
    return cw_column_write(&work->claims->claims, range.first, count, claims);
}

static bool fill_tables(cw_claims *claims, const cw_map *map, const cw_lists *faults) {
    CW_AUTO_SORTER *overlaps = cw_sorter_open(map->space, SORTER_PARTS);
    CW_TRY(overlaps);
    claiming work = {.map = map, .claims = claims, .overlaps = overlaps};
    cw_progress_expect(cw_list_count(faults) + cw_figure_count(&map->polygons));
    CW_TRY(cw_lists_in_chunks(map->space, faults, 0, list_features, &work));
    CW_TRY(cw_lists_flush(&claims->features));
    if (cw_item_count(&claims->features) == 0)
        return true;
    CW_TRY(cw_sorter_next(overlaps, &work.next));
    cw_column_reserve(&claims->claims, cw_figure_count(&map->polygons));
    CW_TRY(cw_lists_in_chunks(map->space, &map->polygons.figures, 0, make_claims, &work));
    return cw_column_flush(&claims->claims);
}

bool cw_claims_open(cw_claims *claims, const cw_map *map, const cw_lists *faults) {
    CW_TRY(cw_lists_open_scratch(&claims->features, map->space));
    CW_TRY(cw_column_open_scratch(&claims->claims, map->space, CW_INTEGERS(CLAIM_WORDS)));
    CW_TRY(fill_tables(claims, map, faults));
    return cw_join_open(&claims->joined, map->space, &claims->features.items.view, 0, CW_PLAIN_KEYS,
                        &claims->claims.view);
}

void cw_claims_close(cw_claims *claims) {
    cw_join_close(&claims->joined);
    cw_lists_close(&claims->features);
    cw_column_close(&claims->claims);
}

bool cw_claims_load(const cw_claims *claims, cw_range range, cw_words *rows) {
    CW_AUTO_BATCH features = {0};
    CW_TRY(cw_lists_read(&claims->features, range.first, cw_range_size(range), &features));
    return cw_join_load(&claims->joined, features.first_item, features.items.count, features.items.items,
                        rows);
}
