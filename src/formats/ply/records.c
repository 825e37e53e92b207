#include "formats/ply/records.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "formats/mesh/placing.h"
#include "formats/mesh/reading.h"

#define END_OF_STRIP UINT64_MAX

void cw_ply_batch_free(cw_ply_batch *batch) {
    cw_free(batch->bytes.items);
    cw_free(batch->lines.items);
    cw_free(batch->corners.items);
    cw_free(batch->skipped.items);
    cw_free(batch->strokes.items);
    cw_chunk_free(&batch->chunk);
}

/* What is left of a line, or of binary records whose sizes have been checked. */
typedef struct {
    cw_span rest;
    cw_ply_encoding encoding;
} cursor;

static uint64_t take_binary(cursor *from, cw_value_type type) {
    const char *bytes = from->rest.data;
    from->rest.data += cw_value_size(type);
    return cw_ply_load(bytes, cw_value_size(type), from->encoding == CW_PLY_BIG_ENDIAN);
}

static bool take_length(cursor *from, cw_value_type type, uint64_t *length) {
    *length = 1;
    if (type && from->encoding == CW_PLY_ASCII)
        return cw_take_count(&from->rest, "the length of a list", length);
    if (type)
        *length = (uint64_t)cw_value_real(type, take_binary(from, type));
    return true;
}

static bool take_coordinate(cursor *from, cw_value_type type, double *value) {
    if (from->encoding == CW_PLY_ASCII)
        return cw_take_coordinates(&from->rest, 1, value);
    *value = cw_value_real(type, take_binary(from, type));
    return true;
}

/* Whatever is no index comes out as one that is out of range. */
static bool take_corner(cursor *from, cw_value_type type, cw_words *corners) {
    int64_t index;
    if (from->encoding == CW_PLY_ASCII) {
        CW_TRY(cw_take_integer(&from->rest, "a vertex index", &index));
    } else {
        double real = cw_value_real(type, take_binary(from, type));
        index = fabs(real) <= 0x1p53 && real == (double)(int64_t)real ? (int64_t)real : INT64_MAX;
    }
    return cw_push(corners, (uint64_t)index);
}

/* A double would round these. False, without an error, unless the next word is plain digits in range. The
 * line ends with LF. */
static bool take_long_integer(cw_span *line, cw_value_type type, uint64_t *word) {
    if (line->size == 0 || (type != CW_INT64 && type != CW_UINT64) ||
        (type == CW_UINT64 && line->data[0] == '-'))
        return false;
    cw_span rest = *line;
    cw_span digits = cw_take_word(&rest);
    char *end;
    errno = 0;
    *word = type == CW_INT64 ? (uint64_t)strtoll(digits.data, &end, 10) : strtoull(digits.data, &end, 10);
    if (errno || end != digits.data + digits.size)
        return false;
    *line = rest;
    return true;
}

static bool take_kept(cursor *from, cw_value_type type, cw_words *values) {
    if (from->encoding != CW_PLY_ASCII)
        return cw_push(values, take_binary(from, type));
    double real;
    uint64_t word;
    if (take_long_integer(&from->rest, type, &word))
        return cw_push(values, word);
    CW_TRY(cw_take_real(&from->rest, "a property", &real));
    CW_TRY(cw_value_word(type, real, &word));
    return cw_push(values, word);
}

static bool take_field(cw_ply_batch *batch, cursor *from, const cw_ply_field *field, double point[3],
                       cw_words *values) {
    cw_value_type type = field->property.type;
    if (field->role <= CW_PLY_Z)
        return take_coordinate(from, type, &point[field->role]);
    uint64_t length, fitting;
    CW_TRY(take_length(from, field->property.length_type, &length));
    if (field->role == CW_PLY_KEPT && field->property.length_type)
        CW_TRY(cw_value_word(field->property.length_type, (double)length, &fitting) &&
               cw_push(values, length));
    for (; length; length--) {
        if (field->role == CW_PLY_CORNERS)
            CW_TRY(take_corner(from, type, &batch->corners));
        else if (field->role == CW_PLY_KEPT)
            CW_TRY(take_kept(from, type, values));
        else if (from->encoding != CW_PLY_ASCII)
            take_binary(from, type);
        else if (cw_take_word(&from->rest).size == 0)
            break;
    }
    return true;
}

static bool resolve_corners(cw_ply_batch *batch) {
    uint64_t vertices = batch->header->vertex_count;
    for (size_t i = 0; i < batch->corners.count; i++) {
        uint64_t corner = batch->corners.items[i];
        if (corner == END_OF_STRIP && batch->element->kind == CW_PLY_STRIPS)
            continue;
        if (corner >= vertices)
            return cw_fail_index((int64_t)corner, vertices);
        CW_TRY(cw_renumber_corner(batch->all_skipped, &batch->corners.items[i]));
    }
    return true;
}

static bool add_strips(cw_chunk *chunk, const uint64_t *corners, size_t count) {
    for (size_t i = 0, length = 0; i < count; i++) {
        length = corners[i] == END_OF_STRIP ? 0 : length + 1;
        if (length >= 3) /* every other triangle of a strip is listed the wrong way round */
            CW_TRY(cw_chunk_add_ring(
                chunk, (uint64_t[]){corners[i - 1 - length % 2], corners[i - 2 + length % 2], corners[i]},
                3));
    }
    return true;
}

static bool add_cells(cw_ply_batch *batch, const double point[3]) {
    const cw_words *corners = &batch->corners;
    switch (batch->element->kind) {
    case CW_PLY_VERTEX:
        return cw_chunk_add_points(&batch->chunk, point, 1);
    case CW_PLY_FACE:
        if (corners->count == 1 || corners->count == 2) {
            CW_TRY(cw_push(&batch->strokes, corners->items[0]));
            CW_TRY(cw_push(&batch->strokes, corners->items[corners->count - 1]));
        }
        return cw_chunk_add_ring(&batch->chunk, corners->items, corners->count);
    case CW_PLY_STRIPS:
        return add_strips(&batch->chunk, corners->items, corners->count);
    default:
        for (size_t i = 1; i < corners->count; i++)
            CW_TRY(cw_chunk_add_edge(&batch->chunk, corners->items[i - 1], corners->items[i]));
        return true;
    }
}

/* In binary, the cursor passes the whole record even if its data is at fault. */
static bool parse_record(cw_ply_batch *batch, cursor *from, cw_list_batch *values) {
    const cw_ply_element *element = batch->element;
    double *point = batch->point;
    memset(point, 0, sizeof batch->point);
    batch->corners.count = 0;
    for (size_t i = 0; i < element->fields.count; i++)
        CW_TRY(take_field(batch, from, &element->fields.items[i], point, &values->items));
    CW_TRY(resolve_corners(batch));
    CW_TRY(add_cells(batch, point));
    if (!element->keeps_values)
        return true;
    const cw_mesh_schema *schema = &batch->header->schema;
    cw_place_values(batch->chunk.import->options->transform,
                    element->kind == CW_PLY_VERTEX ? &schema->of_vertices : &schema->of_faces,
                    cw_list_items(values, values->ends.count));
    return cw_list_close(values);
}

static bool skip_record(cw_ply_batch *batch, uint64_t index) {
    if (batch->element->kind != CW_PLY_VERTEX)
        return cw_import_skip(batch->chunk.import, index + 1);
    if (batch->header->has_corners_before_vertices)
        return false; /* they are stored with indices that would have to change */
    CW_TRY(cw_skip_vertex(batch->chunk.import, batch->point, index + 1));
    if (batch->header->has_corners_after_vertices)
        CW_TRY(cw_push(&batch->skipped, index));
    return true;
}

static bool parse_any(cw_ply_batch *batch) {
    uint64_t longer_lines = 0;
    const cw_ply_element *element = batch->element;
    bool is_vertex = element->kind == CW_PLY_VERTEX;
    cw_list_batch *values = is_vertex ? &batch->chunk.vertex_properties : &batch->chunk.face_properties;
    cursor from = {cw_text_span(&batch->bytes), batch->header->encoding};
    const char *line = batch->bytes.items;
    for (size_t i = 0; i < batch->count; i++) {
        if (from.encoding == CW_PLY_ASCII) {
            const char *end = rawmemchr(line, '\n');
            from.rest = (cw_span){line, (size_t)(end - line)};
            line = end + 1;
        }
        if (parse_record(batch, &from, values)) {
            longer_lines += from.encoding == CW_PLY_ASCII && from.rest.size;
            continue;
        }
        values->items.count = cw_list_start(values, values->ends.count);
        cw_error_prefix("%.*s %" PRIu64, CW_SHOW(element->name), batch->first + i + 1);
        if (from.encoding == CW_PLY_ASCII)
            cw_error_prefix("line %" PRIu64, batch->lines.items[i]);
        CW_TRY(skip_record(batch, batch->first + i));
    }
    cw_warn_of_further_values(batch->chunk.import, longer_lines);
    return true;
}

static bool has_plain_points(const cw_ply_element *element, cw_value_type type) {
    for (size_t i = 0; i < element->fields.count; i++)
        if (element->fields.items[i].role != i || element->fields.items[i].property.type != type)
            return false;
    return element->fields.count == 3;
}

static bool add_float_points(cw_ply_batch *batch) {
    const float *given = (const float *)batch->bytes.items;
    CW_TRY(cw_resize(&batch->corners, 3 * batch->count));
    double *points = (double *)batch->corners.items;
    for (size_t i = 0; i < 3 * batch->count; i++)
        points[i] = given[i];
    return cw_chunk_add_points(&batch->chunk, points, batch->count);
}

static bool has_plain_rings(const cw_ply_element *element) {
    const cw_property *list = &element->fields.items[0].property;
    return element->kind == CW_PLY_FACE && element->fields.count == 1 && list->length_type == CW_UINT8 &&
           (list->type == CW_INT32 || list->type == CW_UINT32);
}

/* Does what cw_chunk_add_ring does, for all faces at once. `sound` is false if an index is out of range,
 * or a face is a line or a point. */
static bool add_plain_rings(cw_ply_batch *batch, bool *sound) {
    cw_list_batch *edges = &batch->chunk.cells[1];
    cw_list_batch *faces = &batch->chunk.cells[2];
    size_t sides = (batch->bytes.count - batch->count) / 4;
    size_t side = 0;
    CW_TRY(cw_resize(&edges->items, 2 * sides));
    CW_TRY(cw_resize(&faces->items, sides));
    CW_TRY(cw_resize(&faces->ends, batch->count));
    uint64_t *ends = edges->items.items;
    uint64_t *terms = faces->items.items;
    uint64_t *face_ends = faces->ends.items;
    uint64_t greatest = 0;
    size_t fewest = 3;
    const char *at = batch->bytes.items;
    for (size_t face = 0, count = batch->count; face < count; face++) {
        size_t size = (uint8_t)*at++;
        for (size_t i = 0; i < size; i++, side++) {
            uint64_t corner = cw_ply_load(at + 4 * i, 4, false);
            ends[2 * side] = corner;
            ends[2 * side + 1] = cw_ply_load(at + (i + 1 < size ? 4 * i + 4 : 0), 4, false);
            terms[side] = cw_term(side, false);
            greatest = CW_MAX(greatest, corner);
        }
        at += 4 * size;
        fewest = CW_MIN(fewest, size);
        face_ends[face] = side;
    }
    *sound = fewest == 3 && greatest < CW_MIN(batch->header->vertex_count, INT32_MAX);
    if (!*sound) {
        cw_list_batch_clear(edges);
        cw_list_batch_clear(faces);
    }
    return true;
}

/* The usual binary layouts have short cuts. If one meets a fault in the data, the long way finds its place.
 */
bool cw_ply_batch_parse(cw_ply_batch *batch) {
    const cw_ply_element *element = batch->element;
    if (batch->header->encoding != CW_PLY_LITTLE_ENDIAN)
        return parse_any(batch);
    bool done = false;
    if (has_plain_rings(element) && batch->all_skipped->count == 0) {
        CW_TRY(add_plain_rings(batch, &done));
    } else if (has_plain_points(element, CW_FLOAT64) || has_plain_points(element, CW_FLOAT32)) {
        done = element->record_size == 3 * sizeof(float)
                   ? add_float_points(batch)
                   : cw_chunk_add_points(&batch->chunk, (const double *)batch->bytes.items, batch->count);
        CW_TRY(done || cw_last_error()->kind == CW_ERROR_INPUT);
    }
    return done || parse_any(batch);
}
