/* Cuts space into cubes some multiples of ε wide. A grid only finds candidates; it is never the test. */
#pragma once

#include <float.h>
#include <math.h>

#include "base/hash.h"
#include "base/vector.h"
#include "model/metric.h"

typedef struct {
    double reach; /* a little more than ε */
    double per_unit, offset;
    double coarse; /* from this magnitude on, doubles lie more than ε apart; 0 if ε is */
} cw_grid;

/* Grids of different `number` have their walls apart, none on round coordinates: steps of the golden ratio
 * never come round. */
CW_INLINE cw_grid cw_grid_of(const cw_metric *metric, double width_in_epsilons, unsigned number) {
    const double for_rounding = 1 + 0x1p-30;
    const double least_reach = 0x1p-1000; /* so that its inverse is finite */
    double reach = CW_MAX(metric->epsilon * for_rounding, least_reach);
    double turns = 0.6180339887 * (number + 1);
    return (cw_grid){.reach = reach,
                     .per_unit = 1 / (reach * width_in_epsilons),
                     .offset = 0.1 + 0.8 * (turns - floor(turns)),
                     .coarse = metric->epsilon * 0x1p56};
}

/* The cubes that the ball around a point touches, from `low` to `high` on each axis. */
typedef struct {
    int64_t low[3], high[3];
} cw_cubes;

/* It never falls as `x` rises, which is all that finding candidates needs. */
CW_INLINE int64_t cw_grid_step(const cw_grid *grid, double x) {
    return (int64_t)(x * grid->per_unit + grid->offset);
}

/* Beyond `coarse`, each double is a step of its own. Adding 0 makes the two zeros one. */
CW_INLINE int64_t cw_coarse_step(double x) { return (int64_t)(cw_bits(x + 0.0) - 1); }

/* Returns whether they are more than one. */
CW_INLINE bool cw_grid_cover(const cw_grid *grid, const double point[3], cw_cubes *cubes) {
    bool several = false;
    for (int axis = 0; axis < 3; axis++) {
        double x = point[axis];
        if (fabs(x) < grid->coarse) {
            cubes->low[axis] = cw_grid_step(grid, CW_MAX(x - grid->reach, -DBL_MAX));
            cubes->high[axis] = cw_grid_step(grid, CW_MIN(x + grid->reach, DBL_MAX));
        } else {
            cubes->low[axis] = cw_coarse_step(x);
            cubes->high[axis] = cubes->low[axis];
        }
        several |= cubes->low[axis] != cubes->high[axis];
    }
    return several;
}

CW_INLINE uint64_t cw_cube_hash(int64_t x, int64_t y, int64_t z) {
    return cw_mix((uint64_t)x,
                  (uint64_t)y * 0x9fb21c651e98df25U + __builtin_bswap64((uint64_t)z * 0xc2b2ae3d27d4eb4fU));
}

/* Of the cube that holds the point. */
CW_INLINE uint64_t cw_grid_hash(const cw_grid *grid, const double point[3]) {
    int64_t cube[3];
    for (int axis = 0; axis < 3; axis++)
        cube[axis] =
            fabs(point[axis]) < grid->coarse ? cw_grid_step(grid, point[axis]) : cw_coarse_step(point[axis]);
    return cw_cube_hash(cube[0], cube[1], cube[2]);
}
