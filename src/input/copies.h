/* Features that come from another store, or from a callback, on their way into a source. They come one at a
 * time, but a family has to be stored together, so the members of one wait here until the next begins. */
#pragma once

#include "input/chunk.h"

typedef struct {
    uint64_t family; /* any number that tells it from the family before */
    size_t family_size;
    size_t member; /* its place in the family */
    cw_span snapshot, revision;
    cw_span layer;     /* unless the revision has one; may be empty */
    bool is_asked_for; /* else it comes along with its whole, and gives way to a copy that is */
} cw_copy;

/* A zeroed one is empty. */
typedef struct {
    uint64_t family;
    CW_ARRAY(cw_copy) members; /* those that have not come have no snapshot */
    cw_arena arena;
} cw_waiting_copies;

/* Leaves it empty. */
void cw_waiting_copies_free(cw_waiting_copies *waiting);

bool cw_add_copy(cw_waiting_copies *waiting, cw_copy copy, cw_chunk *chunk);

/* Adds what waits to the chunk. */
bool cw_finish_copies(cw_waiting_copies *waiting, cw_chunk *chunk);
