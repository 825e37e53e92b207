/* libkdtree++ for C: a tree over distinct points. Its nodes are not counted by the allocator. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CW_TREE_BYTES_PER_POINT = 96 };

typedef struct cw_point_tree cw_point_tree;

/* Points are x, y, z in a row. Equal points would make the tree a list, so it holds only the first of them;
 * `originals` gets the number of that one for each point. NULL, without an error, if memory runs out. */
cw_point_tree *cw_point_tree_open(const double *points, size_t count, size_t *originals);
void cw_point_tree_close(cw_point_tree **tree);

/* Visits, in no order, the points that are within `reach` of the centre along every axis. */
typedef void (*cw_point_visitor)(void *context, size_t number);
void cw_point_tree_search(const cw_point_tree *tree, const double centre[3], double reach,
                          cw_point_visitor visit, void *context);

#ifdef __cplusplus
}
#endif
