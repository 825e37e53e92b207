/* Turns the memory that is left into the sizes with which stages plan.
 *
 * One pass over a disk can sort as many blocks as memory holds, each run as long as memory. So memory is
 * scaled twice, by the size of a block and by the count of blocks, and a scale model needs as many passes for
 * a small input as a real run for a huge one. */
#include "store/workspace.h"

#include "base/memory.h"

/* Any budget leaves more than these. They keep the smallest models working. */
#define LEAST_MEMORY (4 * CW_MIB)
enum { LEAST_ITEMS = 8 };

size_t cw_planning_memory(const cw_workspace *space) {
    size_t bytes = cw_scaled_size(space, cw_memory_available());
    return cw_scaled_size(space, CW_MAX(bytes, LEAST_MEMORY));
}

size_t cw_items_that_fit(const cw_workspace *space, size_t item_bytes, size_t parts) {
    size_t items = cw_planning_memory(space) / parts / item_bytes;
    return CW_MAX(items, LEAST_ITEMS);
}
