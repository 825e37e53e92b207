#include "store/zones.h"

bool cw_zones_open(cw_zones *zones, uint64_t end, unsigned shift) {
    size_t count = (end >> shift) + 1;
    *zones = (cw_zones){cw_allocate_zeroed(count * sizeof *zones->marked), count, shift};
    return zones->marked != NULL;
}

static bool meets_field(const cw_zones *zones, const cw_block *block, unsigned field) {
    int64_t least, greatest;
    cw_block_range(block, field, &least, &greatest);
    size_t end = greatest < 0 ? 0 : CW_MIN(((uint64_t)greatest >> zones->shift) + 1, zones->count);
    for (size_t zone = (uint64_t)CW_MAX(least, 0) >> zones->shift; zone < end; zone++)
        if (cw_zones_have(zones, zone << zones->shift))
            return true;
    return false;
}

bool cw_zones_meet(const cw_zones *zones, const cw_column *column, uint64_t first, uint64_t end, bool *meet) {
    *meet = false;
    for (uint64_t index = first >> column->block_shift; !*meet && index << column->block_shift < end;
         index++) {
        cw_block block;
        CW_TRY(cw_column_outline(column, index, &block));
        for (unsigned field = 0; field < block.shape.fields; field++)
            *meet |= meets_field(zones, &block, field);
    }
    return true;
}
