#include <inttypes.h>

#include "formats/mesh/colours.h"
#include "formats/mesh/placing.h"
#include "formats/mesh/reading.h"
#include "formats/mesh/strokes.h"
#include "formats/off/off.h"

typedef struct {
    bool has_texture_points, has_colours, has_normals, has_other_dimensions;
} variant;

typedef struct {
    cw_lines lines;
    cw_chunk chunk;
    cw_mesh_schema schema;
    variant kind;
    uint64_t vertex_count, face_count;
    cw_text vertex_fields;
    cw_text_records records;
    double point[3]; /* of the vertex at hand */
    cw_words corners, skipped;
    cw_strokes strokes;
} off_reader;

static void release(off_reader *reader) {
    cw_free(reader->lines.joined.items);
    cw_chunk_free(&reader->chunk);
    cw_mesh_schema_free(&reader->schema);
    cw_free(reader->vertex_fields.items);
    cw_text_records_close(&reader->records);
    cw_free(reader->corners.items);
    cw_free(reader->skipped.items);
    cw_strokes_close(&reader->strokes);
}

static const char face_fields[] = {CW_FIELD_LIST, 0};

static bool take_letters(cw_span *line, const char *letters) {
    size_t size = strlen(letters);
    if (line->size < size || !cw_span_is_any_case((cw_span){line->data, size}, letters))
        return false;
    *line = (cw_span){line->data + size, line->size - size};
    return true;
}

/* The counts may follow it without a space. */
static bool take_keyword(cw_span *line, variant *kind) {
    cw_span rest = *line;
    variant found = {.has_texture_points = take_letters(&rest, "ST")};
    found.has_colours = take_letters(&rest, "C");
    found.has_normals = rest.size && rest.data[0] == 'N' && take_letters(&rest, "N");
    found.has_colours |= take_letters(&rest, "C");
    found.has_other_dimensions = take_letters(&rest, "4");
    found.has_other_dimensions |= take_letters(&rest, "n");
    if (!take_letters(&rest, "OFF") || (rest.size && rest.data[0] > '9'))
        return false;
    *line = cw_trim(rest);
    *kind = found;
    return true;
}

static bool recognise(cw_span start) {
    for (start = cw_trim(start); start.size && start.data[0] == '#'; start = cw_trim(start))
        while (start.size && start.data[0] != '\n')
            start = (cw_span){start.data + 1, start.size - 1};
    return take_keyword(&start, &(variant){0});
}

/* The count of edges may be missing, unless each count has a line of its own. */
static bool take_counts(off_reader *reader, cw_span *line) {
    CW_TRY(cw_take_count(line, "the count of vertices", &reader->vertex_count));
    bool are_apart = line->size == 0;
    if (are_apart)
        CW_TRY(cw_lines_next(&reader->lines, line));
    CW_TRY(cw_take_count(line, "the count of faces", &reader->face_count));
    if (are_apart && line->size == 0)
        CW_TRY(cw_lines_next(&reader->lines, line));
    cw_take_word(line);
    return true;
}

static bool open_records(off_reader *reader, cw_span started) {
    for (size_t i = 0; i < 3 + reader->schema.of_vertices.count; i++)
        cw_put_char(&reader->vertex_fields, CW_FIELD_VALUE);
    CW_TRY(!reader->vertex_fields.failed);
    cw_record_kind kinds[] = {
        {.count = reader->vertex_count, .fields = cw_text_span(&reader->vertex_fields)},
        {.count = reader->face_count, .fields = cw_span_of(face_fields)},
    };
    return cw_text_records_open(&reader->records, &reader->lines, started, kinds, CW_LENGTH(kinds));
}

static bool read_header(off_reader *reader) {
    cw_span line;
    CW_TRY(cw_lines_next(&reader->lines, &line));
    if (take_keyword(&line, &reader->kind) && (line.size == 0 || line.data[0] == '#'))
        CW_TRY(cw_lines_next(&reader->lines, &line));
    variant kind = reader->kind;
    if (kind.has_other_dimensions || take_letters(&line, "BINARY"))
        return cw_fail("binary OFF, 4OFF and nOFF are not read; save it as plain OFF or as PLY");
    if (!take_counts(reader, &line))
        return cw_fail_on_line(&reader->lines);
    cw_properties *properties = &reader->schema.of_vertices;
    CW_TRY(cw_declare_floats(properties, kind.has_normals ? "nx ny nz" : ""));
    CW_TRY(cw_declare_floats(properties, kind.has_colours ? CW_CHANNEL_NAMES : ""));
    CW_TRY(cw_declare_floats(properties, kind.has_texture_points ? "s t" : ""));
    return open_records(reader, line);
}

/* Whole numbers run to 255, and numbers with a decimal point to 1. */
static bool add_colour(cw_list_batch *lists, const double *channels, size_t count, cw_span as_written) {
    bool is_whole =
        !memchr(as_written.data, '.', as_written.size) && !memchr(as_written.data, ',', as_written.size);
    for (size_t i = 0; i < count; i++)
        is_whole |= channels[i] > 1;
    double colour[4] = {0, 0, 0, 1};
    for (size_t i = 0; i < count; i++)
        colour[i] = channels[i] / (is_whole ? UINT8_MAX : 1);
    return cw_add_floats(lists, colour, 4);
}

static void warn_of_extras(const off_reader *reader) {
    cw_import *import = reader->chunk.import;
    cw_warn_about(cw_store_warnings(import->store),
                  "left out values at the ends of OFF lines that are no colours", import->source.name);
}

static bool parse_vertex(off_reader *reader, cw_span line) {
    variant kind = reader->kind;
    cw_list_batch *lists = &reader->chunk.vertex_properties;
    double values[6];
    memset(reader->point, 0, sizeof reader->point);
    CW_TRY(cw_take_coordinates(&line, 3, reader->point));
    CW_TRY(cw_chunk_add_points(&reader->chunk, reader->point, 1));
    if (reader->schema.of_vertices.count == 0) {
        if (line.size)
            warn_of_extras(reader);
        return true;
    }
    for (size_t i = 0; kind.has_normals && i < 3; i++)
        CW_TRY(cw_take_real(&line, "a normal", values) && cw_add_floats(lists, values, 1));
    size_t count = cw_read_extras(line, values, CW_LENGTH(values));
    size_t last = kind.has_texture_points ? 2 : 0;
    size_t channels = count - CW_MIN(count, last);
    if (count < last || (kind.has_colours && (channels < 3 || channels > 4)))
        return cw_fail("the keyword of the file promises a colour or texture coordinates here; complete the "
                       "line, or start the file with a plain OFF");
    if (!kind.has_colours && line.size && (channels || count == 0))
        warn_of_extras(reader);
    cw_span colour = line;
    for (size_t i = 0; i < channels; i++)
        cw_take_word(&line);
    colour.size -= line.size;
    if (kind.has_colours)
        CW_TRY(add_colour(lists, values, channels, colour));
    CW_TRY(cw_add_floats(lists, values + channels, last));
    cw_place_values(reader->chunk.import->options->transform, &reader->schema.of_vertices,
                    cw_list_items(lists, lists->ends.count));
    return cw_list_close(lists);
}

static bool add_face_colour(off_reader *reader, cw_span line) {
    cw_list_batch *lists = &reader->chunk.face_properties;
    double channels[4];
    size_t count = cw_read_extras(line, channels, CW_LENGTH(channels));
    if (count < 3) {
        if (line.size)
            warn_of_extras(reader);
        return lists->ends.count == 0 || cw_list_close(lists);
    }
    CW_TRY(reader->schema.of_faces.count || cw_declare_floats(&reader->schema.of_faces, CW_CHANNEL_NAMES));
    while (lists->ends.count + 1 < reader->chunk.cells[2].ends.count)
        CW_TRY(cw_list_close(lists));
    return add_colour(lists, channels, count, line) && cw_list_close(lists);
}

static bool parse_face(off_reader *reader, cw_span line) {
    uint64_t size;
    CW_TRY(cw_take_count(&line, "the count of corners", &size));
    for (reader->corners.count = 0; size; size--) {
        int64_t index;
        CW_TRY(cw_take_integer(&line, "a vertex index", &index));
        if ((uint64_t)index >= reader->vertex_count)
            return cw_fail_index(index, reader->vertex_count);
        uint64_t corner = (uint64_t)index;
        CW_TRY(cw_renumber_corner(&reader->skipped, &corner));
        CW_TRY(cw_push(&reader->corners, corner));
    }
    const cw_words *corners = &reader->corners;
    if (corners->count == 1 || corners->count == 2)
        CW_TRY(cw_strokes_add(&reader->strokes, corners->items[0], corners->items[corners->count - 1]));
    CW_TRY(cw_chunk_add_ring(&reader->chunk, reader->corners.items, reader->corners.count));
    return add_face_colour(reader, line);
}

static bool skip_record(off_reader *reader, bool is_face, uint64_t index) {
    if (is_face)
        return cw_import_skip(reader->chunk.import, reader->lines.number);
    CW_TRY(cw_skip_vertex(reader->chunk.import, reader->point, reader->lines.number));
    return cw_push(&reader->skipped, index);
}

static bool read_records(off_reader *reader, bool are_faces) {
    uint64_t count = are_faces ? reader->face_count : reader->vertex_count;
    cw_span name = are_faces ? CW_SPAN("face") : CW_SPAN("vertex"), line;
    cw_span fields = are_faces ? cw_span_of(face_fields) : cw_text_span(&reader->vertex_fields);
    for (uint64_t i = 0; i < count; i++) {
        CW_TRY(cw_text_records_next(&reader->records, fields, &line));
        if (line.size == 0)
            return cw_fail_cut_short(name, i, count);
        if (!(are_faces ? parse_face : parse_vertex)(reader, line)) {
            cw_error_prefix("line %" PRIu64 ": %s %" PRIu64, reader->lines.number, name.data, i + 1);
            CW_TRY(skip_record(reader, are_faces, i));
        }
        CW_TRY(cw_store_if_full(&reader->chunk));
    }
    return cw_chunk_store(&reader->chunk, NULL);
}

static bool read_off(cw_import *import, cw_input *input) {
    CW_SCOPED(release)
    off_reader reader = {.lines = {.input = input, .comment = '#'},
                         .chunk = {.import = import},
                         .strokes = {.import = import}};
    import->source.featureless = true;
    CW_TRY(cw_input_decode_text(input));
    CW_TRY(read_header(&reader));
    CW_TRY(read_records(&reader, false));
    CW_TRY(read_records(&reader, true));
    CW_TRY(cw_warn_of_leftovers(import, input, &reader.records));
    CW_TRY(cw_strokes_warn(&reader.strokes));
    return cw_mesh_schema_declare(&reader.schema, import);
}

const cw_format cw_format_off = {
    "off", ".off", recognise, read_off, .write = cw_off_write, .numbers = CW_NUMBERS_CELLS};
