/* Builds and searches a packed tree of boxes. Level 0 is the given boxes, and node i of each further level is
 * the box around nodes 8i to 8i + 7 of the level below.
 *
 * So the tree needs no pointers, a level can be a table as well as an array, and a search needs no stack: it
 * can go on from any row. Building is one pass, and adds a seventh to the boxes. A search tests up to eight
 * nodes on each level, for each box that it finds. */
#include "spatial/box_tree.h"

#include <assert.h>

#include "base/progress.h"
#include "base/vector.h"

enum { FAN_OUT = 8 };

/* A level of a tree over a table stays in memory if it has no more nodes than this. */
enum { MOST_NODES_IN_MEMORY = 4096 };

enum { NODES_AT_A_TIME = 1024 * FAN_OUT };

static_assert(CW_WINDOW_ROWS % FAN_OUT == 0, "the children of a node lie in one window of a cache");

/* `parents` may be the children's own array. */
static void enclose_runs(const cw_box *children, size_t count, cw_box *parents) {
    for (size_t first = 0; first < count; first += FAN_OUT) {
        cw_box around = children[first];
        for (size_t child = first + 1; child < CW_MIN(first + FAN_OUT, count); child++)
            cw_box_join(&around, &children[child]);
        parents[first / FAN_OUT] = around;
    }
}

static bool open_level(cw_box_level *level, const cw_workspace *space, bool in_memory) {
    if (in_memory) {
        level->boxes = cw_allocate(level->count * sizeof(cw_box));
        return level->boxes != NULL;
    }
    assert(space);
    cw_workspace windowed = cw_windowed(space);
    level->view = &level->own_rows.view;
    return cw_column_open_scratch(&level->own_rows, &windowed, CW_BOX_SHAPE);
}

static bool enclose_table(const cw_view *children, cw_box_level *level) {
    assert(children);
    CW_AUTO cw_words rows = {0};
    for (uint64_t first = 0; first < children->rows; first += NODES_AT_A_TIME) {
        size_t count = CW_MIN(children->rows - first, NODES_AT_A_TIME);
        CW_TRY(cw_view_load(children, first, count, &rows));
        cw_box *boxes = (cw_box *)rows.items;
        enclose_runs(boxes, count, level->boxes ? level->boxes + first / FAN_OUT : boxes);
        if (!level->boxes)
            CW_TRY(cw_column_append(&level->own_rows, CW_DIVIDE_UP(count, FAN_OUT), boxes));
        CW_TRY(cw_progress_advance(0));
    }
    return level->boxes || cw_column_flush(&level->own_rows);
}

static bool add_levels(cw_box_tree *tree, const cw_workspace *space) {
    for (cw_box_level *below = tree->levels; below->count > FAN_OUT; below++) {
        assert(tree->height < CW_MOST_BOX_LEVELS);
        cw_box_level *level = &tree->levels[tree->height++];
        level->count = CW_DIVIDE_UP(below->count, FAN_OUT);
        CW_TRY(open_level(level, space, below->boxes || level->count <= MOST_NODES_IN_MEMORY));
        if (below->boxes)
            enclose_runs(below->boxes, below->count, level->boxes);
        else
            CW_TRY(enclose_table(below->view, level));
    }
    return true;
}

static bool build(cw_box_tree *tree, const cw_workspace *space, cw_box_level lowest) {
    assert(!cw_box_tree_is_open(tree));
    tree->levels[0] = lowest;
    tree->height = 1;
    if (add_levels(tree, space))
        return true;
    cw_box_tree_close(tree);
    return false;
}

bool cw_box_tree_in_memory(cw_box_tree *tree, cw_box *boxes, size_t count) {
    return build(tree, NULL, (cw_box_level){.count = count, .boxes = boxes});
}

bool cw_box_tree_over_table(cw_box_tree *tree, const cw_workspace *space, const cw_view *boxes) {
    assert(boxes->fields == CW_BOX_WORDS);
    return build(tree, space, (cw_box_level){.count = boxes->rows, .view = boxes});
}

void cw_box_tree_close(cw_box_tree *tree) {
    while (tree->height > 0) {
        cw_box_level *level = &tree->levels[--tree->height];
        cw_free(level->boxes);
        cw_cache_free(&level->cache);
        cw_column_close(&level->own_rows);
        *level = (cw_box_level){0};
    }
}

/* On each axis the segment is within reach of the box for a range of its length. Do the ranges overlap? An
 * axis on which the arithmetic fails, with a NaN, rules nothing out. */
static bool passes_through(const cw_corridor *corridor, const cw_box *box) {
    double enters = 0;
    double leaves = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        double from = corridor->from[axis];
        double step = corridor->to[axis] - from;
        if (step == 0)
            continue;
        double at_least = (box->least[axis] - from - corridor->reach[axis]) / step;
        double at_greatest = (box->greatest[axis] - from + corridor->reach[axis]) / step;
        enters = fmax(enters, step > 0 ? at_least : at_greatest);
        leaves = fmin(leaves, step > 0 ? at_greatest : at_least);
    }
    return enters <= leaves;
}

/* `corridor` may be NULL. */
CW_INLINE bool is_sought(const cw_box *node, const cw_box *box, const cw_corridor *corridor) {
    if (!cw_boxes_meet(node, box) || cw_box_is_empty(node))
        return false;
    return !corridor || passes_through(corridor, node);
}

static bool find(cw_box_tree *tree, const cw_box *box, const cw_corridor *corridor, uint64_t *row) {
    assert(cw_box_tree_is_open(tree));
    const cw_box_level *top = &tree->levels[tree->height - 1];
    cw_box_level *level = tree->levels;
    uint64_t node = *row;
    bool has_descended = false;
    for (;;) {
        /* Before the children of a node are tested, that node is. */
        while (!has_descended && node % FAN_OUT == 0 && level < top) {
            node /= FAN_OUT;
            level++;
        }
        if (node >= level->count) {
            *row = tree->levels[0].count;
            return true;
        }

        const cw_box *tested =
            level->boxes ? &level->boxes[node] : cw_cached_row(&level->cache, level->view, node);
        CW_TRY(tested);
        uint64_t end_of_siblings = CW_MIN(node - node % FAN_OUT + FAN_OUT, level->count);
        while (node < end_of_siblings && !is_sought(tested++, box, corridor))
            node++;

        has_descended = node < end_of_siblings;
        if (!has_descended)
            continue;
        if (level == tree->levels) {
            *row = node;
            return true;
        }
        level--;
        node *= FAN_OUT;
    }
}

bool cw_box_tree_find(cw_box_tree *tree, const cw_box *box, uint64_t *row) {
    return find(tree, box, NULL, row);
}

bool cw_box_tree_follow(cw_box_tree *tree, const cw_corridor *corridor, cw_box_visitor visit, void *context) {
    /* Most corridors are short, and for those the finer test costs more than it saves. */
    enum { FOUND_BY_BOX_ALONE = 6 };
    cw_box box = cw_corridor_box(corridor);
    for (uint64_t row = 0, found = 0;; row++, found++) {
        CW_TRY(find(tree, &box, found < FOUND_BY_BOX_ALONE ? NULL : corridor, &row));
        if (row == tree->levels[0].count)
            return true;
        CW_TRY(visit(context, row));
    }
}
