/* Brings the corners of faulty sides together, within a distance that it picks from the map. */
#pragma once

#include "survey/map.h"

/* The farthest that a vertex may be moved with these widths, in metres. It is a round number, or 0. */
double cw_longest_snap(cw_fault_widths widths);

/* The least round number that is not below a length. */
double cw_round_length_up(double metres);

/* Moves vertices in the layers that are marked, and gives the distance that it has picked, which is 0 if none
 * moves. */
bool cw_snap(cw_map *map, const bool *is_layer_faulty, double *epsilon);
