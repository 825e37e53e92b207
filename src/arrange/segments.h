/* The vertices and edges of an arrangement. */
#pragma once

#include "store/complex.h"
#include "strips/drawing.h"

/* From the noded lines of the complex before. Each side of a line is a fragment of its edge. */
bool cw_make_segments(cw_complex *arranged, const cw_drawing *lines);
