/* The edges that the sweep line crosses, from the bottom up. Each has a slot, which the edge that continues
 * it takes over, so most vertices cost neither a search nor any balancing. */
#pragma once

#include "planar/graph.h"

/* Slot 0 holds no edge. It lies below the lowest and above the highest. */
enum { CW_END_SLOT = 0 };

typedef struct {
    uint32_t edge;
    uint32_t below, above;
    uint32_t parent, children[2];
} cw_slot;

/* A zeroed line is ready to be cleared. */
typedef struct {
    CW_ARRAY(cw_slot) slots;
    uint32_t first_vacant;
} cw_sweep_line;

bool cw_sweep_line_clear(cw_sweep_line *line);

/* Gives the new slot, or CW_END_SLOT if memory runs out. */
uint32_t cw_sweep_line_insert(cw_sweep_line *line, uint32_t below, uint32_t edge);
void cw_sweep_line_remove(cw_sweep_line *line, uint32_t slot);

/* The highest slot whose edge passes below the point. */
uint32_t cw_sweep_line_find(const cw_sweep_line *line, const cw_graph *graph, cw_xy point);
