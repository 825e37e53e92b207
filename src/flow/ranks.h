/* Numbers the members of a set of rows. A row of the table covers 64 of them: a bit for each member,
 * and the count of members before it. Join it with keys shifted by CW_RANK_SHIFT. */
#pragma once

#include "flow/scatter.h"

enum { CW_RANK_SHIFT = 6 };

typedef struct {
    uint64_t members, before;
} cw_rank_row;

static inline uint64_t cw_rank(cw_rank_row row, uint64_t number) {
    return row.before + (uint64_t)__builtin_popcountll(row.members & (((uint64_t)1 << number % 64) - 1));
}

typedef struct {
    cw_column table;
    uint64_t total;
    uint64_t covered;
    cw_rank_row open;
} cw_ranks;

bool cw_ranks_open(cw_ranks *ranks, const cw_workspace *space);
void cw_ranks_close(cw_ranks *ranks);
#define CW_AUTO_RANKS CW_SCOPED(cw_ranks_close) cw_ranks

/* Covers the next `count` rows, in order. The members are those whose value is `member`. */
bool cw_ranks_add(cw_ranks *ranks, const uint64_t *values, size_t count, uint64_t member);
bool cw_ranks_finish(cw_ranks *ranks);
