#include "result/pieces.h"

#include "flow/gather.h"
#include "model/segments.h"

static bool apply_map(const cw_store *store, const cw_column *map, uint64_t *terms, size_t count) {
    CW_AUTO uint64_t *mapped = cw_allocate(count * sizeof *mapped);
    CW_TRY(mapped && cw_gather(&store->space, &map->view, terms, count, 1, mapped));
    uint64_t sign_kept = store->manifest.orientation != CW_UNORIENTED;
    for (size_t i = 0; i < count; i++)
        terms[i] = mapped[i] == CW_NONE ? CW_NONE : mapped[i] ^ (terms[i] & sign_kept);
    return true;
}

bool cw_follow_split(const cw_store *store, unsigned dimension, uint64_t *terms, size_t count) {
    return !store->manifest.is_split || apply_map(store, &store->split[dimension].map, terms, count);
}

bool cw_edge_pieces(const cw_store *store, const uint64_t *terms, size_t count, cw_list_batch *pieces,
                    cw_words *starts) {
    CW_AUTO cw_words bounds = {0};
    cw_bounds_view segments = cw_bounds_of(&store->segment_ends);
    CW_TRY(cw_resize(&bounds, 2 * count) &&
           cw_gather(&store->space, &segments.view, terms, count, 1, bounds.items));
    CW_TRY(cw_list_segments(store, terms, count, bounds.items, pieces));
    const cw_words *items = &pieces->items;
    if (starts) {
        CW_TRY(cw_resize(starts, 2 * items->count));
        CW_TRY(cw_gather(&store->space, &store->split[1].input.items.view, items->items, items->count, 1,
                         starts->items));
        starts->count = items->count;
        for (size_t i = 0; i < items->count; i++)
            starts->items[i] = starts->items[2 * i + cw_term_is_negative(items->items[i])];
    }
    return apply_map(store, &store->split[1].map, items->items, items->count);
}
