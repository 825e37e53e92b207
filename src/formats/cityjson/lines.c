#include "formats/cityjson/lines.h"

#include <inttypes.h>

#include "formats/cityjson/parse.h"
#include "input/chunk.h"
#include "json/items.h"

typedef struct {
    cw_city_parser parser;
    cw_lookups lookups;
    cw_chunk chunk;
    bool is_lost; /* it has met a line after which the others would be misread */
} worker;

typedef struct {
    cw_import *import;
    const char *location;
    const cw_grid *grid;
    uint64_t template_count;
    worker *workers;
} reader;

enum { TYPE, ID, OBJECTS, VERTICES, APPEARANCE, TRANSFORM, MEMBERS };

static const cw_span names[] = {CW_NAME("type"),
                                CW_NAME("id"),
                                CW_NAME("CityObjects"),
                                CW_NAME("vertices"),
                                CW_NAME("appearance"),
                                CW_NAME("transform"),
                                {0}};

bool cw_city_check_templates(uint64_t needed, uint64_t count) {
    return needed <= count || cw_fail("the template index %" PRIu64 " is out of range: there are %" PRIu64
                                      " templates, counted from 0",
                                      needed - 1, count);
}

static void warn_of_further_members(cw_warnings *warnings, const cw_json *line, const cw_json *appearance) {
    static const cw_span lists[] = {
        CW_NAME("materials"), CW_NAME("textures"), CW_NAME("vertices-texture"), {0}};
    static const char message[] =
        "these members of CityJSONFeature lines belong to no city object, and are left out";
    CW_JSON_EACH (member, line)
        if (cw_json_find(cw_json_key(member), names) < 0)
            cw_warn_about(warnings, message, cw_json_key(member)->text);
    CW_JSON_EACH (member, appearance)
        if (cw_json_find(cw_json_key(member), lists) < 0)
            cw_warn_about(warnings, message, cw_json_key(member)->text);
}

static bool read_lists(const reader *from, worker *self, const cw_json **found, cw_arena *arena) {
    if (cw_json_is_given(found[APPEARANCE]) && !cw_json_is_object(found[APPEARANCE]))
        return cw_json_fail(found[APPEARANCE], "an object as \"appearance\"");
    CW_TRY(cw_city_parse_lookups(found[VERTICES], found[APPEARANCE], from->location, arena, &self->lookups));
    cw_reals *points = &self->lookups.rows[CW_LOOKUP_POINTS];
    for (size_t i = 0; i < points->count; i += 3)
        for (size_t axis = 0; axis < 3; axis++)
            points->items[i + axis] =
                points->items[i + axis] * from->grid->scale[axis] + from->grid->translate[axis];
    return true;
}

static bool read_object(worker *self, const cw_json *object, cw_json_item *line, cw_feature *feature) {
    CW_TRY(cw_json_string(cw_json_key(object), line->arena, &line->name));
    CW_TRY(cw_city_parse_object(&self->parser, object, line->arena, feature));
    feature->id = line->name;
    feature->place = line->line;
    for (size_t i = 0; i < feature->geometry_count; i++)
        CW_TRY(
            cw_look_up_points(&self->lookups, &feature->geometries[i], line->arena) &&
            cw_look_up_traits(&self->lookups, &feature->geometries[i], line->arena, self->parser.warnings));
    return true;
}

static bool read_line(void *context, cw_json_item *line) {
    const reader *from = context;
    worker *self = &from->workers[line->worker];
    const cw_json *found[MEMBERS];
    CW_TRY(cw_json_pick(line->value, names, found, NULL));
    self->is_lost = cw_json_is(found[TYPE], "CityJSON") || found[TRANSFORM];
    if (self->is_lost)
        return cw_fail(
            "only the first line of a sequence, of the type \"CityJSON\", can have a \"transform\"; "
            "move it to such a line");
    if (!cw_json_is(found[TYPE], "CityJSONFeature"))
        return cw_json_fail(found[TYPE], "the \"type\" \"CityJSONFeature\"");
    CW_TRY(!cw_json_is_string(found[ID]) || cw_json_string(found[ID], line->arena, &line->name));
    if (!cw_json_is_object(found[OBJECTS]))
        return cw_json_fail(found[OBJECTS], "an object as \"CityObjects\"");
    cw_family family = {0, cw_arena_array(line->arena, cw_feature, found[OBJECTS]->count)};
    CW_TRY(family.features);
    CW_TRY(read_lists(from, self, found, line->arena));
    self->parser.templates_needed = 0;
    CW_JSON_EACH (object, found[OBJECTS])
        CW_TRY(read_object(self, object, line, &family.features[family.count++]) &&
               cw_city_check_templates(self->parser.templates_needed, from->template_count));
    warn_of_further_members(self->parser.warnings, line->value, found[APPEARANCE]);
    return cw_chunk_add_family(&self->chunk, family);
}

static bool skip_line(void *context, const cw_json_item *line) {
    const reader *from = context;
    return !from->workers[line->worker].is_lost && cw_import_skip(from->import, line->line);
}

static bool store_chunk(void *context, cw_job *job) {
    return cw_chunk_store(&((reader *)context)->workers[job->worker].chunk, job);
}

static void close_reader(reader *from) {
    for (unsigned i = 0; from->workers && i < from->import->workers; i++) {
        cw_city_parser_free(&from->workers[i].parser);
        cw_lookups_free(&from->workers[i].lookups);
        cw_chunk_free(&from->workers[i].chunk);
    }
    cw_free(from->workers);
}

static bool is_header(cw_span line) { return cw_json_starts_with(line, "type", "CityJSON"); }

bool cw_city_read_lines(cw_import *import, cw_json_stream *stream, const cw_city_sequence *sequence,
                        cw_text *next_header) {
    CW_SCOPED(close_reader)
    reader from = {.import = import,
                   .location = cw_input_location(stream->input),
                   .grid = &sequence->grid,
                   .template_count = sequence->template_count,
                   .workers = cw_allocate(import->workers * sizeof(worker))};
    CW_TRY(from.workers);
    cw_city_parser parser = {.warnings = cw_store_warnings(import->store),
                             .options = import->options,
                             .first_template = sequence->first_template};
    for (unsigned i = 0; i < import->workers; i++)
        from.workers[i] = (worker){.parser = parser, .chunk = {.import = import}};
    return cw_json_read_items(stream, (cw_json_list_reader){.kind = CW_JSON_RECORDS,
                                                            .noun = "feature",
                                                            .workers = import->workers,
                                                            .space = cw_store_space(import->store),
                                                            .read = read_line,
                                                            .recover = skip_line,
                                                            .end_run = store_chunk,
                                                            .context = &from,
                                                            .stops_at = is_header,
                                                            .stopper = next_header});
}
