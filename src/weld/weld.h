/* The merge proper: which cells are congruent, their numbers, and where the vertices lie. Each call takes the
 * input that has come since the last, and extends the tables of a complex. */
#pragma once

#include "base/intervals.h"
#include "store/store.h"
#include "weld/engine.h"

/* What is welded, how, and into what. The tables have to be flushed, and need not be those of a store. */
typedef struct {
    const cw_input_tables *input;
    cw_complex *complex; /* has none before it */
    const cw_engine *engine;

    /* Only for vertices. */
    cw_metric metric;
    cw_keep keep;
    cw_intervals fixed; /* input vertices; if there are any, the complex has to be empty, and in no team */
} cw_weld;

/* The dimension below has to be welded. */
bool cw_weld_dimension(const cw_weld *weld, unsigned dimension);

/* Gives vertices to the complex after the weld, in which those of the weld have moved to these points.
 * Vertices that come to the same point become one, and shifts count from the input. */
bool cw_weld_moved_vertices(const cw_weld *weld, cw_complex *later, const cw_view *points);

/* Numbers the vertices of a later complex, of which these points are the fragments. Those with the same x and
 * y become one. The positions are left to the caller. */
bool cw_weld_points_in_plan(cw_complex *later, const cw_view *points);

/* For a later complex, whose input is fragments. Their facets are fragments of the dimension below,
 * which have to be welded; for edges, they are vertices of the complex before. */
bool cw_weld_fragments(cw_complex *complex, unsigned dimension, const cw_lists *fragments);
