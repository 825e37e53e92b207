/* A k-d tree over points in memory, for finding those near a segment. It is a complete binary tree of planes;
 * leaf i holds the i-th of equal shares of the points, which building reorders. */
#pragma once

#include "base/array.h"

typedef struct {
    uint64_t number;
    double point[3];
} cw_tree_point;

typedef struct {
    double at;
    size_t axis;
} cw_tree_plane;

typedef struct {
    CW_ARRAY(cw_tree_plane) planes; /* from 1 */
    unsigned depth;
    size_t count;
} cw_tree;

bool cw_tree_build(cw_tree *tree, cw_tree_point *points, size_t count, unsigned depth);

static inline size_t cw_tree_leaf_start(const cw_tree *tree, size_t leaf) {
    return (size_t)((__uint128_t)leaf * tree->count >> tree->depth);
}

size_t cw_tree_leaf_of(const cw_tree *tree, const double point[3]);

/* Visits each leaf that comes within `reach`, on each axis, of the segment. */
typedef struct {
    double from[3], step[3], reach[3];
    bool (*visit)(void *context, size_t leaf);
    void *context;
} cw_tree_search;

bool cw_tree_follow(const cw_tree *tree, const cw_tree_search *search);
