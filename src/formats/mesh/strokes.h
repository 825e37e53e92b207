/* OFF and PLY have lines and points as faces of two corners and of one. They become an edge and a vertex, and
 * so leave no trace where they lie on a side or a corner of another element. This counts those. */
#pragma once

#include "input/import.h"

/* Start with `import`. */
typedef struct {
    cw_import *import;
    cw_sorter *ends; /* opened for the first of them */
    bool has_points;
} cw_strokes;

void cw_strokes_close(cw_strokes *strokes);

/* The vertices count within the source; a point has the same one twice. */
bool cw_strokes_add(cw_strokes *strokes, uint64_t from, uint64_t to);

/* After all cells of the source are stored. */
bool cw_strokes_warn(cw_strokes *strokes);
