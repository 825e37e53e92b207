/* Sums, extremes and shares of rows over the ranks of a team. All are built on gathering, so that the
 * transport has little to offer, and every rank combines the same words in the same order. A call moves a
 * few words for each rank. */
#include "base/team.h"

const cw_team *cw_process_team;

bool cw_team_gather(const cw_team *team, const uint64_t *mine, size_t count, cw_words *all) {
    all->count = 0;
    if (!team)
        return cw_append(all, mine, count);
    CW_TRY(cw_resize(all, count * team->size));
    return team->gather(mine, count * sizeof *mine, all->items);
}

static uint64_t combine(cw_reduction reduction, uint64_t a, uint64_t b) {
    switch (reduction) {
    case CW_SUM:
        return a + b;
    case CW_GREATEST:
        return CW_MAX(a, b);
    case CW_LEAST:
        return CW_MIN(a, b);
    default:
        return a | b;
    }
}

bool cw_team_reduce(const cw_team *team, cw_reduction reduction, uint64_t *values, size_t count) {
    if (!team)
        return true;
    CW_AUTO cw_words all = {0};
    CW_TRY(cw_team_gather(team, values, count, &all));
    for (size_t i = 0; i < count; i++) {
        values[i] = all.items[i];
        for (size_t rank = 1; rank < team->size; rank++)
            values[i] = combine(reduction, values[i], all.items[rank * count + i]);
    }
    return true;
}

bool cw_team_bounds(const cw_team *team, uint64_t rows, cw_words *bounds) {
    CW_TRY(cw_team_gather(team, &rows, 1, bounds));
    CW_TRY(cw_push(bounds, 0));
    uint64_t first = 0;
    for (size_t rank = 0; rank < bounds->count; rank++) {
        uint64_t own = bounds->items[rank];
        bounds->items[rank] = first;
        first += own;
    }
    return true;
}

bool cw_team_share(const cw_team *team, uint64_t rows, cw_share *share) {
    CW_AUTO cw_words bounds = {0};
    CW_TRY(cw_team_bounds(team, rows, &bounds));
    *share = (cw_share){.first = bounds.items[cw_team_rank(team)], .total = bounds.items[cw_team_size(team)]};
    return true;
}

bool cw_team_wait(const cw_team *team) { return cw_team_reduce(team, CW_SUM, &(uint64_t){0}, 1); }
