#include <inttypes.h>

#include "formats/mesh/colours.h"
#include "formats/mesh/reading.h"
#include "formats/obj/obj.h"
#include "formats/obj/part.h"
#include "json/write.h"

/* A feature has to fit in memory, and an object does not. Outputs depend on this number. */
enum { MOST_CORNERS_OF_A_PART = 32768 };

typedef struct {
    cw_import *import;
    cw_lines lines;
    cw_spool *spool;
    cw_spool_batch batch;
    cw_obj_library library;
    uint64_t counts[CW_LOOKUPS]; /* of the rows in the file */
    cw_words skipped;            /* the vertices among them that were not taken */
    uint64_t lines_with_further_values, texture_depths;
    cw_pair furthest; /* the greatest index of a vertex, and its line */

    cw_obj_part part;
    uint64_t first_line, part_number;
    cw_text object, group, material, scratch;
    cw_obj_look look;
    bool look_is_stale, group_is_used, is_smooth;

    cw_chunk colours;
    uint64_t coloured; /* vertices that have a list */
    double greatest_channel;
    bool has_lost_colours, has_lost_smoothing, has_statements, is_meant_empty;
} obj_reader;

static void release(obj_reader *reader) {
    cw_spool_close(&reader->spool);
    cw_spool_batch_free(&reader->batch);
    cw_obj_library_free(&reader->library);
    cw_obj_part_free(&reader->part);
    cw_chunk_free(&reader->colours);
    cw_free(reader->skipped.items);
    cw_text *texts[] = {&reader->lines.joined, &reader->object, &reader->group, &reader->material,
                        &reader->scratch};
    for (size_t i = 0; i < CW_LENGTH(texts); i++)
        cw_free(texts[i]->items);
}

static bool spool_if_full(obj_reader *reader) {
    const cw_spool_batch *batch = &reader->batch;
    size_t words = batch->materials.items.count;
    for (size_t i = 0; i < CW_LOOKUPS; i++)
        words += batch->lookups[i].count + batch->lists[i].items.count;
    return words < 4 * cw_chunk_rows(cw_store_space(reader->import->store)) ||
           cw_spool_store(reader->spool, &reader->batch, NULL);
}

static bool describe_part(obj_reader *reader, cw_feature *feature) {
    cw_text *text = &reader->scratch;
    cw_arena *arena = &reader->part.arena;
    if (reader->object.count) {
        cw_put_span(text, cw_text_span(&reader->object));
        if (reader->part_number > 1)
            cw_put_format(text, ".%" PRIu64, reader->part_number);
        CW_TRY(cw_arena_take(arena, text, &feature->id));
    }
    if (reader->group.count == 0 && reader->part_number == 1)
        return true;
    cw_put_char(text, '{');
    if (reader->group.count) {
        cw_json_put_key(text, "group");
        cw_json_put_string(text, cw_text_span(&reader->group));
    }
    if (reader->part_number > 1) {
        cw_json_put_key(text, "part");
        cw_put_integer(text, (int64_t)reader->part_number);
    }
    cw_put_char(text, '}');
    return cw_arena_take(arena, text, &feature->attributes);
}

static bool end_part(obj_reader *reader) {
    if (reader->part.elements.count == 0)
        return true;
    cw_feature feature = {.place = reader->first_line};
    reader->part_number++;
    CW_TRY(describe_part(reader, &feature));
    CW_TRY(cw_obj_part_finish(&reader->part, &feature, &reader->batch));
    return spool_if_full(reader);
}

static bool set_name(cw_text *name, cw_span line) {
    name->count = 0;
    cw_put_span(name, line);
    return !name->failed;
}

static bool start_object(obj_reader *reader, cw_span name) {
    if (cw_span_equal(name, cw_text_span(&reader->object)))
        return true;
    CW_TRY(end_part(reader));
    reader->part_number = 0;
    if (reader->group_is_used)
        reader->group.count = 0;
    return set_name(&reader->object, name);
}

static bool start_group(obj_reader *reader, cw_span name) {
    name.size = cw_span_is(name, "default") ? 0 : name.size;
    reader->group_is_used = false;
    return cw_span_equal(name, cw_text_span(&reader->group)) ||
           (end_part(reader) && set_name(&reader->group, name));
}

static uint64_t vertices_taken(const obj_reader *reader) {
    return reader->counts[CW_LOOKUP_POINTS] - reader->skipped.count;
}

/* The lists go to the store ahead of their vertices, which holds only if none of those can be dropped. */
static bool add_colour(obj_reader *reader, cw_span rest) {
    const cw_import_options *options = reader->import->options;
    double channels[4];
    size_t count = cw_read_extras(rest, channels, CW_LENGTH(channels));
    if (count == 1)
        return true; /* a weight means nothing to polygons */
    bool is_opaque = count == 3 || (count == 4 && (channels[3] == 1 || channels[3] == UINT8_MAX));
    if (!is_opaque)
        reader->lines_with_further_values++;
    if (count < 3)
        return true;
    for (size_t i = 0; i < 3; i++)
        reader->greatest_channel = CW_MAX(reader->greatest_channel, channels[i]);
    reader->has_lost_colours = options->box || options->inspect;
    cw_list_batch *lists = &reader->colours.vertex_properties;
    for (; !reader->has_lost_colours && reader->coloured < vertices_taken(reader); reader->coloured++) {
        if (reader->coloured + 1 == vertices_taken(reader))
            CW_TRY(cw_add_floats(lists, channels, 3));
        CW_TRY(cw_list_close(lists));
        if (lists->ends.count >= cw_chunk_rows(cw_store_space(reader->import->store)))
            CW_TRY(cw_chunk_store(&reader->colours, NULL));
    }
    return true;
}

static bool skip_vertex(obj_reader *reader, const double point[3]) {
    uint64_t index = reader->counts[CW_LOOKUP_POINTS];
    if (reader->furthest.key > index)
        return false; /* an element before it has indices that would have to change */
    CW_TRY(cw_skip_vertex(reader->import, point, reader->lines.number));
    reader->counts[CW_LOOKUP_POINTS]++;
    return cw_push(&reader->skipped, index);
}

static bool parse_vertex(obj_reader *reader, cw_span line) {
    double point[3] = {0};
    if (!cw_take_coordinates(&line, 3, point)) {
        cw_error_prefix("line %" PRIu64, reader->lines.number);
        return skip_vertex(reader, point);
    }
    reader->counts[CW_LOOKUP_POINTS]++;
    CW_TRY(cw_append(&reader->batch.lookups[CW_LOOKUP_POINTS], point, 3));
    if (line.size && !add_colour(reader, line))
        return cw_fail_on_line(&reader->lines);
    return spool_if_full(reader);
}

/* A normal or a texture coordinate. */
static bool parse_row(obj_reader *reader, cw_lookup lookup, cw_span line) {
    double row[3] = {0};
    for (size_t i = 0; i < cw_lookup_width(lookup) && (i == 0 || line.size); i++) {
        CW_TRY(
            cw_take_real(&line, lookup == CW_LOOKUP_NORMALS ? "a normal" : "a texture coordinate", &row[i]));
        if (!isfinite(row[i])) {
            cw_warn_count(cw_store_warnings(reader->import->store),
                          "# value{|s} of normals or texture coordinates {is no number, and was|are no "
                          "numbers, and were} taken as 0",
                          1);
            row[i] = 0;
        }
    }
    double depth;
    if (line.size && lookup == CW_LOOKUP_TEXTURE_POINTS && cw_read_extras(line, &depth, 1))
        reader->texture_depths += depth != 0;
    else if (line.size)
        reader->lines_with_further_values++;
    reader->counts[lookup]++;
    CW_TRY(cw_append(&reader->batch.lookups[lookup], row, cw_lookup_width(lookup)));
    return spool_if_full(reader);
}

static bool parse_corner(const obj_reader *reader, cw_span word, cw_obj_corner *corner) {
    *corner = (cw_obj_corner){{CW_NONE, CW_NONE, CW_NONE}};
    for (size_t lookup = 0, start = 0, end = 0; start < word.size; lookup++, start = ++end) {
        while (end < word.size && word.data[end] != '/')
            end++;
        int64_t index = 0;
        if (lookup == CW_LOOKUPS || ((lookup == 0 || end > start) &&
                                     !cw_word_to_integer((cw_span){word.data + start, end - start}, &index)))
            return cw_fail(
                "a corner is v, v/vt, v//vn or v/vt/vn in whole numbers, not \"%.*s\"; correct the line",
                CW_SHOW(word));
        if (index < -(int64_t)reader->counts[lookup] || (index == 0 && lookup == 0))
            return cw_fail_advising(
                CW_ADVICE_SKIP_INVALID,
                "the index %" PRId64
                " is out of range: indices count from 1, or back from -1 over the %" PRIu64
                " rows so far; mend the file or use --skip-invalid",
                index, reader->counts[lookup]);
        if (index)
            corner->indices[lookup] = (uint64_t)index + (index > 0 ? UINT64_MAX : reader->counts[lookup]);
    }
    return true;
}

static bool parse_corners(obj_reader *reader, cw_span line) {
    uint64_t greatest = 0;
    if (line.size == 0)
        return cw_fail("the element has no vertices; complete or remove the line");
    while (line.size) {
        cw_obj_corner corner;
        CW_TRY(parse_corner(reader, cw_take_word(&line), &corner));
        greatest = CW_MAX(greatest, corner.indices[CW_LOOKUP_POINTS] + 1);
        CW_TRY(cw_renumber_corner(&reader->skipped, &corner.indices[CW_LOOKUP_POINTS]));
        CW_TRY(cw_push(&reader->part.corners, corner));
        reader->has_lost_smoothing |= reader->is_smooth && corner.indices[CW_LOOKUP_NORMALS] == CW_NONE;
    }
    if (greatest > reader->furthest.key)
        reader->furthest = (cw_pair){greatest, reader->lines.number};
    return true;
}

static bool parse_element(obj_reader *reader, cw_geometry_kind kind, cw_span line) {
    cw_obj_part *part = &reader->part;
    CW_TRY(part->corners.count < MOST_CORNERS_OF_A_PART || end_part(reader));
    if (reader->look_is_stale && reader->material.count)
        CW_TRY(cw_obj_library_find(&reader->library, cw_text_span(&reader->material), &reader->look));
    reader->look_is_stale = false;
    size_t before = part->corners.count;
    if (!parse_corners(reader, line)) {
        part->corners.count = before;
        cw_error_prefix("line %" PRIu64, reader->lines.number);
        return cw_import_skip(reader->import, reader->lines.number);
    }
    if (part->elements.count == 0)
        reader->first_line = reader->lines.number;
    reader->group_is_used = true;
    uint32_t size = (uint32_t)(part->corners.count - before);
    for (uint32_t i = 0; i < (kind == CW_POINTS ? size : 1); i++)
        CW_TRY(cw_push(&part->elements, (cw_obj_element){kind, kind == CW_POINTS ? 1 : size, reader->look}));
    return true;
}

static bool parse_setting(obj_reader *reader, cw_span keyword, cw_span line) {
    if (cw_word_is(keyword, "o"))
        return start_object(reader, line);
    if (cw_word_is(keyword, "g"))
        return start_group(reader, line);
    if (cw_word_is(keyword, "mtllib"))
        return cw_obj_library_load(&reader->library, cw_input_location(reader->lines.input), line);
    if (cw_word_is(keyword, "usemtl")) {
        reader->look_is_stale = true;
        reader->look = (cw_obj_look){-1, -1};
        return set_name(&reader->material, cw_word_is(line, CW_OBJ_NO_MATERIAL) ? CW_SPAN("") : line);
    }
    if (cw_word_is(keyword, "s"))
        reader->is_smooth = !cw_word_is(line, "off 0");
    else if (!cw_word_is(
                 keyword,
                 "vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con mg bevel c_interp "
                 "d_interp lod maplib usemap shadow_obj trace_obj ctech stech call csh") &&
             !reader->has_statements)
        return cw_fail_advising(
            CW_ADVICE_FROM,
            "OBJ has no statement \"%.*s\"; correct the line, or name the file's format with --from",
            CW_SHOW(keyword));
    else
        cw_warn(cw_store_warnings(reader->import->store), "left out OBJ statements that make no polygons", 1,
                0, keyword);
    return true;
}

static bool parse_line(obj_reader *reader, cw_span line) {
    cw_span keyword = cw_take_word(&line);
    int first = keyword.data[0] | ('a' - 'A'), second = keyword.size == 2 ? keyword.data[1] | ('a' - 'A') : 0;
    if (first == 'f' && keyword.size == 1)
        return parse_element(reader, CW_SURFACES, line);
    if (first == 'l' && keyword.size == 1)
        return parse_element(reader, CW_LINES, line);
    if (first == 'p' && keyword.size == 1)
        return parse_element(reader, CW_POINTS, line);
    if (first == 'v' && keyword.size == 1)
        return parse_vertex(reader, line);
    bool is_row = first == 'v' && (second == 't' || second == 'n');
    return (is_row ? parse_row(reader, second == 't' ? CW_LOOKUP_TEXTURE_POINTS : CW_LOOKUP_NORMALS, line)
                   : parse_setting(reader, keyword, line)) ||
           cw_fail_on_line(&reader->lines);
}

static bool finish(obj_reader *reader) {
    cw_import *import = reader->import;
    uint64_t vertices = reader->counts[CW_LOOKUP_POINTS];
    if (reader->furthest.key > vertices && !import->options->skip_invalid)
        return cw_fail_advising(CW_ADVICE_SKIP_INVALID,
                                "line %" PRIu64 ": the vertex index %" PRIu64
                                " is out of range: the file has %" PRIu64
                                " vertices; mend the file or use --skip-invalid",
                                reader->furthest.value, reader->furthest.key, vertices);
    CW_TRY(end_part(reader));
    CW_TRY(cw_chunk_store(&reader->colours, NULL));
    CW_TRY(cw_spool_store(reader->spool, &reader->batch, NULL));
    cw_spool_batch_free(&reader->batch);
    CW_TRY(cw_spool_finish(reader->spool, (cw_spool_options){.keep_unused = true}));
    if (reader->coloured &&
        cw_input_count(import->store, 0) - import->source.first[0] != vertices_taken(reader))
        return cw_fail("line %" PRIu64
                       ": a vertex index is out of range, and skipping its object would part the "
                       "vertices from their colours; mend the file",
                       reader->furthest.value);
    if (!reader->has_statements && !reader->is_meant_empty)
        cw_warn_about(cw_store_warnings(import->store), "# OBJ {file is|files are} empty",
                      import->source.name);
    if (reader->has_lost_colours)
        cw_warn_about(cw_store_warnings(import->store),
                      "a filter or a box leaves out the vertex colours of OBJ", import->source.name);
    if (reader->has_lost_smoothing)
        cw_warn_about(cw_store_warnings(import->store), "left out the smoothing groups of OBJ",
                      import->source.name);
    cw_warn_of_further_values(import, reader->lines_with_further_values);
    cw_warn_count(cw_store_warnings(import->store),
                  "left out the third value of # texture coordinate{|s} (vt)", reader->texture_depths);
    import->source.featureless = cw_feature_count(import->store) == import->source.first_feature &&
                                 cw_input_count(import->store, 0) > import->source.first[0];
    CW_SCOPED(cw_mesh_schema_free) cw_mesh_schema schema = {0};
    schema.has_byte_colours = reader->coloured && reader->greatest_channel >= CW_LEAST_BYTE_CHANNEL;
    if (schema.has_byte_colours)
        cw_warn_about(cw_store_notes(import->store), "vertex colours are taken to run from 0 to 255",
                      import->source.name);
    CW_TRY(cw_declare_floats(&schema.of_vertices, reader->coloured ? "red green blue" : ""));
    CW_TRY(cw_append(&schema.side_files, reader->library.paths.items, reader->library.paths.count));
    return cw_mesh_schema_declare(&schema, import);
}

static bool read_obj(cw_import *import, cw_input *input) {
    CW_SCOPED(release)
    obj_reader reader = {import,
                         {.input = input, .comment = '#', .takes_name = cw_obj_takes_name, .continues = true},
                         cw_spool_open(import),
                         .library = {import, &reader.batch},
                         .look = {-1, -1},
                         .colours = {import}};
    CW_TRY(reader.spool);
    CW_TRY(cw_input_decode_text(input));
    cw_span start;
    CW_TRY(cw_input_peek(input, sizeof CW_OBJ_NOTHING, &start));
    reader.is_meant_empty = cw_span_is(start, CW_OBJ_NOTHING);
    for (cw_span line;; reader.has_statements = true) {
        CW_TRY(cw_lines_next(&reader.lines, &line));
        if (line.size == 0)
            return finish(&reader);
        CW_TRY(parse_line(&reader, line));
    }
}

static bool recognise(cw_span start) {
    for (start = cw_trim(start); start.size; start = cw_trim(start)) {
        const char *end = memchr(start.data, '\n', start.size);
        cw_span line = {start.data, end ? (size_t)(end - start.data) : start.size};
        start = (cw_span){start.data + line.size, start.size - line.size};
        if (line.data[0] != '#')
            return cw_word_is(cw_take_word(&line), "v vt vn o g s mtllib usemtl");
    }
    return false;
}

const cw_format cw_format_obj = {
    "obj", ".obj", recognise, read_obj, .write = cw_obj_write, .numbers = CW_NUMBERS_CELLS};
