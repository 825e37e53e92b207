/* Deals the selected features of a result into square tiles, and gives them back a tile at a time. Each
 * family goes to the square that holds the centre of its box. */
#pragma once

#include "extract/selection.h"

typedef struct cw_tiles cw_tiles;

/* Costs one sort of all that is selected. It must not outlive the store. */
cw_tiles *cw_tiles_open(cw_store *store, const cw_selection *selection, double size);
void cw_tiles_close(cw_tiles **tiles);
#define CW_AUTO_TILES CW_SCOPED(cw_tiles_close) cw_tiles

/* Tile (x, y) starts at x and y times the size. */
typedef struct {
    bool found; /* false after the last tile that holds anything */
    int64_t x, y;
} cw_tile;

/* Moves on to the next tile, which ends all streams of the one before. */
bool cw_tiles_next(cw_tiles *tiles, cw_tile *tile);

/* The features of the tile at hand, in their order, with their face terms. */
cw_feature_stream *cw_tile_features(const cw_tiles *tiles, bool with_featureless_cells);
