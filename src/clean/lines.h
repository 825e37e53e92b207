/* Joins the lines of each layer: loose ends come to a line nearby, and lines that cross get a vertex there.
 */
#pragma once

#include "survey/map.h"

enum { CW_PLACES_SHOWN = 5 };

/* A zeroed one is closed. */
typedef struct {
    /* Figure n has a path for each side of the lines of feature n, in their order, and is flagged as noded if
     * any has changed. A path's label holds the heights of its ends. */
    cw_drawing sides;

    double longest_move; /* in metres */
    /* Ends that stop short of a line by more than ε, but no more than a crack is wide, with the first few. */
    uint64_t short_ends;
    cw_xy places[CW_PLACES_SHOWN];
} cw_lines_of_map;

bool cw_draw_lines(cw_lines_of_map *lines, const cw_map *map, const cw_feature_stream *features);

/* `epsilon` is in metres. */
bool cw_join_lines(cw_lines_of_map *lines, const cw_map *map, double epsilon);
