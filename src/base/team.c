#include "base/team.h"

const cw_team *cw_process_team;

bool cw_team_gather(const cw_team *team, const uint64_t *mine, size_t count, cw_words *all) {
    all->count = 0;
    if (!team)
        return cw_append(all, mine, count);
    return cw_resize(all, count * team->size) && team->gather(mine, count * sizeof *mine, all->items);
}

bool cw_team_reduce(const cw_team *team, cw_reduction reduction, uint64_t *values, size_t count) {
    CW_AUTO cw_words all = {0};
    CW_TRY(!team || cw_team_gather(team, values, count, &all));
    for (size_t i = 0; i < all.count; i++) {
        uint64_t *value = &values[i % count], given = all.items[i];
        if (i < count)
            *value = given;
        else if (reduction == CW_SUM)
            *value += given;
        else if (reduction == CW_UNION)
            *value |= given;
        else
            *value = reduction == CW_GREATEST ? CW_MAX(*value, given) : CW_MIN(*value, given);
    }
    return true;
}

bool cw_team_bounds(const cw_team *team, uint64_t rows, cw_words *bounds) {
    CW_TRY(cw_team_gather(team, &rows, 1, bounds) && cw_push(bounds, 0));
    for (size_t rank = 0, first = 0; rank < bounds->count; rank++) {
        uint64_t own = bounds->items[rank];
        bounds->items[rank] = first;
        first += own;
    }
    return true;
}

bool cw_team_share(const cw_team *team, uint64_t rows, cw_share *share) {
    CW_AUTO cw_words bounds = {0};
    CW_TRY(cw_team_bounds(team, rows, &bounds));
    *share = (cw_share){bounds.items[cw_team_rank(team)], bounds.items[cw_team_size(team)]};
    return true;
}

bool cw_team_wait(const cw_team *team) { return cw_team_reduce(team, CW_SUM, &(uint64_t){0}, 1); }
