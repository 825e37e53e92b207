/* A document, whose objects and long lists stream into a spool in whatever order they come. */
#include <inttypes.h>

#include "formats/cityjson/cityjson.h"
#include "formats/cityjson/header_in.h"
#include "formats/cityjson/lines.h"
#include "formats/cityjson/parse.h"
#include "json/items.h"

typedef enum { OBJECTS, VERTICES, MATERIALS, TEXTURES, TEXTURE_POINTS, LISTS } list_kind;

static const cw_span list_names[] = {CW_NAME("CityObjects"),      CW_NAME("vertices"),
                                     CW_NAME("materials"),        CW_NAME("textures"),
                                     CW_NAME("vertices-texture"), {0}};

typedef struct {
    cw_city_parser parser;
    cw_spool_batch batch;
    uint64_t neediest_line; /* of the instance that needs the most templates */
} worker;

typedef struct {
    cw_import *import;
    cw_json_stream *stream;
    cw_city_headers *headers; /* of the file so far */
    cw_spool *spool;
    worker *workers;
    list_kind list; /* that is being read */
    bool seen[LISTS];
    cw_text members, themes; /* the further ones of the document, and of its appearance */
} reader;

static bool read_object(void *context, cw_json_item *item) {
    const reader *from = context;
    worker *self = &from->workers[item->worker];
    if (from->headers->count)
        return cw_fail(
            "only the first \"CityJSON\" object of a file can hold city objects; give each document "
            "as a file of its own");
    uint64_t needed = self->parser.templates_needed;
    cw_feature feature;
    if (!cw_city_parse_object(&self->parser, item->value, item->arena, &feature)) {
        self->parser.templates_needed = needed;
        return false;
    }
    if (self->parser.templates_needed > needed)
        self->neediest_line = item->line;
    feature.id = item->name;
    feature.place = item->line;
    return cw_spool_batch_add(&self->batch, &feature);
}

static bool skip_object(void *context, const cw_json_item *item) {
    const reader *from = context;
    if (from->headers->count)
        return false;
    CW_TRY(cw_import_skip(from->import, item->line));
    return cw_spool_batch_add_skipped(&from->workers[item->worker].batch, item->name);
}

static bool read_list_item(void *context, cw_json_item *item) {
    const reader *from = context;
    cw_spool_batch *batch = &from->workers[item->worker].batch;
    if (from->list == VERTICES || from->list == TEXTURE_POINTS) {
        cw_lookup lookup = from->list == VERTICES ? CW_LOOKUP_POINTS : CW_LOOKUP_TEXTURE_POINTS;
        return cw_city_parse_row(item->value, lookup, &batch->lookups[lookup]);
    }
    bool is_texture = from->list == TEXTURES;
    cw_span entry;
    return cw_city_parse_entry(item->value, is_texture ? cw_input_location(from->stream->input) : NULL,
                               item->arena, &entry) &&
           cw_list_add_bytes(is_texture ? &batch->textures : &batch->materials, entry);
}

static bool store_batch(void *context, cw_job *job) {
    const reader *from = context;
    return cw_spool_store(from->spool, &from->workers[job->worker].batch, job);
}

static bool read_list(reader *from, list_kind list) {
    static const char *const nouns[] = {"feature", "vertex", "material", "texture", "texture vertex"};
    if (from->seen[list])
        return cw_fail("line %" PRIu64 ": the member \"%s\" comes twice; remove one",
                       cw_json_stream_line(from->stream), list_names[list].data);
    from->seen[list] = true;
    from->list = list;
    bool has_objects = list == OBJECTS;
    return cw_json_read_items(
        from->stream, (cw_json_list_reader){has_objects ? CW_JSON_MEMBERS : CW_JSON_ELEMENTS, nouns[list], 0,
                                            from->import->workers, cw_store_space(from->import->store),
                                            has_objects ? read_object : read_list_item,
                                            has_objects ? skip_object : NULL, store_batch, from});
}

/* Passes over a null, which stands for a member that is not there. */
static bool skip_null(reader *from, const cw_json *key, bool *was_null) {
    CW_AUTO cw_text unused = {0};
    int next;
    CW_TRY(cw_json_stream_peek(from->stream, &next));
    *was_null = next == 'n';
    return !*was_null || cw_json_stream_keep(from->stream, key, &unused);
}

static bool read_appearance_member(void *context, const cw_json *key) {
    reader *from = context;
    int list = cw_json_find(key, list_names);
    bool was_null;
    CW_TRY(skip_null(from, key, &was_null));
    return was_null || (list >= MATERIALS ? read_list(from, (list_kind)list)
                                          : cw_json_stream_keep(from->stream, key, &from->themes));
}

static bool read_top_member(void *context, const cw_json *key) {
    reader *from = context;
    int list = cw_json_find(key, list_names);
    bool was_null;
    if (list == OBJECTS || list == VERTICES)
        return read_list(from, (list_kind)list);
    if (cw_json_is(key, "features") && !from->seen[OBJECTS])
        return cw_fail_advising(CW_ADVICE_FROM, "this is GeoJSON, not CityJSON; read it with --from geojson");
    if (!cw_json_is(key, "appearance"))
        return cw_json_stream_keep(from->stream, key, &from->members);
    CW_TRY(skip_null(from, key, &was_null));
    return was_null || cw_json_stream_object(from->stream, read_appearance_member, from);
}

static void free_workers(reader *from) {
    for (unsigned i = 0; from->workers && i < from->import->workers; i++) {
        cw_city_parser_free(&from->workers[i].parser);
        cw_spool_batch_free(&from->workers[i].batch);
    }
    cw_free(from->workers);
    from->workers = NULL;
}

static void close_reader(reader *from) {
    free_workers(from);
    cw_spool_close(&from->spool);
    cw_free(from->members.items);
    cw_free(from->themes.items);
}

/* How many templates the instances need, and the first line that needs them all. */
static cw_pair neediest(const reader *from) {
    cw_pair most = {0};
    for (const worker *each = from->workers; each < from->workers + from->import->workers; each++)
        if (each->parser.templates_needed > most.key ||
            (each->parser.templates_needed == most.key && each->neediest_line < most.value))
            most = (cw_pair){each->parser.templates_needed, each->neediest_line};
    return most;
}

static bool finish_document(reader *from, cw_city_sequence *sequence) {
    cw_grid *grid = &sequence->grid;
    cw_pair templates = neediest(from);
    free_workers(from);
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *top = cw_json_parse_members(&tree, cw_text_span(&from->members));
    CW_TRY(top);
    CW_TRY(cw_city_accept_header(from->import, top, grid));
    if (!from->seen[OBJECTS])
        return cw_json_fail(NULL, "an object as \"CityObjects\"");
    CW_TRY(cw_spool_finish(from->spool, (cw_spool_options){grid->scale, grid->translate}));
    sequence->first_template = from->headers->templates.count;
    CW_TRY(cw_city_headers_add(from->headers, from->import, top, cw_text_span(&from->themes), from->spool));
    sequence->template_count = from->headers->templates.count - sequence->first_template;
    return cw_city_check_templates(templates.key, sequence->template_count) ||
           cw_fail_at("line %" PRIu64, templates.value);
}

static bool read_document(cw_import *import, cw_json_stream *stream, cw_city_headers *headers,
                          cw_city_sequence *sequence) {
    CW_SCOPED(close_reader)
    reader from = {.import = import, .stream = stream, .headers = headers, .spool = cw_spool_open(import)};
    CW_TRY(from.spool);
    from.workers = cw_allocate(import->workers * sizeof *from.workers);
    CW_TRY(from.workers);
    for (unsigned i = 0; i < import->workers; i++)
        from.workers[i] =
            (worker){.parser = {.warnings = cw_store_warnings(import->store), .options = import->options}};
    CW_TRY(cw_json_stream_object(stream, read_top_member, &from));
    return finish_document(&from, sequence);
}

bool cw_cityjson_read(cw_import *import, cw_input *input) {
    cw_json_stream stream = {.input = input, .warnings = cw_store_warnings(import->store)};
    CW_SCOPED(cw_city_headers_free) cw_city_headers headers = {0};
    CW_AUTO cw_text next_header = {0};
    int next;
    CW_TRY(cw_input_decode_text(input));
    CW_TRY(cw_json_stream_peek(&stream, &next));
    if (next == CW_JSON_END)
        return cw_fail("the file is empty");
    while (next != CW_JSON_END) {
        cw_city_sequence sequence;
        CW_TRY(read_document(import, &stream, &headers, &sequence));
        CW_TRY(cw_city_read_lines(import, &stream, &sequence, &next_header));
        CW_TRY(cw_json_stream_peek(&stream, &next));
    }
    return cw_city_headers_keep(&headers, import);
}
