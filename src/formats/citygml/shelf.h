/* What one member has and another needs, put aside in scratch tables and found again by an id. */
#pragma once

#include "base/arena.h"
#include "store/workspace.h"

typedef enum { CW_SHELVED_NODE, CW_SHELVED_PAINT, CW_SHELVED_GROUP } cw_shelved_kind;

enum { CW_SHELVED_PARTS = 4 };

typedef struct cw_shelved {
    cw_span parts[CW_SHELVED_PARTS];
    struct cw_shelved *next;
} cw_shelved;

typedef struct cw_shelf cw_shelf;

/* It takes no memory to speak of until something is put on it or wished for. */
cw_shelf *cw_shelf_open(const cw_workspace *space);
void cw_shelf_close(cw_shelf **shelf);

/* All of the rest are safe from any thread, except for sealing. */

/* Notes that a node with this id is needed. The answer may be yes for a few that are not. */
bool cw_shelf_wish_for(cw_shelf *shelf, cw_span id);
bool cw_shelf_is_wished_for(const cw_shelf *shelf, cw_span id);

bool cw_shelf_has_wishes(const cw_shelf *shelf);
bool cw_shelf_is_used(const cw_shelf *shelf); /* by a wish or a record */

/* Records with the same id are found in this order, and then in that of their adding. */
bool cw_shelf_put(cw_shelf *shelf, cw_shelved_kind kind, cw_span id, uint64_t order,
                  const cw_shelved *record);

/* Ends the putting. */
bool cw_shelf_seal(cw_shelf *shelf);

/* Gives a list in the arena, or NULL if there is no such record or the shelf is not sealed. */
bool cw_shelf_find(cw_shelf *shelf, cw_shelved_kind kind, cw_span id, cw_arena *arena, cw_shelved **found);
