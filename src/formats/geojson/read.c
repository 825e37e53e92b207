#include <inttypes.h>

#include "formats/geojson/feature.h"
#include "formats/geojson/geojson.h"
#include "input/crs.h"
#include "json/items.h"
#include "json/union.h"
#include "json/write.h"

typedef struct {
    cw_geojson_parser parser;
    cw_chunk chunk;
} worker;

typedef struct {
    cw_import *import;
    cw_json_stream stream;
    worker *workers;
    cw_text members; /* of the top-level object that is being read */
    bool is_collection;
    cw_json_union header;
} reader;

static void close_reader(reader *from) {
    for (unsigned i = 0; from->workers && i < from->import->workers; i++) {
        cw_geojson_parser_free(&from->workers[i].parser);
        cw_chunk_free(&from->workers[i].chunk);
    }
    cw_free(from->workers);
    cw_free(from->members.items);
    cw_json_union_free(&from->header);
}

static bool open_reader(reader *from) {
    from->workers = cw_allocate_zeroed(from->import->workers * sizeof *from->workers);
    CW_TRY(from->workers);
    for (unsigned i = 0; i < from->import->workers; i++) {
        from->workers[i].parser.import = from->import;
        from->workers[i].chunk.import = from->import;
        from->workers[i].parser.extent = CW_EMPTY_BOX;
    }
    return cw_input_decode_text(from->stream.input);
}

static bool is_collection(const cw_json *value) {
    return cw_json_is(cw_json_get(value, "type"), "FeatureCollection");
}

static bool add_feature(worker *self, cw_json_item *item) {
    cw_feature feature;
    bool parsed = cw_geojson_parse_feature(&self->parser, item->value, item->arena, &feature);
    item->name = feature.id;
    feature.place = item->line;
    return parsed && cw_chunk_add_family(&self->chunk, (cw_family){1, &feature});
}

static void warn_of_nested_members(cw_warnings *warnings, const cw_json *collection) {
    static const cw_span taken[] = {
        CW_NAME("type"), CW_NAME("features"), CW_NAME("crs"), CW_NAME("bbox"), {0}};
    CW_JSON_EACH (member, collection)
        if (cw_json_find(cw_json_key(member), taken) < 0)
            cw_warn_about(warnings, "left out # member{|s} of nested FeatureCollections",
                          cw_json_key(member)->text);
}

/* A collection in place of a feature, as decoders of vector tiles write one for each tile and layer. */
static bool add_nested_features(worker *self, const cw_json_item *collection) {
    cw_import *import = self->parser.import;
    const cw_json *features = cw_json_get(collection->value, "features");
    if (!cw_json_is_array(features))
        return cw_json_fail(features, "an array as \"features\"");
    CW_TRY(cw_geojson_note_crs(&self->parser, cw_json_get(collection->value, "crs"), collection->arena));
    warn_of_nested_members(cw_store_warnings(import->store), collection->value);
    cw_json_item item = *collection;
    uint64_t number = 0;
    CW_JSON_EACH (feature, features) {
        const char *previous = item.value->text.data;
        item.line += cw_json_count_lines((cw_span){previous, (size_t)(feature->text.data - previous)});
        item.value = feature;
        number++;
        if (is_collection(feature) ? add_nested_features(self, &item) : add_feature(self, &item))
            continue;
        cw_error_prefix("line %" PRIu64 ", nested feature %" PRIu64, item.line, number);
        CW_TRY(cw_import_skip(import, item.line));
    }
    return true;
}

static bool read_feature(void *context, cw_json_item *item) {
    worker *self = &((reader *)context)->workers[item->worker];
    return is_collection(item->value) ? add_nested_features(self, item) : add_feature(self, item);
}

static bool skip_feature(void *context, const cw_json_item *item) {
    return cw_import_skip(((reader *)context)->import, item->line);
}

static bool store_chunk(void *context, cw_job *job) {
    return cw_chunk_store(&((reader *)context)->workers[job->worker].chunk, job);
}

static bool read_features(reader *from, cw_json_list_kind kind, uint64_t before) {
    return cw_json_read_items(&from->stream,
                              (cw_json_list_reader){kind, "feature", before, from->import->workers,
                                                    cw_store_space(from->import->store), read_feature,
                                                    skip_feature, store_chunk, from});
}

static bool read_top_member(void *context, const cw_json *key) {
    reader *from = context;
    if (cw_json_is(key, "CityObjects"))
        return cw_fail_advising(CW_ADVICE_FROM,
                                "this is CityJSON, not GeoJSON; read it with --from cityjson");
    if (!cw_json_is(key, "features"))
        return cw_json_stream_keep(&from->stream, key, &from->members);
    from->is_collection = true;
    int next;
    CW_TRY(cw_json_stream_peek(&from->stream, &next));
    if (next == 'n') { /* null, as Go writes an empty list */
        CW_AUTO cw_text unused = {0};
        return cw_json_stream_keep(&from->stream, key, &unused);
    }
    return read_features(from, CW_JSON_ELEMENTS, 0);
}

static bool read_header(reader *from, const cw_json *top, cw_arena *arena) {
    const cw_json *type = cw_json_get(top, "type");
    if (!cw_json_is(type, "FeatureCollection"))
        return cw_json_fail(type, "the \"type\" \"FeatureCollection\" beside \"features\"");
    if (!from->is_collection)
        return cw_json_fail(NULL, "an array as \"features\"");
    CW_JSON_EACH (member, top) {
        if (cw_json_is(cw_json_key(member), "crs"))
            CW_TRY(cw_geojson_note_crs(&from->workers[0].parser, member, arena));
        else if (!cw_json_is(cw_json_key(member), "type"))
            CW_TRY(cw_json_union_add(&from->header, member, cw_store_warnings(from->import->store)));
    }
    return true;
}

/* Only its members tell whether it is a collection, which has to stream, or a single feature. */
static bool read_top_object(reader *from) {
    uint64_t line = cw_json_stream_line(&from->stream);
    from->members.count = 0;
    from->is_collection = false;
    CW_TRY(cw_json_stream_object(&from->stream, read_top_member, from));
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *top = cw_json_parse_members(&tree, cw_text_span(&from->members));
    if (top && (from->is_collection || is_collection(top)))
        return read_header(from, top, &tree.arena) || cw_fail_at("line %" PRIu64, line);
    if (top && read_feature(from, &(cw_json_item){.value = top, .line = line, .arena = &tree.arena}))
        return cw_chunk_store(&from->workers[0].chunk, NULL);
    cw_error_prefix("line %" PRIu64 ", feature 1", line);
    return cw_import_skip(from->import, line);
}

static bool finish_source(reader *from) {
    cw_import *import = from->import;
    cw_box extent = CW_EMPTY_BOX;
    for (const worker *each = from->workers; each < from->workers + import->workers; each++) {
        for (size_t i = 0; i < CW_LENGTH(each->parser.systems); i++)
            CW_TRY(!each->parser.systems[i].count ||
                   cw_import_crs(import, cw_text_span(&each->parser.systems[i])));
        cw_box_join(&extent, &each->parser.extent);
        cw_warn_count(cw_store_warnings(import->store),
                      "# {position has|positions have} numbers after x, y and z, which are left out",
                      each->parser.measures);
    }
    CW_TRY(cw_import_plain_extent(import, &extent));
    from->members.count = 0;
    cw_put_char(&from->members, '{');
    cw_json_union_put(&from->header, &from->members);
    cw_put_char(&from->members, '}');
    return !from->header.members.count ||
           cw_arena_take(&import->arena, &from->members, &import->source.header);
}

bool cw_geojson_read(cw_import *import, cw_input *input) {
    CW_SCOPED(close_reader)
    reader from = {.import = import,
                   .stream = {.input = input, .warnings = cw_store_warnings(import->store)}};
    int next;
    CW_TRY(open_reader(&from));
    CW_TRY(cw_json_stream_peek(&from.stream, &next));
    if (next == CW_JSON_END)
        return cw_fail("the file is empty");
    do
        CW_TRY(read_top_object(&from) && cw_json_stream_peek(&from.stream, &next));
    while (from.is_collection && next != CW_JSON_END);
    return read_features(&from, CW_JSON_RECORDS, 1) && finish_source(&from);
}

bool cw_geojsonseq_read(cw_import *import, cw_input *input) {
    CW_SCOPED(close_reader)
    reader from = {.import = import,
                   .stream = {.input = input, .warnings = cw_store_warnings(import->store)}};
    return open_reader(&from) && read_features(&from, CW_JSON_RECORDS, 0) && finish_source(&from);
}

bool cw_geojson_recognise(cw_span start) {
    static const char *const members[] = {"features", "geometry", "geometries", "coordinates", "properties"};
    for (size_t i = 0; i < CW_LENGTH(members); i++)
        if (cw_json_starts_with(start, members[i], NULL))
            return true;
    return cw_json_starts_with(start, "type", "FeatureCollection") ||
           cw_json_starts_with(start, "type", "Feature");
}
