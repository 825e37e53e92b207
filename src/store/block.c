/* Packs and unpacks blocks. Row i of a field holds base + i × slope + distance, modulo 2^64, and only the
 * distance takes room in each row.
 *
 * Whole bytes, and no entropy coding, keep each loop a load, an add and a store that the compiler can
 * vectorise, and let any range of rows be unpacked alone. Packing takes two passes over the rows, and
 * unpacking one. */
#include "store/block.h"

#include <assert.h>
#include <limits.h>

#include "base/vector.h"

/* Fields are worked on one at a time, in tiles of rows that stay in the first-level cache. */
enum { TILE_ROWS = 256 };

enum { WORD_BITS = 64 };

/* For `reorder`. */
#define REAL_FIELD UINT64_MAX
#define INTEGER_FIELD 0

typedef struct {
    uint32_t rows, fields;
} block_header;

typedef struct {
    uint64_t base, slope, span;
} field_header;

/* Turns the bits of a double into a signed integer of the same order, and back: below a sign that is set, all
 * bits are inverted. An integer stays as it is. */
CW_INLINE uint64_t reorder(uint64_t word, uint64_t real_mask) {
    uint64_t sign_everywhere = (uint64_t)((int64_t)word >> (WORD_BITS - 1));
    uint64_t below_sign = sign_everywhere >> 1;
    return word ^ (below_sign & real_mask);
}

/* The bytes that a distance of up to `span` takes. */
static size_t width_of(uint64_t span) {
    if (span == 0)
        return 0;
    size_t bits = WORD_BITS - (size_t)__builtin_clzll(span);
    return CW_DIVIDE_UP(bits, CHAR_BIT);
}

/* Of the line from the first value to the last, rounded to the nearest integer. */
static uint64_t slope_of(const uint64_t *values, size_t stride, size_t count) {
    if (count < 2)
        return 0;
    int64_t steps = (int64_t)count - 1;
    int64_t rise = (int64_t)(values[(count - 1) * stride] - values[0]);
    int64_t rounding = rise % steps * 2 / steps;
    return (uint64_t)(rise / steps + rounding);
}

CW_INLINE void fit_lines_of(size_t stride, cw_row_shape shape, const uint64_t *rows, size_t count,
                            field_header *lines) {
    for (unsigned f = 0; f < stride; f++) {
        uint64_t real_mask = f >= shape.first_real ? REAL_FIELD : INTEGER_FIELD;
        uint64_t slope = real_mask ? 0 : slope_of(rows + f, stride, count);
        uint64_t line = 0;
        int64_t least = INT64_MAX;
        int64_t greatest = INT64_MIN;
        for (size_t i = 0; i < count; i++, line += slope) {
            int64_t distance = (int64_t)(reorder(rows[i * stride + f], real_mask) - line);
            least = CW_MIN(least, distance);
            greatest = CW_MAX(greatest, distance);
        }
        lines[f] = (field_header){
            .base = (uint64_t)least, .slope = slope, .span = (uint64_t)greatest - (uint64_t)least};
    }
}

/* A constant stride lets the compiler vectorise the common shapes. */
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

/* Each distance is stored as a whole word, whose surplus the next one overwrites. */
CW_INLINE void pack_field(const uint64_t *restrict values, size_t stride, size_t count, field_header line,
                          uint64_t real_mask, uint8_t *restrict at) {
    size_t width = width_of(line.span);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++, line.base += line.slope, at += width) {
        uint64_t distance = reorder(values[i * stride], real_mask) - line.base;
        memcpy(at, &distance, sizeof distance);
    }
}

static size_t size_of_headers(cw_row_shape shape) {
    return sizeof(block_header) + shape.fields * sizeof(field_header);
}

bool cw_block_pack(cw_row_shape shape, const uint64_t *rows, size_t count, cw_bytes *packed) {
    assert(shape.fields <= CW_MAX_FIELDS && count <= UINT32_MAX);
    field_header lines[CW_MAX_FIELDS];
    fit_lines(shape, rows, count, lines);
    size_t size = size_of_headers(shape);
    for (unsigned f = 0; f < shape.fields; f++)
        size += count * width_of(lines[f].span);
    CW_TRY(cw_resize(packed, size + sizeof(uint64_t))); /* for the last distance's surplus */
    packed->count = size;

    block_header header = {.rows = (uint32_t)count, .fields = shape.fields};
    uint8_t *at = mempcpy(packed->items, &header, sizeof header);
    at = mempcpy(at, lines, shape.fields * sizeof *lines);
    for (unsigned f = 0; f < shape.fields; f++) {
        if (lines[f].span == 0)
            continue;
        if (f >= shape.first_real) {
            field_header level = {.base = lines[f].base, .slope = 0, .span = lines[f].span};
            pack_field(rows + f, shape.fields, count, level, REAL_FIELD, at);
        } else {
            pack_field(rows + f, shape.fields, count, lines[f], INTEGER_FIELD, at);
        }
        at += count * width_of(lines[f].span);
    }
    return true;
}

bool cw_block_outline(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size) {
    if (size < size_of_headers(shape))
        return false;
    block_header header;
    memcpy(&header, bytes, sizeof header);
    block->shape = shape;
    block->rows = header.rows;
    for (unsigned f = 0; f < shape.fields; f++) {
        field_header line;
        memcpy(&line, bytes + sizeof header + f * sizeof line, sizeof line);
        block->field[f] = (struct cw_block_field){.base = line.base, .slope = line.slope, .span = line.span};
    }
    return header.fields == shape.fields;
}

bool cw_block_open(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size) {
    CW_TRY(cw_block_outline(block, shape, bytes, size));
    size_t used = size_of_headers(shape);
    for (unsigned f = 0; f < shape.fields && used <= size; f++) {
        block->field[f].data = bytes + used;
        used += block->rows * width_of(block->field[f].span);
    }
    return used == size;
}

CW_INLINE void unpack_field(const struct cw_block_field *field, size_t width, uint64_t real_mask,
                            size_t first, size_t count, uint64_t *restrict values, size_t stride) {
    uint64_t slope = real_mask ? 0 : field->slope;
    uint64_t line = field->base + slope * first;
    uint64_t mask = width ? UINT64_MAX >> (WORD_BITS - CHAR_BIT * width) : 0;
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
            size_t width = width_of(field->span);
            size_t tile = CW_MIN(count - done, TILE_ROWS);
            uint64_t *values = rows + done * stride + f;
            if (f >= block->shape.first_real)
                unpack_field(field, width, REAL_FIELD, first + done, tile, values, stride);
            else if (width == 0 && stride == 1)
                unpack_field(field, 0, INTEGER_FIELD, first + done, tile, values, 1);
            else
                unpack_field(field, width, INTEGER_FIELD, first + done, tile, values, stride);
        }
    }
}

void cw_block_bounds(const cw_block *block, unsigned field, double *least, double *greatest) {
    assert(field >= block->shape.first_real && field < block->shape.fields);
    const struct cw_block_field *line = &block->field[field];
    *least = cw_real(reorder(line->base, REAL_FIELD));
    *greatest = cw_real(reorder(line->base + line->span, REAL_FIELD));
}

void cw_block_range(const cw_block *block, unsigned field, int64_t *least, int64_t *greatest) {
    assert(field < block->shape.first_real);
    const struct cw_block_field *line = &block->field[field];
    __int128_t first = (int64_t)line->base;
    __int128_t last = first + (__int128_t)(int64_t)line->slope * (block->rows - 1);
    __int128_t low = CW_MIN(first, last);
    __int128_t high = CW_MAX(first, last) + line->span;
    bool wraps = low < INT64_MIN || high > INT64_MAX;
    *least = wraps ? INT64_MIN : (int64_t)low;
    *greatest = wraps ? INT64_MAX : (int64_t)high;
}
