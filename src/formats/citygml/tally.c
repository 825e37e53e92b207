/* Counts names in a short list, which is searched from its start. */
#include "formats/citygml/tally.h"

bool cw_gml_tally_add(cw_gml_tally *tally, cw_span name, uint64_t count) {
    size_t row = 0;
    while (row < CW_MIN(tally->count, CW_GML_TALLY_NAMES) && !cw_span_equal(tally->rows[row].name, name))
        row++;
    if (row == tally->count) {
        if (row == CW_GML_TALLY_NAMES)
            name.size = 0;
        CW_TRY(cw_arena_keep(&tally->arena, &name));
        tally->rows[row].name = name;
        tally->rows[row].count = 0;
        tally->count++;
    }
    tally->rows[row].count += count;
    return true;
}

bool cw_gml_tally_take(cw_gml_tally *tally, cw_gml_tally *part) {
    for (size_t row = 0; row < part->count; row++)
        CW_TRY(cw_gml_tally_add(tally, part->rows[row].name, part->rows[row].count));
    part->count = 0;
    cw_arena_clear(&part->arena);
    return true;
}

void cw_gml_tally_free(cw_gml_tally *tally) {
    cw_arena_free(&tally->arena);
    tally->count = 0;
}
