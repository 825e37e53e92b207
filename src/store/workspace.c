#include "store/workspace.h"

#include "base/memory.h"

size_t cw_chunk_rows(const cw_workspace *space) { return (size_t)2 << space->block_shift; }

size_t cw_items_that_fit(const cw_workspace *space, size_t item_bytes, size_t parts) {
    if (space->block_shift < CW_BLOCK_SHIFT)
        return 2 * cw_chunk_rows(space);
    return CW_MAX(cw_memory_available() / parts / item_bytes, 1);
}
