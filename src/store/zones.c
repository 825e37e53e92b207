/* Tests blocks against a set of zones. A block's outline bounds each of its fields, so the test reads 256
 * bytes of a block, and may say yes for one that holds none of the numbers. */
#include "store/zones.h"

bool cw_zones_open(cw_zones *zones, uint64_t end, unsigned shift) {
    size_t count = (end >> shift) + 1;
    *zones = (cw_zones){.count = count, .shift = shift};
    zones->marked = cw_allocate_zeroed(count * sizeof *zones->marked);
    return zones->marked != NULL;
}

static bool meets_field(const cw_zones *zones, const cw_block *block, unsigned field) {
    int64_t least;
    int64_t greatest;
    cw_block_range(block, field, &least, &greatest);
    if (greatest < 0)
        return false; /* all are CW_NONE */
    size_t first = (uint64_t)CW_MAX(least, 0) >> zones->shift;
    size_t last = (uint64_t)greatest >> zones->shift;
    for (size_t zone = first; zone <= last && zone < zones->count; zone++)
        if (cw_zones_have(zones, zone << zones->shift))
            return true;
    return false;
}

bool cw_zones_meet(const cw_zones *zones, const cw_column *column, uint64_t first, uint64_t end, bool *meet) {
    *meet = false;
    uint64_t end_block = CW_DIVIDE_UP(end, (uint64_t)1 << column->block_shift);
    for (uint64_t index = first >> column->block_shift; index < end_block && !*meet; index++) {
        cw_block block;
        CW_TRY(cw_column_outline(column, index, &block));
        for (unsigned field = 0; field < block.shape.fields; field++)
            *meet |= meets_field(zones, &block, field);
    }
    return true;
}
