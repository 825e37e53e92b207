/* Deals the features of a result into parts, and gives them back a part at a time. A part is what one tile
 * has of one source in one layer, as far as the division tells those apart. */
#pragma once

#include "extract/selection.h"
#include "input/layers.h"

typedef struct {
    /* Each group is whole, as if there were no others: it keeps a feature or a featureless cell that another
     * has too, and its ids need only be unique within it. */
    cw_grouping groups;
    /* Above 0, each family goes to the square that holds the centre of its box. That needs a selection. */
    double tile_size;
} cw_division;

typedef struct cw_deal cw_deal;

/* Costs one sort of all that is selected. It borrows the store, the layers and the selection, which may be
 * NULL. The warnings are for what cells lose on becoming features. */
cw_deal *cw_deal_open(const cw_store *store, const cw_selection *selection, cw_division division,
                      cw_warnings *warnings);
void cw_deal_close(cw_deal **deal);
#define CW_AUTO_DEAL CW_SCOPED(cw_deal_close) cw_deal

/* What the division does not tell apart is 0. */
typedef struct {
    bool found;   /* false after the last */
    int64_t x, y; /* the tile starts at these times its size */
    uint64_t source;
    size_t layer;
} cw_part;

/* The part that comes next. The layers of one tile and source follow each other. Without tiles, a group that
 * has no features is a part too. */
cw_part cw_deal_peek(const cw_deal *deal);

/* Moves on to that part, which ends all streams of the one before. */
bool cw_deal_advance(cw_deal *deal);

/* The rest is about the part at hand. */

/* Its features, in their order, with their face terms. */
cw_feature_stream *cw_deal_features(const cw_deal *deal, bool with_featureless_cells);

/* Without tiles: visits the sources that have a table in its group, with features or without. */
bool cw_deal_sources(const cw_deal *deal, cw_source_visitor visit, void *context);

/* Does the table of one of its sources lie in its group? */
bool cw_deal_has_table(const cw_deal *deal, const cw_source *source, const cw_source_table *table);

cw_division cw_deal_division(const cw_deal *deal);
