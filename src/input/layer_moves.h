/* The features that a recipe has put into layers of its choice. A source says so in its tables, which are cut
 * into runs of features for that. */
#pragma once

#include "catalogue/sources.h"

typedef struct {
    uint64_t first, end; /* features */
    cw_span layer;
} cw_layer_move;

/* A zeroed list is empty. It takes memory for each run of features that go to one layer. */
typedef struct {
    CW_ARRAY(cw_layer_move) runs;
    cw_arena names;
} cw_layer_moves;

/* Leaves it empty. */
void cw_layer_moves_free(cw_layer_moves *moves);

/* Features must ascend from call to call. The name is copied. */
bool cw_layer_moves_add(cw_layer_moves *moves, cw_layer_move move);

/* If a move concerns the source, puts its tables into `tables`, cut at the moves, and points it at them. */
bool cw_layer_moves_apply(const cw_layer_moves *moves, cw_source *source, cw_text *tables);
