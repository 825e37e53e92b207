/* Hands out memory by moving a pointer through large blocks. A feature has dozens of small parts that all
 * end together, so none is freed alone. An allocation costs a comparison and an addition. */
#include "base/arena.h"

#define BLOCK_BYTES (32 * CW_KIB)

struct cw_arena_block {
    cw_arena_block *older;
    size_t size;
    char data[];
};

void *cw_arena_extend(cw_arena *arena, size_t bytes) {
    size_t size = CW_MAX(bytes, BLOCK_BYTES);
    cw_arena_block *block = cw_allocate(sizeof *block + size);
    CW_TRY(block);
    block->older = arena->blocks;
    block->size = size;
    *arena = (cw_arena){.blocks = block, .free = block->data + bytes, .left = size - bytes};
    return block->data;
}

void *cw_arena_copy(cw_arena *arena, const void *data, size_t bytes) {
    void *copy = cw_arena_allocate(arena, bytes);
    if (copy && bytes)
        memcpy(copy, data, bytes);
    return copy;
}

bool cw_arena_take(cw_arena *arena, cw_text *text, cw_span *copy) {
    CW_TRY(cw_text_string(text));
    *copy = (cw_span){.data = cw_arena_copy(arena, text->items, text->count + 1), .size = text->count};
    text->count = 0;
    return copy->data != NULL;
}

void cw_arena_rewind(cw_arena *arena, cw_arena earlier) {
    for (cw_arena_block *block = arena->blocks; block != earlier.blocks;) {
        cw_arena_block *older = block->older;
        cw_free(block);
        block = older;
    }
    *arena = earlier;
}

void cw_arena_clear(cw_arena *arena) {
    cw_arena_block *block = arena->blocks;
    while (block && (block->older || block->size > BLOCK_BYTES)) {
        cw_arena_block *older = block->older;
        cw_free(block);
        block = older;
    }
    if (block)
        *arena = (cw_arena){.blocks = block, .free = block->data, .left = block->size};
    else
        *arena = (cw_arena){0};
}

void cw_arena_free(cw_arena *arena) {
    cw_arena_clear(arena);
    cw_free(arena->blocks);
    *arena = (cw_arena){0};
}
