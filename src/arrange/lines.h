/* The edges of a complex as a drawing, with a figure of one path for each. */
#pragma once

#include "store/complex.h"
#include "strips/drawing.h"

/* Opens the drawing and nodes it. `fixed_edges` is as result/fixed.h makes it; where two vertices fuse, that
 * of a fixed edge stays. */
bool cw_node_edges(const cw_complex *complex, const cw_column *fixed_edges, double radius, cw_drawing *lines);

/* From the edge's first vertex to its second. It has one point if the edge has collapsed. */
static inline cw_path_cursor cw_line_in(const cw_list_batch *lines, size_t edge) {
    cw_path_cursor line = cw_paths_in(lines, edge);
    cw_next_path(&line);
    return line;
}

/* An edge that has collapsed is its own one segment. */
static inline size_t cw_segment_count(const cw_path_cursor *line) { return CW_MAX(line->count, 2) - 1; }
