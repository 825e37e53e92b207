/* One thread at a time cuts a batch of whole records off the input, and then parses it beside the others. */
#include <inttypes.h>

#include "formats/mesh/reading.h"
#include "formats/mesh/strokes.h"
#include "formats/ply/records.h"

enum { BYTES_PER_ROW = 32 };
enum { STROKES_GATE = 1 };

typedef struct {
    cw_import *import;
    cw_lines lines;
    cw_text_records records; /* in ASCII */
    cw_span fields;          /* of those of the element */
    cw_words skipped;        /* vertices */
    cw_strokes strokes;
    cw_ply_header header;
    const cw_ply_element *element;
    uint64_t next;                   /* record of the element */
    size_t most_records, most_bytes; /* of a batch, though it has at least one record */
    cw_ply_batch *batches[CW_MAX_WORKERS];
} ply_reader;

static void release(ply_reader *reader) {
    for (unsigned worker = 0; worker < reader->import->workers; worker++) {
        if (reader->batches[worker])
            cw_ply_batch_free(reader->batches[worker]);
        cw_free(reader->batches[worker]);
    }
    cw_ply_header_free(&reader->header);
    cw_free(reader->lines.joined.items);
    cw_text_records_close(&reader->records);
    cw_free(reader->skipped.items);
    cw_strokes_close(&reader->strokes);
}

static bool fail_cut_short(const cw_ply_batch *batch) {
    return cw_fail_cut_short(batch->element->name, batch->first + batch->count, batch->element->count);
}

static bool take_lines(ply_reader *reader, cw_ply_batch *batch, size_t wanted) {
    for (cw_span line; batch->count < wanted && batch->bytes.count < reader->most_bytes; batch->count++) {
        CW_TRY(cw_text_records_next(&reader->records, reader->fields, &line));
        if (line.size == 0)
            return fail_cut_short(batch);
        cw_put_span(&batch->bytes, line);
        cw_put_char(&batch->bytes, '\n');
        CW_TRY(!batch->bytes.failed);
        CW_TRY(cw_push(&batch->lines, reader->lines.number));
    }
    return true;
}

static bool take_even_records(ply_reader *reader, cw_ply_batch *batch, size_t wanted) {
    size_t size = batch->element->record_size;
    wanted = CW_CLAMP(reader->most_bytes / size, 1, wanted);
    CW_TRY(cw_text_room(&batch->bytes, wanted * size));
    CW_TRY(cw_input_read(reader->lines.input, batch->bytes.items, wanted * size, &batch->bytes.count));
    batch->count = batch->bytes.count / size;
    return batch->count == wanted || fail_cut_short(batch);
}

/* Where the record that starts at `at` ends. If that is beyond the bytes, it may end later still. */
static inline uint64_t end_of_record(const cw_ply_element *element, bool big_endian, cw_span bytes,
                                     uint64_t at) {
    for (size_t i = 0; i < element->fields.count; i++) {
        const cw_property *property = &element->fields.items[i].property;
        uint64_t length = 1;
        uint64_t start = at;
        at += cw_value_size(property->length_type);
        if (at > bytes.size)
            break;
        if (property->length_type)
            length = cw_ply_length(bytes.data + start, property->length_type, big_endian);
        if (length > CW_LONGEST_LINE / 4)
            return UINT64_MAX;
        at += length * cw_value_size(property->type);
    }
    return at;
}

/* Triangles follow each other for long stretches, and are passed without waiting for each length to load. */
static size_t count_alike(const cw_ply_element *element, cw_span bytes, size_t start, size_t size,
                          size_t most) {
    if (element->fields.count > 1 || element->fields.items[0].property.length_type != CW_UINT8)
        return 1;
    size_t count = 1;
    while (count < most && start + (count + 1) * size <= bytes.size &&
           bytes.data[start + count * size] == bytes.data[start])
        count++;
    return count;
}

static bool take_uneven_records(ply_reader *reader, cw_ply_batch *batch, size_t wanted) {
    bool big_endian = reader->header.encoding == CW_PLY_BIG_ENDIAN;
    for (uint64_t needed = 1; batch->count < wanted && batch->bytes.count < reader->most_bytes;) {
        cw_span ahead;
        CW_TRY(cw_input_peek(reader->lines.input, needed, &ahead));
        CW_TRY(ahead.size >= needed || fail_cut_short(batch));
        uint64_t taken = 0, end = 0;
        while (batch->count < wanted &&
               (end = end_of_record(batch->element, big_endian, ahead, taken)) <= ahead.size) {
            size_t alike = count_alike(batch->element, ahead, taken, end - taken, wanted - batch->count);
            batch->count += alike;
            taken += alike * (end - taken);
        }
        if (end == UINT64_MAX)
            return cw_fail("%.*s %" PRIu64 ": the length of a list is negative or beyond the limit of %zu; "
                           "check that the header describes the data",
                           CW_SHOW(batch->element->name), batch->first + batch->count + 1,
                           CW_LONGEST_LINE / 4);
        cw_put_bytes(&batch->bytes, ahead.data, taken);
        CW_TRY(!batch->bytes.failed);
        cw_input_skip(reader->lines.input, taken);
        needed = end - taken;
    }
    return true;
}

static bool take_batch(void *context, cw_job *job) {
    ply_reader *reader = context;
    cw_ply_batch **own = &reader->batches[job->worker];
    CW_TRY(*own || (*own = cw_allocate_zeroed(sizeof **own)));
    cw_ply_batch *batch = *own;
    batch->chunk.import = reader->import;
    batch->header = &reader->header;
    batch->all_skipped = &reader->skipped;
    batch->element = reader->element;
    batch->first = reader->next;
    batch->count = 0;
    batch->bytes.count = 0;
    batch->lines.count = 0;
    size_t wanted = CW_MIN(reader->element->count - reader->next, reader->most_records);
    CW_TRY(reader->header.encoding == CW_PLY_ASCII ? take_lines(reader, batch, wanted)
           : reader->element->record_size          ? take_even_records(reader, batch, wanted)
                                                   : take_uneven_records(reader, batch, wanted));
    reader->next += batch->count;
    job->last = reader->next == reader->element->count;
    return true;
}

static bool hand_over_strokes(ply_reader *reader, cw_words *ends, cw_job *job) {
    CW_TRY(cw_gate_enter(job, STROKES_GATE));
    for (size_t i = 0; i < ends->count; i += 2)
        CW_TRY(cw_strokes_add(&reader->strokes, ends->items[i], ends->items[i + 1]));
    cw_gate_leave(job, STROKES_GATE);
    ends->count = 0;
    return true;
}

static bool parse_batch(void *context, cw_job *job) {
    ply_reader *reader = context;
    cw_ply_batch *batch = reader->batches[job->worker];
    if (batch->element->kind == CW_PLY_OTHER)
        return true;
    CW_TRY(cw_ply_batch_parse(batch));
    CW_TRY(cw_chunk_store(&batch->chunk, job));
    return batch->element->kind != CW_PLY_FACE || hand_over_strokes(reader, &batch->strokes, job);
}

static bool has_records(const cw_ply_element *element) { return element->count && element->fields.count; }

static bool spell_fields(const cw_ply_element *element, cw_arena *arena, cw_span *fields) {
    CW_AUTO cw_text text = {0};
    for (size_t i = 0; i < element->fields.count; i++)
        cw_put_char(&text, element->fields.items[i].property.length_type ? CW_FIELD_LIST : CW_FIELD_VALUE);
    return cw_arena_take(arena, &text, fields);
}

static bool open_text_records(ply_reader *reader) {
    CW_AUTO_ARRAY(cw_record_kind) kinds = {0};
    for (size_t i = 0; i < reader->header.elements.count; i++) {
        const cw_ply_element *element = &reader->header.elements.items[i];
        if (!has_records(element))
            continue;
        cw_record_kind kind = {.count = element->count};
        CW_TRY(spell_fields(element, &reader->import->arena, &kind.fields));
        CW_TRY(cw_push(&kinds, kind));
    }
    return cw_text_records_open(&reader->records, &reader->lines, CW_SPAN(""), kinds.items, kinds.count);
}

static bool collect_skipped(ply_reader *reader) {
    for (unsigned worker = 0; worker < reader->import->workers; worker++) {
        const cw_ply_batch *batch = reader->batches[worker];
        if (batch && batch->skipped.count)
            CW_TRY(cw_append(&reader->skipped, batch->skipped.items, batch->skipped.count));
    }
    if (reader->skipped.count)
        reader->skipped.count = cw_sort_distinct(reader->skipped.items, reader->skipped.count);
    return true;
}

static bool read_element(ply_reader *reader, const cw_ply_element *element) {
    reader->element = element;
    reader->next = 0;
    CW_TRY(spell_fields(element, &reader->import->arena, &reader->fields));
    CW_TRY(cw_parallel((cw_work){
        .workers = reader->import->workers, .take = take_batch, .run = parse_batch, .context = reader}));
    return element->kind != CW_PLY_VERTEX || collect_skipped(reader);
}

bool cw_ply_read(cw_import *import, cw_input *input) {
    size_t block = cw_chunk_rows(cw_store_space(import->store)) / 2;
    CW_SCOPED(release)
    ply_reader reader = {import,
                         {.input = input, .comment = '#'},
                         .strokes = {.import = import},
                         .most_records = block,
                         .most_bytes = block * BYTES_PER_ROW};
    import->source.featureless = true;
    CW_TRY(cw_ply_header_read(&reader.header, import, &reader.lines));
    bool is_text = reader.header.encoding == CW_PLY_ASCII;
    if (is_text)
        CW_TRY(open_text_records(&reader));
    for (size_t i = 0; i < reader.header.elements.count; i++)
        if (has_records(&reader.header.elements.items[i]))
            CW_TRY(read_element(&reader, &reader.header.elements.items[i]));
    CW_TRY(cw_warn_of_leftovers(import, input, is_text ? &reader.records : NULL));
    CW_TRY(cw_strokes_warn(&reader.strokes));
    return cw_mesh_schema_declare(&reader.header.schema, import);
}
