/* Puts points into the order of the sweep. */
#pragma once

#include "planar/xy.h"

/* Fills `order` with the numbers of the points. Equal points keep their order. */
bool cw_sort_points(const cw_xys *points, cw_counts *order, cw_counts *scratch);
