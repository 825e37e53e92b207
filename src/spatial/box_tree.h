/* The one box index: a packed tree over a row of boxes, in memory or in scratch tables.
 *
 * It leaves the boxes in their order, and finds them in that order. Where boxes that follow each other lie
 * near each other, a search skips most of them, and otherwise it reads them all. points.h and pairs.h put
 * things into such an order first. */
#pragma once

#include "external/cache.h"
#include "model/geometry.h"

enum { CW_BOX_WORDS = sizeof(cw_box) / sizeof(uint64_t), CW_MOST_BOX_LEVELS = 16 };

#define CW_BOX_SHAPE CW_REALS(CW_BOX_WORDS)

typedef struct {
    uint64_t count;
    cw_box *boxes;       /* if it is in memory */
    const cw_view *view; /* and otherwise its rows, which are read through the cache */
    cw_cache cache;
    cw_column own_rows;
} cw_box_level;

/* A zeroed tree is closed. It must not move while it is open. */
typedef struct {
    unsigned height;
    cw_box_level levels[CW_MOST_BOX_LEVELS];
} cw_box_tree;

/* Over boxes from cw_allocate, which it takes over even if it fails. Threads may search it at once. */
bool cw_box_tree_in_memory(cw_box_tree *tree, cw_box *boxes, size_t count);

/* Over a table of boxes of any length, which it borrows. One thread searches it at a time. */
bool cw_box_tree_over_table(cw_box_tree *tree, const cw_workspace *space, const cw_view *boxes);

void cw_box_tree_close(cw_box_tree *tree);
#define CW_AUTO_BOX_TREE CW_SCOPED(cw_box_tree_close) cw_box_tree

static inline bool cw_box_tree_is_open(const cw_box_tree *tree) { return tree->height > 0; }

/* Moves `*row` on to the first box that meets this one, or to the count of the boxes. An empty box meets
 * none. Only a tree over a table can fail. */
bool cw_box_tree_find(cw_box_tree *tree, const cw_box *box, uint64_t *row);

/* All that lies within `reach`, on each axis, of a segment. */
typedef struct {
    double from[3], to[3], reach[3];
} cw_corridor;

static inline cw_box cw_corridor_box(const cw_corridor *corridor) {
    cw_box box;
    for (size_t axis = 0; axis < 3; axis++) {
        box.least[axis] = CW_MIN(corridor->from[axis], corridor->to[axis]) - corridor->reach[axis];
        box.greatest[axis] = CW_MAX(corridor->from[axis], corridor->to[axis]) + corridor->reach[axis];
    }
    return box;
}

/* Visits each box that meets the corridor, and a few that only meet the box around it. A long corridor costs
 * by what lies along it. */
typedef bool (*cw_box_visitor)(void *context, uint64_t row);
bool cw_box_tree_follow(cw_box_tree *tree, const cw_corridor *corridor, cw_box_visitor visit, void *context);
