/* Points in memory under a box tree, and regions of space that hold equal shares of them. */
#pragma once

#include "spatial/box_tree.h"

typedef struct {
    uint64_t number;
    double point[3];
} cw_numbered_point;

/* What a point takes, with its share of the tree and of an array's spare room. */
enum { CW_BYTES_PER_INDEXED_POINT = 48 };

/* A zeroed index is closed. Threads may search an open one at once. */
typedef struct {
    const cw_numbered_point *points;
    size_t count;
    cw_box_tree tree; /* over short runs of the points */
} cw_point_index;

/* Reorders the points, and borrows them. */
bool cw_point_index_open(cw_point_index *index, cw_numbered_point *points, size_t count);
void cw_point_index_close(cw_point_index *index);
#define CW_AUTO_POINT_INDEX CW_SCOPED(cw_point_index_close) cw_point_index

/* Visits each point in the corridor, and some more from the box around it. */
typedef bool (*cw_numbered_point_visitor)(void *context, const cw_numbered_point *point);
bool cw_points_along(cw_point_index *index, const cw_corridor *corridor, cw_numbered_point_visitor visit,
                     void *context);

/* How far `index->points[which]` lies from the nearest other point; infinite if there is none. */
double cw_distance_to_nearest(cw_point_index *index, size_t which);

/* Opens a tree over `count` boxes, a power of two, that fill all of space and share out the sample evenly.
 * It reorders the sample. */
bool cw_regions_open(cw_box_tree *regions, size_t count, cw_numbered_point *sample, size_t sample_size);

/* The first region that holds the point. `guess` is any region, and is tried first. */
size_t cw_region_of(cw_box_tree *regions, const double point[3], size_t guess);

/* Does the box lie inside the region, clear of its walls, and so meet no other? Things that follow each other
 * mostly lie in one region, and this is cheaper than a search. */
static inline bool cw_region_encloses(const cw_box_tree *regions, size_t region, const cw_box *box) {
    const cw_box *walls = &regions->levels[0].boxes[region];
    for (size_t axis = 0; axis < 3; axis++)
        if (!(walls->least[axis] < box->least[axis] && box->greatest[axis] < walls->greatest[axis]))
            return false;
    return true;
}
