/* The vertices of an arrangement. Their fragments are the old vertices, and then the inner points of the
 * noded lines. */
#pragma once

#include "store/complex.h"
#include "strips/drawing.h"

/* What a pass over the noded lines has found. */
typedef struct {
    cw_column positions; /* of the fragments; the rows of the old vertices are reserved, but not written */
    cw_column collapsed; /* the two vertices of each edge that has collapsed */
    bool has_moves;      /* an old vertex has moved, or an edge has collapsed */
} cw_noded_points;

bool cw_noded_points_open(cw_noded_points *points, const cw_complex *before);
void cw_noded_points_close(cw_noded_points *points);

/* Fragments at one place become one vertex, which has the height of the first. */
bool cw_make_vertices(cw_complex *arranged, const cw_drawing *lines, cw_noded_points *points);
