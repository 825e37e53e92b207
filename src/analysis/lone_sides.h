/* A bounded sample of the edges of a map's result that only one face uses. */
#pragma once

#include "planar/sketch.h"
#include "store/store.h"

/* Adds those with an end in some squares of a grid, which are spread over the whole map, or all of a small
 * map. Each has its face on the left, and the number of its feature as its label. `square` is the size of the
 * squares, in coordinates. The sample is the same for any budget and threads, and takes about 3 MB. */
bool cw_sample_lone_sides(const cw_store *store, cw_xy square, cw_sketch *sides);
