/* The levels of detail of a store's faces. A set of levels is a word with a bit for each. */
#pragma once

#include "base/arena.h"
#include "external/sorter.h"
#include "store/store.h"

enum { CW_MOST_LEVELS = 20 };

/* A zeroed one is empty. */
typedef struct {
    unsigned count;
    cw_span names[CW_MOST_LEVELS]; /* in the order of the input */
    cw_arena arena;

    /* The set of each face of the result. One that is given without a level has them all. With fewer than two
     * levels, the column stays closed. */
    cw_column of_faces;
} cw_levels;

void cw_levels_close(cw_levels *levels);

/* Finds only the names. */
bool cw_name_levels(const cw_store *store, cw_levels *levels);
bool cw_find_levels(const cw_store *store, cw_levels *levels);

/* Opens a column with the union of the sets that a sorter has as minor keys for each row, and uses the sorter
 * up. */
bool cw_unite_sets(const cw_workspace *space, cw_sorter *sets, uint64_t rows, uint64_t otherwise,
                   cw_column *unions);
