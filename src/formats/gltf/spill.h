/* Bytes that wait for their place in a file. The last few are in memory, and the rest in scratch space. */
#pragma once

#include "store/lists.h"

/* Start with `space`. Append to `tail`, and settle it now and then. */
typedef struct {
    const cw_workspace *space;
    cw_text tail;
    cw_lists pieces;
    uint64_t settled; /* bytes before the tail */
} cw_spill;

void cw_spill_close(cw_spill *spill);

static inline uint64_t cw_spill_size(const cw_spill *spill) { return spill->settled + spill->tail.count; }

/* Puts the tail aside if it has grown long. Fails if building it had. */
bool cw_spill_settle(cw_spill *spill);

/* Shows all bytes in their order, a piece at a time. */
typedef bool (*cw_piece_visitor)(void *context, cw_span piece);
bool cw_spill_scan(cw_spill *spill, cw_piece_visitor visit, void *context);
