/* Packs rows of 64-bit fields into a block. Each field is stored as its distance from a straight
 * line through the block, in as few whole bytes as the largest distance needs. Ids that count up
 * take no space at all, and any row can be read without unpacking the others. */
#pragma once

#include "base/array.h"

enum { CW_MAX_FIELDS = 8 };

typedef struct {
    unsigned fields;
    unsigned first_real; /* fields from this one on are doubles, those before it integers */
} cw_row_shape;

#define CW_INTEGERS(count) ((cw_row_shape){.fields = (count), .first_real = (count)})
#define CW_REALS(count) ((cw_row_shape){.fields = (count), .first_real = 0})

/* Borrows the bytes that it was opened on. */
typedef struct {
    cw_row_shape shape;
    size_t rows;
    struct cw_block_field {
        uint64_t base, slope, span;
        const uint8_t *data;
    } field[CW_MAX_FIELDS];
} cw_block;

bool cw_block_pack(cw_row_shape shape, const uint64_t *rows, size_t count, cw_bytes *packed);

/* False, without an error, unless the bytes are a block of this shape. Unpacking may read eight
 * bytes past them. */
bool cw_block_open(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size);

/* The same from its first bytes alone. It then has bounds, but nothing to unpack. */
bool cw_block_outline(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size);

void cw_block_unpack(const cw_block *block, size_t first, size_t count, uint64_t *rows);

/* The least and the greatest value of a field of doubles. */
void cw_block_bounds(const cw_block *block, unsigned field, double *least, double *greatest);

/* Bounds of a field of integers, perhaps too wide. CW_NONE counts as -1. */
void cw_block_range(const cw_block *block, unsigned field, int64_t *least, int64_t *greatest);
