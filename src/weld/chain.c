/* Replaces the facets of chains by their classes, which is the product Δp·Pp before equal terms are added
 * up. The join has the map's entries in the order of the facets, so this is one pass without a search. */
#include "weld/chain.h"

#include "base/vector.h"

CW_VECTORISED bool cw_merge_facets(const cw_labelling *labelling, cw_list_batch *batch) {
    CW_AUTO cw_words mapped = {0};
    uint64_t *items = batch->items.items;
    size_t count = batch->items.count;
    CW_TRY(cw_join_load(&labelling->facets, batch->first_item, count, items, &mapped));
    if (labelling->dimension == 1) {
        for (size_t i = 0; i < count; i++)
            items[i] = cw_term_cell(mapped.items[i]);
        return true;
    }
    uint64_t sign_kept = cw_term(0, cw_is_oriented(labelling->complex)); /* a mask */
    for (size_t i = 0; i < count; i++)
        items[i] = mapped.items[i] == CW_NONE ? CW_NONE : mapped.items[i] ^ (items[i] & sign_kept);
    return true;
}
