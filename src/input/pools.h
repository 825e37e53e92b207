/* The lists of a file that its geometries refer to by index, counted from 0. A geometry "with indices":
 * - has `corners` and no `points`, even if it is loose;
 * - has an index, or NaN, as the first of each corner's `values` in a trait;
 * - has indices as the `choices` of a material or texture that has no `entries`. */
#pragma once

#include "base/warnings.h"
#include "model/feature.h"

/* The lists of numbers. */
typedef enum { CW_POOL_POINTS, CW_POOL_TEXTURE_POINTS, CW_POOL_NORMALS, CW_POOLS } cw_pool;

static inline unsigned cw_pool_width(cw_pool pool) { return pool == CW_POOL_TEXTURE_POINTS ? 2 : 3; }

/* For a texture or normals. */
static inline cw_pool cw_pool_of(const cw_trait *trait) {
    return trait->kind == CW_TEXTURE ? CW_POOL_TEXTURE_POINTS : CW_POOL_NORMALS;
}

static inline bool cw_has_pooled_entries(const cw_trait *trait) {
    return (trait->kind == CW_MATERIAL || trait->kind == CW_TEXTURE) && trait->choices && !trait->entries;
}

/* Lists that are in memory. Zeroed ones are empty. */
typedef struct {
    cw_reals rows[CW_POOLS];
    CW_ARRAY(cw_span) entries[2]; /* materials, and textures */
} cw_pools;

void cw_pools_clear(cw_pools *pools);
void cw_pools_free(cw_pools *pools);

/* Fails unless all corners are below the number of points. */
bool cw_check_corners(const cw_geometry *geometry, uint64_t point_count);

/* Gives a geometry with indices its points. */
bool cw_look_up_points(const cw_pools *pools, cw_geometry *geometry, cw_arena *arena);

/* Gives its traits their values and entries. An index past the end counts as none, with a warning. */
bool cw_look_up_traits(const cw_pools *pools, cw_geometry *geometry, cw_arena *arena, cw_warnings *warnings);
