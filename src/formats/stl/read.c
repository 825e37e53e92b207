#include <inttypes.h>

#include "formats/mesh/reading.h"
#include "formats/stl/stl.h"
#include "io/encoding.h"

bool cw_stl_recognise(cw_span start) {
    start = cw_trim(start);
    return cw_word_is(cw_take_word(&start), "solid");
}

/* Makes a face of the last points of the chunk. */
static bool close_facet(cw_chunk *chunk, size_t size, cw_words *corners) {
    CW_TRY(cw_resize(corners, size));
    for (size_t i = 0; i < size; i++)
        corners->items[i] = chunk->points.count / 3 - size + i;
    return cw_chunk_add_ring(chunk, corners->items, size);
}

typedef struct {
    cw_text bytes;
    uint64_t first;
    cw_chunk chunk;
    cw_words corners;
} binary_batch;

typedef struct {
    cw_import *import;
    cw_input *input;
    uint64_t stated, next; /* programs that write to a pipe state 0 */
    binary_batch batches[CW_MAX_WORKERS];
} binary_reader;

static void release_binary(binary_reader *reader) {
    for (binary_batch *batch = reader->batches; batch < reader->batches + reader->import->workers; batch++) {
        cw_free(batch->bytes.items);
        cw_free(batch->corners.items);
        cw_chunk_free(&batch->chunk);
    }
}

static bool take_records(void *context, cw_job *job) {
    binary_reader *reader = context;
    binary_batch *batch = &reader->batches[job->worker];
    size_t wanted = cw_chunk_rows(cw_store_space(reader->import->store)) / 2;
    wanted = CW_STL_RECORD_SIZE * (reader->stated ? CW_MIN(wanted, reader->stated - reader->next) : wanted);
    batch->bytes.count = 0;
    batch->first = reader->next;
    batch->chunk.import = reader->import;
    CW_TRY(cw_text_room(&batch->bytes, wanted));
    CW_TRY(cw_input_read(reader->input, batch->bytes.items, wanted, &batch->bytes.count));
    reader->next += batch->bytes.count / CW_STL_RECORD_SIZE;
    job->last = batch->bytes.count < wanted || reader->next == reader->stated;
    if (batch->bytes.count < wanted && (reader->stated || batch->bytes.count % CW_STL_RECORD_SIZE))
        return cw_fail_cut_short(CW_SPAN("triangle"), reader->next, CW_MAX(reader->stated, reader->next + 1));
    return true;
}

static bool parse_records(void *context, cw_job *job) {
    binary_reader *reader = context;
    binary_batch *batch = &reader->batches[job->worker];
    uint64_t marked = 0;
    for (size_t i = 0; i < batch->bytes.count / CW_STL_RECORD_SIZE; i++) {
        cw_stl_record record;
        memcpy(&record, batch->bytes.items + i * CW_STL_RECORD_SIZE, CW_STL_RECORD_SIZE);
        double points[9];
        for (size_t k = 0; k < 9; k++)
            points[k] = record.corners[k];
        marked += record.attribute != 0;
        if (cw_chunk_add_points(&batch->chunk, points, 3) && close_facet(&batch->chunk, 3, &batch->corners))
            continue;
        cw_error_prefix("triangle %" PRIu64, batch->first + i + 1);
        CW_TRY(cw_import_skip(reader->import, batch->first + i + 1));
    }
    cw_warn_count(cw_store_warnings(reader->import->store),
                  "left out the attribute bytes of # STL triangle{|s}, in which some programs keep a colour",
                  marked);
    return cw_chunk_store(&batch->chunk, job);
}

static bool read_binary(cw_import *import, cw_input *input, uint32_t stated) {
    CW_SCOPED(release_binary) binary_reader reader = {import, input, stated};
    cw_input_skip(input, CW_STL_HEAD_SIZE);
    CW_TRY(cw_parallel((cw_work){
        .workers = import->workers, .take = take_records, .run = parse_records, .context = &reader}));
    return cw_warn_of_leftovers(import, input, NULL);
}

typedef struct {
    cw_lines lines;
    cw_chunk chunk;
    cw_reals points; /* of the facet that is open */
    cw_words corners;
    uint64_t solids;
    bool in_solid, in_facet, is_skipped;
} text_reader;

static void release_text(text_reader *reader) {
    cw_free(reader->lines.joined.items);
    cw_chunk_free(&reader->chunk);
    cw_free(reader->points.items);
    cw_free(reader->corners.items);
}

/* For a fault of one facet. */
static bool skip_facet(text_reader *reader) {
    cw_error_prefix("line %" PRIu64, reader->lines.number);
    return reader->is_skipped =
               reader->is_skipped || cw_import_skip(reader->chunk.import, reader->lines.number);
}

static bool end_facet(text_reader *reader) {
    size_t size = reader->points.count / 3;
    if (size < 3 && !reader->is_skipped) {
        cw_error_set(CW_ERROR_INPUT, "the facet has %zu of its 3 vertices; mend it or use --skip-invalid",
                     size);
        cw_error_advise(CW_ADVICE_SKIP_INVALID);
        CW_TRY(skip_facet(reader));
    }
    CW_TRY(reader->is_skipped ||
           (cw_chunk_add_points(&reader->chunk, reader->points.items, size) &&
            close_facet(&reader->chunk, size, &reader->corners) && cw_store_if_full(&reader->chunk)));
    reader->points.count = 0;
    reader->in_facet = false;
    reader->is_skipped = false;
    return true;
}

/* Takes a keyword and what belongs to it. Several may share a line. */
static bool parse_statement(text_reader *reader, cw_span *line) {
    cw_span word = cw_take_word(line);
    double point[3];
    if (reader->in_facet && cw_span_is_any_case(word, "vertex")) {
        bool is_sound = cw_take_coordinates(line, 3, point);
        *line = is_sound ? *line : CW_SPAN("");
        return is_sound ? cw_append(&reader->points, point, 3) : skip_facet(reader);
    }
    if (cw_span_is_any_case(word, reader->in_facet ? "endfacet" : "facet"))
        return reader->in_facet ? end_facet(reader) : (reader->in_facet = true);
    if (reader->in_facet && cw_span_is_any_case(word, "normal")) {
        for (int axis = 0; axis < 3; axis++)
            cw_take_word(line); /* the order of the corners says the same, and more exactly */
        return true;
    }
    if (reader->in_facet && (cw_word_is(word, "outer loop endloop end") || cw_word_to_real(word, point)))
        return true;
    if (!reader->in_facet && cw_word_is(word, "solid endsolid end color")) {
        reader->in_solid = cw_word_is(word, "solid color");
        reader->solids += cw_span_is_any_case(word, "solid");
        line->size = 0;
        return true;
    }
    cw_error_set(CW_ERROR_INPUT,
                 "STL has no \"%.*s\" %s a facet; correct the line, or name the file's format with --from",
                 CW_SHOW(word), reader->in_facet ? "inside" : "outside");
    cw_error_advise(CW_ADVICE_FROM);
    return cw_fail_on_line(&reader->lines);
}

static bool read_text(cw_import *import, cw_input *input) {
    CW_SCOPED(release_text)
    text_reader reader = {{.input = input, .comment = '#'}, {import}, .in_solid = true};
    CW_TRY(cw_input_decode_text(input));
    for (cw_span line;;) {
        CW_TRY(cw_lines_next(&reader.lines, &line));
        if (line.size == 0)
            break;
        while (line.size)
            CW_TRY(parse_statement(&reader, &line));
    }
    if (reader.in_solid || reader.in_facet)
        return cw_fail("line %" PRIu64
                       ": the file is cut short: it ends without \"endsolid\"; fetch or write it again",
                       reader.lines.number);
    if (reader.solids > 1)
        cw_warn_about(cw_store_warnings(import->store),
                      "the solids of an STL file lose their names and become one mesh", import->source.name);
    return cw_chunk_store(&reader.chunk, NULL);
}

/* Binary files may start with "solid" too, but no text has their control characters. */
static bool looks_like_text(cw_span start, bool *is_text) {
    enum { END_OF_FILE_MARK = 0x1A };
    cw_decoder decoder = cw_decoder_for(&start);
    CW_AUTO cw_text text = {0};
    *is_text = cw_decode(&decoder, &start, false, &text);
    for (size_t i = 0; i < text.count; i++) {
        uint8_t byte = (uint8_t)text.items[i];
        *is_text &= byte >= ' ' || (byte >= '\t' && byte <= '\r') || byte == END_OF_FILE_MARK;
    }
    return !text.failed;
}

bool cw_stl_read(cw_import *import, cw_input *input) {
    cw_span start;
    bool is_text;
    uint32_t stated = 0;
    import->source.featureless = true;
    CW_TRY(cw_input_peek(input, CW_KIB, &start));
    start.size = CW_MIN(start.size, CW_KIB);
    CW_TRY(looks_like_text(start, &is_text));
    if (start.size < CW_STL_HEAD_SIZE)
        return is_text ? read_text(import, input)
                       : cw_fail("the file is cut short: it ends in its header; fetch or write it again");
    memcpy(&stated, start.data + CW_STL_TITLE_SIZE, sizeof stated);
    return is_text ? read_text(import, input) : read_binary(import, input, stated);
}
