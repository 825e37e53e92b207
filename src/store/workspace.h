/* What a stage may use besides memory: threads, a disk for scratch data, and other processes. */
#pragma once

#include "base/team.h"

enum { CW_BLOCK_SHIFT = 13 };

typedef struct {
    const char *scratch_folder;
    unsigned threads;
    /* A block has 2^block_shift rows. Below CW_BLOCK_SHIFT, chunks, bins and sorted runs shrink
     * with it, so that a small test crosses every border. */
    unsigned block_shift;
    const cw_team *team; /* NULL unless other processes hold the rest of the store */
} cw_workspace;

/* Rows that a streaming loop takes at a time: a whole number of blocks. */
size_t cw_chunk_rows(const cw_workspace *space);

/* How many items fit in one part in `parts` of the available memory. */
size_t cw_items_that_fit(const cw_workspace *space, size_t item_bytes, size_t parts);
