/* Cuts a sliver across, so that each piece lies between the sides of few features. */
#pragma once

#include "planar/kernel.h"
#include "survey/faults.h"

/* Replaces the kernel's sketch by the region's sides, each a path with the label 0 and in their order, and
 * after them the cuts as lines. No cut is longer than `longest`, in metres. */
bool cw_sketch_cross_cuts(cw_kernel *kernel, const cw_fault *region, cw_xy scale, double longest);
