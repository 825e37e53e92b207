/* Taking back the pieces that a recipe has added, before any merge has begun on them. */
#pragma once

#include "store/store.h"

/* `before` is a mark from just before `first_source`, which is a run of pieces. The files among the later
 * sources stay, and move up. It is false if they had to go too: because nothing but the pieces gave the
 * reference system that they were read in, or because copying them failed. */
bool cw_withdraw_pieces(cw_store *store, const cw_mark *before, uint64_t first_source);
