/* Faces that lie over each other. */
#pragma once

#include "model/geometry.h"

/* Sets `*found` to whether two of the feature's own faces overlap in plan at different heights. `box` is that
 * of those faces. Costs O(n log n) for n corners. To keep to that, a feature of many thousand faces is
 * searched in evenly spread strips, between which a small overlap can hide. False if memory runs out. */
bool cw_find_overlap(const cw_feature *feature, const cw_box *box, bool *found);
