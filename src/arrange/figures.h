/* The segments of an arrangement as a drawing, in which each knows its faces. */
#pragma once

#include "arrange/levels.h"
#include "strips/drawing.h"

/* The label of a face holds its set of levels too, which is empty unless there are several. */
static inline uint64_t cw_face_of_label(uint64_t label) { return label >> CW_MOST_LEVELS; }
static inline uint64_t cw_levels_of_label(uint64_t label) {
    return label & (((uint64_t)1 << CW_MOST_LEVELS) - 1);
}

/* What is drawn. */
typedef struct {
    const cw_complex *arranged; /* which has its edges */
    const cw_drawing *lines;
    const cw_levels *levels;
    bool with_mere_lines;

    /* Unless it is 0: the faces that have just this set, and as lines the segments whose set meets it. */
    uint64_t level;
    const cw_column *levels_of_segments;
} cw_drawn_cells;

/* Opens a drawing with a figure for each fragment of an edge, and in it a path for each face that has the
 * fragment. A figure's first path runs as the fragment does. */
bool cw_draw_segments(const cw_drawn_cells *cells, cw_drawing *segments);
