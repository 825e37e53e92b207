/* The exact orientation test in the plane. */
#pragma once

/* 1 if the way from `a` by `b` to `c` turns left, -1 if it turns right, and 0 if the points lie on one line.
 * Exact for coordinates that are 0 or between 1e-140 and 1e150 in magnitude. */
int cw_turn(const double a[2], const double b[2], const double c[2]);
