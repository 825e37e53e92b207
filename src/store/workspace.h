/* What a stage may use: memory, threads, a disk for scratch data, and other processes. */
#pragma once

#include "base/team.h"

enum { CW_BLOCK_SHIFT = 13 };

typedef struct {
    const char *scratch_folder;
    unsigned threads;
    /* A block has 2^block_shift rows, and all other sizes follow from that. So a workspace with less than
     * CW_BLOCK_SHIFT is a scale model, in which a small test spills and crosses borders as a large run does.
     */
    unsigned block_shift;
    const cw_team *team; /* NULL unless other processes hold the rest of the store */
} cw_workspace;

static inline size_t cw_block_rows(const cw_workspace *space) { return (size_t)1 << space->block_shift; }

/* Rows that a streaming loop takes at a time. */
enum { CW_BLOCKS_PER_CHUNK_SHIFT = 1 };
static inline unsigned cw_chunk_shift(const cw_workspace *space) {
    return space->block_shift + CW_BLOCKS_PER_CHUNK_SHIFT;
}
static inline size_t cw_chunk_rows(const cw_workspace *space) { return (size_t)1 << cw_chunk_shift(space); }

/* A size that is meant for blocks of CW_BLOCK_SHIFT, in proportion to this workspace's blocks. */
static inline size_t cw_scaled_size(const cw_workspace *space, size_t size) {
    return size >> (CW_BLOCK_SHIFT - space->block_shift);
}

/* The bytes that a stage may plan with now. */
size_t cw_planning_memory(const cw_workspace *space);

/* How many items fit in one part in `parts` of that. What is open at the same time has to share the whole, so
 * name `parts` by a constant that says what takes the rest. */
size_t cw_items_that_fit(const cw_workspace *space, size_t item_bytes, size_t parts);
