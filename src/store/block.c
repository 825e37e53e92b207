#include "store/block.h"

#include "base/vector.h"

/* Fields are worked on one at a time, in tiles of rows that stay in the first-level cache. */
enum { TILE_ROWS = 256 };

typedef struct {
    uint32_t rows, fields;
} block_header;

typedef struct {
    uint64_t base, slope, span;
} field_header;

/* Turns the bits of a double into a signed integer of the same order, and back. */
CW_INLINE uint64_t reorder(uint64_t word, uint64_t real_mask) {
    return word ^ (((uint64_t)((int64_t)word >> 63) >> 1) & real_mask);
}

static uint64_t real_mask_of(cw_row_shape shape, unsigned field) {
    return field >= shape.first_real ? UINT64_MAX : 0;
}

static size_t width_of(uint64_t span) { return span ? (size_t)(71 - __builtin_clzll(span)) / 8 : 0; }

static uint64_t slope_of(const uint64_t *values, size_t stride, size_t count) {
    if (count < 2)
        return 0;
    int64_t steps = (int64_t)count - 1, rise = (int64_t)(values[(count - 1) * stride] - values[0]);
    return (uint64_t)(rise / steps + rise % steps * 2 / steps);
}

CW_INLINE void fit_lines_of(size_t stride, cw_row_shape shape, const uint64_t *rows, size_t count,
                            field_header *lines) {
    for (unsigned f = 0; f < stride; f++) {
        uint64_t real_mask = real_mask_of(shape, f),
                 slope = real_mask ? 0 : slope_of(rows + f, stride, count), line = 0;
        int64_t least = INT64_MAX, greatest = INT64_MIN;
        for (size_t i = 0; i < count; i++, line += slope) {
            int64_t distance = (int64_t)(reorder(rows[i * stride + f], real_mask) - line);
            least = CW_MIN(least, distance);
            greatest = CW_MAX(greatest, distance);
        }
        lines[f] = (field_header){(uint64_t)least, slope, (uint64_t)greatest - (uint64_t)least};
    }
}

CW_VECTORISED static void fit_lines(cw_row_shape shape, const uint64_t *rows, size_t count,
                                    field_header *lines) {
    if (shape.fields == 1)
        fit_lines_of(1, shape, rows, count, lines);
    else if (shape.fields == 2)
        fit_lines_of(2, shape, rows, count, lines);
    else if (shape.fields == 3)
        fit_lines_of(3, shape, rows, count, lines);
    else
        fit_lines_of(shape.fields, shape, rows, count, lines);
}

CW_INLINE void pack_field(const uint64_t *restrict values, size_t stride, size_t count, field_header line,
                          uint64_t real_mask, uint8_t *restrict at) {
    size_t width = width_of(line.span);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++, line.base += line.slope, at += width) {
        uint64_t distance = reorder(values[i * stride], real_mask) - line.base;
        memcpy(at, &distance, sizeof distance);
    }
}

bool cw_block_pack(cw_row_shape shape, const uint64_t *rows, size_t count, cw_bytes *packed) {
    field_header lines[CW_MAX_FIELDS];
    fit_lines(shape, rows, count, lines);
    size_t size = sizeof(block_header) + shape.fields * sizeof *lines;
    for (unsigned f = 0; f < shape.fields; f++)
        size += count * width_of(lines[f].span);
    CW_TRY(cw_resize(packed, size + sizeof(uint64_t))); /* each value is stored as a whole word */
    packed->count = size;
    uint8_t *at = packed->items;
    at = mempcpy(at, &(block_header){(uint32_t)count, shape.fields}, sizeof(block_header));
    at = mempcpy(at, lines, shape.fields * sizeof *lines);
    for (unsigned f = 0; f < shape.fields; at += count * width_of(lines[f++].span)) {
        if (lines[f].span && f >= shape.first_real)
            pack_field(rows + f, shape.fields, count, (field_header){lines[f].base, 0, lines[f].span},
                       UINT64_MAX, at);
        else if (lines[f].span)
            pack_field(rows + f, shape.fields, count, lines[f], 0, at);
    }
    return true;
}

bool cw_block_outline(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size) {
    block_header header;
    if (size < sizeof header + shape.fields * sizeof(field_header))
        return false;
    memcpy(&header, bytes, sizeof header);
    block->shape = shape;
    block->rows = header.rows;
    for (unsigned f = 0; f < shape.fields; f++) {
        field_header line;
        memcpy(&line, bytes + sizeof header + f * sizeof line, sizeof line);
        block->field[f] = (struct cw_block_field){line.base, line.slope, line.span, NULL};
    }
    return header.fields == shape.fields;
}

bool cw_block_open(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size) {
    CW_TRY(cw_block_outline(block, shape, bytes, size));
    size_t used = sizeof(block_header) + shape.fields * sizeof(field_header);
    for (unsigned f = 0; f < shape.fields && used <= size; f++) {
        block->field[f].data = bytes + used;
        used += block->rows * width_of(block->field[f].span);
    }
    return used == size;
}

CW_INLINE void unpack_field(const struct cw_block_field *field, size_t width, uint64_t real_mask,
                            size_t first, size_t count, uint64_t *restrict values, size_t stride) {
    uint64_t slope = real_mask ? 0 : field->slope, line = field->base + slope * first;
    uint64_t mask = width ? UINT64_MAX >> (64 - 8 * width) : 0;
    const uint8_t *restrict at = field->data + first * width;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++, line += slope) {
        uint64_t distance = 0;
        if (width)
            memcpy(&distance, at + i * width, sizeof distance);
        values[i * stride] = reorder((distance & mask) + line, real_mask);
    }
}

CW_VECTORISED void cw_block_unpack(const cw_block *block, size_t first, size_t count, uint64_t *rows) {
    size_t stride = block->shape.fields;
    for (size_t done = 0; done < count; done += TILE_ROWS) {
        for (unsigned f = 0; f < stride; f++) {
            const struct cw_block_field *field = &block->field[f];
            size_t width = width_of(field->span), tile = CW_MIN(count - done, TILE_ROWS);
            uint64_t *values = rows + done * stride + f;
            if (f >= block->shape.first_real)
                unpack_field(field, width, UINT64_MAX, first + done, tile, values, stride);
            else if (width == 0 && stride == 1)
                unpack_field(field, 0, 0, first + done, tile, values, 1);
            else
                unpack_field(field, width, 0, first + done, tile, values, stride);
        }
    }
}

void cw_block_bounds(const cw_block *block, unsigned field, double *least, double *greatest) {
    *least = cw_real(reorder(block->field[field].base, UINT64_MAX));
    *greatest = cw_real(reorder(block->field[field].base + block->field[field].span, UINT64_MAX));
}

void cw_block_range(const cw_block *block, unsigned field, int64_t *least, int64_t *greatest) {
    const struct cw_block_field *line = &block->field[field];
    __int128_t first = (int64_t)line->base,
               last = first + (__int128_t)(int64_t)line->slope * (block->rows - 1);
    __int128_t low = CW_MIN(first, last), high = CW_MAX(first, last) + line->span;
    bool wraps = low < INT64_MIN || high > INT64_MAX;
    *least = wraps ? INT64_MIN : (int64_t)low;
    *greatest = wraps ? INT64_MAX : (int64_t)high;
}
