/* Seeds in memory, in spatial buckets. Buckets start much wider than ε, so that a search nearly always looks
 * into one, and narrow when they turn out crowded. */
#pragma once

#include "external/scatter.h"
#include "weld/grid.h"

typedef struct {
    double point[3];
    uint64_t key;
    uint32_t next; /* 1 + the seed before it in its bucket */
    bool certain;  /* else it may turn out to belong to a seed that is not here */
} cw_seed;

enum { CW_SEED_BYTES = 80 };            /* with its buckets, and while the arrays grow */
enum { CW_MOST_SEEDS = INT32_MAX / 4 }; /* buckets hold 32 bits, and outnumber the seeds */

/* Buckets narrow once searches take more comparisons than they earn. */
enum { CW_CREDIT_PER_SEARCH = 12, CW_MOST_CREDIT = 1 << 16 };

typedef struct {
    const cw_metric *metric;
    cw_grid grid;
    double width;
    CW_ARRAY(cw_seed) seeds;
    cw_counts buckets; /* 1 + the last seed of each; a power of two of them */
    int64_t credit;    /* searches earn it and comparisons spend it */
} cw_seeds;

bool cw_seeds_open(cw_seeds *seeds, const cw_metric *metric);
void cw_seeds_close(cw_seeds *seeds);

void cw_seeds_clear(cw_seeds *seeds);
bool cw_seeds_add(cw_seeds *seeds, const double point[3], uint64_t key, bool certain);
void cw_seeds_narrow(cw_seeds *seeds);

/* The key is CW_NONE if no seed is within ε. Of seeds that are equally near, it is the least. */
typedef struct {
    uint64_t key;
    double square; /* of the distance, scaled */
} cw_nearest_seed;

cw_nearest_seed cw_seeds_nearest(cw_seeds *seeds, const double point[3]);

/* Where seeds outgrow the cache, it pays to fetch for several points before searching for any. */
enum { CW_SEEDS_IN_CACHE = 8192 };

CW_INLINE const uint32_t *cw_seeds_fetch_bucket(const cw_seeds *seeds, const double point[3]) {
    const uint32_t *bucket =
        &seeds->buckets.items[cw_grid_hash(&seeds->grid, point) & (seeds->buckets.count - 1)];
    __builtin_prefetch(bucket);
    return bucket;
}

CW_INLINE void cw_seeds_fetch_last(const cw_seeds *seeds, const uint32_t *bucket) {
    __builtin_prefetch(&seeds->seeds.items[*bucket - (*bucket > 0)]);
}

/* The earliest seeds within ε of a point, or CW_NONE. */
typedef struct {
    uint64_t certain, uncertain;
    size_t uncertain_count;
} cw_seeds_near;

CW_INLINE void cw_seeds_search_bucket(cw_seeds *seeds, uint64_t hash, const double point[3],
                                      cw_seeds_near *near) {
    for (uint32_t at = seeds->buckets.items[hash & (seeds->buckets.count - 1)]; at; seeds->credit--) {
        const cw_seed *seed = &seeds->seeds.items[at - 1];
        at = seed->next;
        if (!cw_within_epsilon(seeds->metric, seed->point, point))
            continue;
        if (seed->certain) {
            near->certain = CW_MIN(near->certain, seed->key);
        } else {
            near->uncertain = CW_MIN(near->uncertain, seed->key);
            near->uncertain_count++;
        }
    }
}

CW_INLINE void cw_seeds_end_search(cw_seeds *seeds) {
    seeds->credit = CW_MIN(seeds->credit + CW_CREDIT_PER_SEARCH, CW_MOST_CREDIT);
    if (seeds->credit < 0)
        cw_seeds_narrow(seeds);
}

CW_INLINE cw_seeds_near cw_seeds_search(cw_seeds *seeds, const double point[3]) {
    cw_seeds_near near = {.certain = CW_NONE, .uncertain = CW_NONE};
    cw_cubes cubes;
    if (!cw_grid_cover(&seeds->grid, point, &cubes))
        cw_seeds_search_bucket(seeds, cw_cube_hash(cubes.low[0], cubes.low[1], cubes.low[2]), point, &near);
    else
        for (int64_t x = cubes.low[0]; x <= cubes.high[0]; x++)
            for (int64_t y = cubes.low[1]; y <= cubes.high[1]; y++)
                for (int64_t z = cubes.low[2]; z <= cubes.high[2]; z++)
                    cw_seeds_search_bucket(seeds, cw_cube_hash(x, y, z), point, &near);
    cw_seeds_end_search(seeds);
    return near;
}
