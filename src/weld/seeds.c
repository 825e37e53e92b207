/* Keeps seeds in a hash table of buckets, each a linked list. Seeds lie more than ε apart, so a bucket
 * that is a few ε wide holds a bounded number of them, and a search takes constant time. Wide buckets are
 * faster for ordinary data, so they narrow only when searches prove long. */
#include "weld/seeds.h"

#include <assert.h>

#define WIDEST 64.0
#define NARROWEST 4.0
enum { FIRST_BUCKETS = 1024, FIRST_CREDIT = 1 << 14, STEP = 4 /* by which buckets multiply and narrow */ };

static void file_seed(cw_seeds *seeds, size_t number) {
    cw_seed *seed = &seeds->seeds.items[number];
    uint32_t *bucket =
        &seeds->buckets.items[cw_grid_hash(&seeds->grid, seed->point) & (seeds->buckets.count - 1)];
    seed->next = *bucket;
    *bucket = (uint32_t)number + 1;
}

static void refile(cw_seeds *seeds) {
    seeds->grid = cw_grid_of(seeds->metric, seeds->width, 0);
    memset(seeds->buckets.items, 0, seeds->buckets.count * sizeof *seeds->buckets.items);
    for (size_t i = 0; i < seeds->seeds.count; i++)
        file_seed(seeds, i);
}

bool cw_seeds_open(cw_seeds *seeds, const cw_metric *metric) {
    *seeds = (cw_seeds){.metric = metric, .width = WIDEST, .credit = FIRST_CREDIT};
    CW_TRY(cw_resize(&seeds->buckets, FIRST_BUCKETS));
    refile(seeds);
    return true;
}

void cw_seeds_close(cw_seeds *seeds) {
    cw_free(seeds->seeds.items);
    cw_free(seeds->buckets.items);
}

void cw_seeds_clear(cw_seeds *seeds) {
    seeds->seeds.count = 0;
    refile(seeds);
}

bool cw_seeds_add(cw_seeds *seeds, const double point[3], uint64_t key, bool certain) {
    assert(seeds->seeds.count < UINT32_MAX);
    CW_TRY(cw_push(&seeds->seeds,
                   (cw_seed){.point = {point[0], point[1], point[2]}, .key = key, .certain = certain}));
    if (2 * seeds->seeds.count <= seeds->buckets.count) {
        file_seed(seeds, seeds->seeds.count - 1);
        return true;
    }
    CW_TRY(cw_resize(&seeds->buckets, STEP * seeds->buckets.count));
    refile(seeds);
    return true;
}

void cw_seeds_narrow(cw_seeds *seeds) {
    seeds->credit = FIRST_CREDIT;
    if (seeds->width > NARROWEST) {
        seeds->width /= STEP;
        refile(seeds);
    }
}

static void find_nearer(cw_seeds *seeds, uint64_t hash, const double point[3], cw_nearest_seed *nearest) {
    for (uint32_t at = seeds->buckets.items[hash & (seeds->buckets.count - 1)]; at; seeds->credit--) {
        const cw_seed *seed = &seeds->seeds.items[at - 1];
        at = seed->next;
        double square = cw_scaled_square(seeds->metric, seed->point, point);
        if (square < nearest->square || (square == nearest->square && seed->key < nearest->key))
            *nearest = (cw_nearest_seed){.key = seed->key, .square = square};
    }
}

cw_nearest_seed cw_seeds_nearest(cw_seeds *seeds, const double point[3]) {
    cw_nearest_seed nearest = {.key = CW_NONE, .square = seeds->metric->limit};
    cw_cubes cubes;
    cw_grid_cover(&seeds->grid, point, &cubes);
    for (int64_t x = cubes.low[0]; x <= cubes.high[0]; x++)
        for (int64_t y = cubes.low[1]; y <= cubes.high[1]; y++)
            for (int64_t z = cubes.low[2]; z <= cubes.high[2]; z++)
                find_nearer(seeds, cw_cube_hash(x, y, z), point, &nearest);
    cw_seeds_end_search(seeds);
    return nearest;
}
