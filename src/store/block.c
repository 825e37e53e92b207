#include "store/block.h"

typedef struct {
    uint32_t rows, fields;
} block_header;

typedef struct {
    uint64_t base, slope, span;
} field_header;

/* Turns the bits of a double into a signed integer of the same order, and back. */
static inline uint64_t reorder(uint64_t word, uint64_t real_mask) {
    return word ^ (((uint64_t)((int64_t)word >> 63) >> 1) & real_mask);
}

static uint64_t real_mask_of(cw_row_shape shape, unsigned field) {
    return field >= shape.first_real ? UINT64_MAX : 0;
}

static size_t width_of(uint64_t span) { return span ? (size_t)(71 - __builtin_clzll(span)) / 8 : 0; }

static field_header fit_line(const uint64_t *values, size_t stride, size_t count, uint64_t real_mask) {
    uint64_t slope = 0;
    if (!real_mask && count > 1) {
        int64_t steps = (int64_t)count - 1, rise = (int64_t)(values[(count - 1) * stride] - values[0]);
        slope = (uint64_t)(rise / steps + rise % steps * 2 / steps);
    }
    int64_t least = INT64_MAX, greatest = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        int64_t distance = (int64_t)(reorder(values[i * stride], real_mask) - slope * i);
        least = CW_MIN(least, distance);
        greatest = CW_MAX(greatest, distance);
    }
    return (field_header){(uint64_t)least, slope, (uint64_t)greatest - (uint64_t)least};
}

bool cw_block_pack(cw_row_shape shape, const uint64_t *rows, size_t count, cw_bytes *packed) {
    field_header lines[CW_MAX_FIELDS];
    size_t size = sizeof(block_header) + shape.fields * sizeof *lines;
    for (unsigned f = 0; f < shape.fields; f++) {
        lines[f] = fit_line(rows + f, shape.fields, count, real_mask_of(shape, f));
        size += count * width_of(lines[f].span);
    }
    CW_TRY(cw_resize(packed, size + sizeof(uint64_t))); /* each value is stored as a whole word */
    packed->count = size;
    uint8_t *at = packed->items;
    at = mempcpy(at, &(block_header){(uint32_t)count, shape.fields}, sizeof(block_header));
    at = mempcpy(at, lines, shape.fields * sizeof *lines);
    for (unsigned f = 0; f < shape.fields; f++) {
        size_t width = width_of(lines[f].span), stride = shape.fields;
        uint64_t line = lines[f].base, slope = lines[f].slope, real_mask = real_mask_of(shape, f);
        for (size_t i = 0; width && i < count; i++, line += slope, at += width) {
            uint64_t distance = reorder(rows[i * stride + f], real_mask) - line;
            memcpy(at, &distance, sizeof distance);
        }
    }
    return true;
}

bool cw_block_open(cw_block *block, cw_row_shape shape, const uint8_t *bytes, size_t size) {
    block_header header;
    size_t used = sizeof header + shape.fields * sizeof(field_header);
    if (size < used)
        return false;
    memcpy(&header, bytes, sizeof header);
    block->shape = shape;
    block->rows = header.rows;
    for (unsigned f = 0; f < shape.fields && used <= size; f++) {
        field_header line;
        memcpy(&line, bytes + sizeof header + f * sizeof line, sizeof line);
        block->field[f] = (struct cw_block_field){line.base, line.slope, line.span, bytes + used};
        used += block->rows * width_of(line.span);
    }
    return header.fields == shape.fields && used == size;
}

void cw_block_unpack(const cw_block *block, size_t first, size_t count, uint64_t *rows) {
    size_t stride = block->shape.fields;
    for (unsigned f = 0; f < stride; f++) {
        const struct cw_block_field *field = &block->field[f];
        size_t width = width_of(field->span);
        uint64_t mask = width ? UINT64_MAX >> (64 - 8 * width) : 0, real_mask = real_mask_of(block->shape, f);
        uint64_t slope = field->slope, line = field->base + slope * first;
        const uint8_t *at = field->data + first * width;
        for (size_t i = 0; i < count; i++, line += slope, at += width) {
            uint64_t distance;
            memcpy(&distance, at, sizeof distance);
            rows[i * stride + f] = reorder((distance & mask) + line, real_mask);
        }
    }
}

void cw_block_bounds(const cw_block *block, unsigned field, double *least, double *greatest) {
    *least = cw_real(reorder(block->field[field].base, UINT64_MAX));
    *greatest = cw_real(reorder(block->field[field].base + block->field[field].span, UINT64_MAX));
}
