/* The merge proper: which cells are congruent, their numbers, and where the vertices lie. Each call takes the
 * input that has come since the last, and extends the tables of a complex. */
#pragma once

#include "weld/engine.h"

/* Both extend the store's weld. The dimension below has to be welded. */
bool cw_weld_vertices(cw_store *store, const cw_engine *engine);
bool cw_weld_cells(cw_store *store, unsigned dimension, const cw_engine *engine);

/* The same for a later complex, whose input is fragments. Their facets are fragments of the dimension below,
 * which have to be welded; for edges, they are the complex's vertices. */
bool cw_weld_fragments(cw_store *store, cw_complex *complex, unsigned dimension, const cw_lists *fragments);
