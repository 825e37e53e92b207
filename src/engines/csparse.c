/* The product Δp·Pp with CSparse, then equal rows. It is the published formula as it stands, to hold the
 * stream engine against. CSparse packs columns, so this computes Ppᵀ·Δpᵀ. Both factors and the product lie
 * in memory. */
#include "engines/in_memory.h"

static bool multiply(const cw_factors *factors, cw_dictionary *dictionary) {
    CW_AUTO_SPARSE *delta = cw_sparse_transpose_of(&factors->delta, factors->map.ends.count);
    CW_AUTO_SPARSE *map = cw_sparse_transpose_of(&factors->map, factors->classes);
    CW_TRY(delta && map);
    CW_AUTO_SPARSE *product = cw_sparse_checked(cs_dl_multiply(map, delta));
    CW_TRY(product);
    for (cs_long_t cell = 0; cell < product->n; cell++) {
        for (cs_long_t at = product->p[cell]; at < product->p[cell + 1]; at++)
            CW_TRY(cw_dictionary_add(dictionary, (uint64_t)product->i[at], (int64_t)product->x[at]));
        CW_TRY(cw_dictionary_end_row(dictionary));
    }
    return true;
}

static bool label_cells(cw_labelling *labelling) { return cw_label_cells_in_memory(labelling, multiply); }

const cw_engine cw_csparse_engine = {
    .name = "csparse", .label_vertices = cw_label_vertices_in_memory, .label_cells = label_cells};
