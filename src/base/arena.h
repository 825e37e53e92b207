/* Many small allocations that end together. A zeroed arena is empty. */
#pragma once

#include "base/text.h"

typedef struct cw_arena_block cw_arena_block;

typedef struct {
    cw_arena_block *blocks;
    char *free;
    size_t left;
} cw_arena;

void *cw_arena_extend(cw_arena *arena, size_t bytes);

/* Aligned for words, not cleared. */
static inline void *cw_arena_allocate(cw_arena *arena, size_t bytes) {
    const size_t misalignment = sizeof(uint64_t) - 1;
    bytes = (bytes + misalignment) & ~misalignment;
    if (bytes >= arena->left)
        return cw_arena_extend(arena, bytes);
    arena->left -= bytes;
    arena->free += bytes;
    return arena->free - bytes;
}

#define cw_arena_array(arena, type, count) ((type *)cw_arena_allocate(arena, sizeof(type) * (count)))

void *cw_arena_copy(cw_arena *arena, const void *data, size_t bytes);

/* Points a borrowed span at a copy in the arena. */
static inline bool cw_arena_keep(cw_arena *arena, cw_span *span) {
    span->data = cw_arena_copy(arena, span->data, span->size);
    return span->data != NULL;
}

/* Copies the text into the arena, with a NUL after it, and empties it for its next use. */
bool cw_arena_take(cw_arena *arena, cw_text *text, cw_span *copy);

/* Ends the allocations since the arena was as `earlier` is. */
void cw_arena_rewind(cw_arena *arena, cw_arena earlier);

/* Ends all allocations, and keeps a block for the next ones. */
void cw_arena_clear(cw_arena *arena);
void cw_arena_free(cw_arena *arena);
