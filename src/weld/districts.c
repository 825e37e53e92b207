/* Chooses how wide the districts of the first round are. One process takes the widest, which leave the
 * fewest vertices on their borders. A team narrows them until a sample of the vertices spreads evenly over
 * its ranks; that costs a few hundred reads, and one exchange for each width. */
#include "weld/districts.h"

#include "weld/grid.h"

enum { SAMPLES_PER_RANK = 512 };
#define TOLERATED_SHARE 1.25 /* of an even one */

/* The samples are spread evenly over this rank's input. Each sample stands for `*weight` vertices. */
static bool take_sample(const cw_labelling *labelling, cw_reals *sample, uint64_t *weight) {
    const cw_view *points = labelling->points;
    uint64_t rows = points->rows;
    uint64_t count = CW_MIN(rows, SAMPLES_PER_RANK);
    CW_TRY(cw_resize(sample, 3 * count));
    for (uint64_t i = 0; i < count; i++)
        CW_TRY(points->read(points, rows / count * i, 1, (uint64_t *)sample->items + 3 * i));
    cw_metric_embed(labelling->metric, sample->items, count, 3);
    *weight = count ? rows / count : 0;
    return true;
}

bool cw_first_district_width(const cw_labelling *labelling, double *width) {
    const cw_team *team = labelling->complex->space->team;
    *width = CW_WIDEST_DISTRICT;
    if (cw_team_size(team) == 1)
        return true;
    CW_AUTO cw_reals sample = {0};
    CW_AUTO cw_words loads = {0};
    uint64_t weight;
    CW_TRY(take_sample(labelling, &sample, &weight));
    CW_TRY(cw_resize(&loads, team->size));
    while (*width > CW_NARROWEST_DISTRICT) {
        cw_grid districts = cw_grid_of(labelling->metric, *width, 1);
        memset(loads.items, 0, loads.count * sizeof *loads.items);
        for (size_t i = 0; i < sample.count; i += 3)
            loads.items[cw_hash_pick(cw_grid_hash(&districts, sample.items + i), team->size)] += weight;
        CW_TRY(cw_team_reduce(team, CW_SUM, loads.items, loads.count));
        uint64_t total = 0, heaviest = 0;
        for (size_t rank = 0; rank < loads.count; rank++) {
            total += loads.items[rank];
            heaviest = CW_MAX(heaviest, loads.items[rank]);
        }
        if ((double)heaviest <= TOLERATED_SHARE * (double)total / team->size)
            break;
        *width /= CW_DISTRICT_STEP;
    }
    return true;
}
