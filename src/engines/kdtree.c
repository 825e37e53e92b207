/* Arrays of arrays: each cell trades its facets for their classes, and a dictionary finds equal cells. It
 * is the plainest way to the same classes, and uses no matrix library. The time is linear in the terms,
 * and all of them lie in memory. */
#include "engines/in_memory.h"

static bool replace_facets(const cw_factors *factors, cw_dictionary *dictionary) {
    for (size_t cell = 0; cell < factors->delta.ends.count; cell++) {
        const uint64_t *facets = cw_list_items(&factors->delta, cell);
        for (size_t i = 0; i < cw_list_size(&factors->delta, cell); i++) {
            uint64_t class = factors->map.items.items[cw_term_cell(facets[i])];
            int sign = cw_term_is_negative(facets[i]) == cw_term_is_negative(class) ? 1 : -1;
            if (class != CW_NONE)
                CW_TRY(cw_dictionary_add(dictionary, cw_term_cell(class), sign));
        }
        CW_TRY(cw_dictionary_end_row(dictionary));
    }
    return true;
}

static bool label_cells(cw_labelling *labelling) {
    return cw_label_cells_in_memory(labelling, replace_facets);
}

const cw_engine cw_kdtree_engine = {
    .name = "kdtree", .label_vertices = cw_label_vertices_in_memory, .label_cells = label_cells};
