#include "formats/mesh/properties.h"

#include "base/search.h"
#include "catalogue/sources.h"
#include "external/gather.h"
#include "io/lines.h"
#include "result/new_cells.h"
#include "json/value.h"
#include "json/write.h"

#define IMAGE_NUMBER CW_SPAN("texnumber")

static const char *const member_names[] = {"vertex_properties", "face_properties"};

/* Sources in a row that have the same header. The arrays are for vertices and for faces. */
typedef struct cw_mesh_run {
    uint64_t first[2];
    cw_span header;
    size_t count[2];
    cw_property *properties[2];
    int *positions[2]; /* of each in the whole schema; -1 if it is left out */
    size_t image_count;
    uint32_t *images; /* likewise */
    bool has_byte_colours;
} run;

void cw_mesh_schema_free(cw_mesh_schema *schema) {
    cw_free(schema->of_vertices.items);
    cw_free(schema->of_faces.items);
    cw_free(schema->images.items);
    cw_free(schema->side_files.items);
}

bool cw_mesh_schema_declare(const cw_mesh_schema *schema, cw_import *import) {
    if (schema->of_vertices.count + schema->of_faces.count + schema->images.count +
            schema->side_files.count ==
        0)
        return true;
    CW_AUTO cw_text header = {0};
    cw_put_char(&header, '{');
    for (size_t side = 0; side < 2; side++) {
        const cw_properties *properties = side ? &schema->of_faces : &schema->of_vertices;
        cw_json_put_key(&header, member_names[side]);
        cw_put_char(&header, '{');
        for (size_t i = 0; i < properties->count; i++) {
            cw_json_put_comma(&header);
            cw_json_put_string(&header, properties->items[i].name);
            cw_put(&header, ":\"");
            cw_put_property_type(&header, properties->items[i]);
            cw_put_char(&header, '"');
        }
        cw_put_char(&header, '}');
    }
    cw_json_put_key(&header, "images");
    cw_json_put_strings(&header, schema->images.items, schema->images.count);
    cw_json_put_key(&header, "side_files");
    cw_json_put_strings(&header, schema->side_files.items, schema->side_files.count);
    if (schema->has_byte_colours)
        cw_put(&header, ",\"byte_colours\":true");
    cw_put_char(&header, '}');
    return cw_arena_take(&import->arena, &header, &import->source.header);
}

int cw_property_find(const cw_properties *properties, cw_span name) {
    for (size_t i = 0; i < properties->count; i++)
        if (cw_span_equal(properties->items[i].name, name))
            return (int)i;
    return -1;
}

static bool join_property(cw_mesh_values *values, cw_properties *all, cw_property property, int *position) {
    *position = cw_property_find(all, property.name);
    if (*position < 0 && all->count < CW_MOST_PROPERTIES) {
        *position = (int)all->count;
        return cw_push(all, property);
    }
    cw_property *held = *position < 0 ? NULL : &all->items[*position];
    if (!held || !held->length_type != !property.length_type) {
        *position = -1;
        cw_warn_about(cw_extract_warnings(values->extract),
                      "left out properties that are a list in only some sources, or lie beyond the limit",
                      property.name);
        return true;
    }
    if (held->type != property.type)
        held->type = CW_FLOAT64;
    if (held->length_type != property.length_type)
        held->length_type = CW_UINT32;
    return true;
}

static bool join_properties(cw_mesh_values *values, run *added, size_t side, const cw_json *declared) {
    size_t count = cw_json_is_object(declared) ? declared->count : 0;
    added->properties[side] = cw_arena_array(&values->arena, cw_property, count);
    CW_TRY(added->properties[side]);
    added->positions[side] = cw_arena_array(&values->arena, int, count);
    CW_TRY(added->positions[side]);
    cw_properties *all = side ? &values->schema.of_faces : &values->schema.of_vertices;
    CW_JSON_EACH (member, count ? declared : NULL) {
        cw_property *property = &added->properties[side][added->count[side]];
        cw_span type;
        CW_TRY(cw_json_string(cw_json_key(member), &values->arena, &property->name));
        CW_TRY(cw_json_string(member, &values->arena, &type));
        CW_TRY(cw_take_property_type(&type, property));
        CW_TRY(join_property(values, all, *property, &added->positions[side][added->count[side]++]));
    }
    return true;
}

static bool join_images(cw_mesh_values *values, run *added, const cw_json *declared) {
    enum { REMEMBERED = 256 }; /* an image that comes back later than this is merely listed again */
    size_t count = cw_json_is_array(declared) ? declared->count : 0;
    added->images = cw_arena_array(&values->arena, uint32_t, count);
    CW_TRY(added->images);
    cw_mesh_schema *schema = &values->schema;
    CW_JSON_EACH (image, count ? declared : NULL) {
        cw_span path;
        CW_TRY(cw_json_string(image, &values->arena, &path));
        size_t at = schema->images.count - CW_MIN(schema->images.count, REMEMBERED);
        while (at < schema->images.count && !cw_span_equal(schema->images.items[at], path))
            at++;
        CW_TRY(at < schema->images.count || cw_push(&schema->images, path));
        added->images[added->image_count++] = (uint32_t)at;
    }
    return true;
}

static bool is_mesh_header(cw_span header) {
    cw_span start = CW_SPAN("{\"vertex_properties\":");
    return header.size > start.size && memcmp(header.data, start.data, start.size) == 0;
}

static bool add_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    cw_mesh_values *values = context;
    run added = {{source->first[0], source->first[2]},
                 is_mesh_header(source->header) ? source->header : CW_SPAN("")};
    if (values->runs.count && cw_span_equal(values->runs.items[values->runs.count - 1].header, added.header))
        return true;
    added.header.data = cw_arena_copy(&values->arena, added.header.data, added.header.size);
    CW_TRY(added.header.data);
    if (added.header.size) {
        CW_AUTO_JSON_TREE tree = {0};
        const cw_json *header = cw_json_parse(&tree, added.header);
        CW_TRY(header);
        CW_TRY(join_images(values, &added, cw_json_get(header, "images")));
        added.has_byte_colours = cw_json_get(header, "byte_colours") != NULL;
        for (size_t side = 0; side < 2; side++)
            CW_TRY(join_properties(values, &added, side, cw_json_get(header, member_names[side])));
    }
    return cw_push(&values->runs, added);
}

static bool warn_of_crossings(const cw_mesh_values *values) {
    CW_AUTO cw_intervals crossings = {0};
    CW_TRY(cw_add_new_cells(cw_extract_cells(values->extract), 0, &crossings));
    if (crossings.count > 0 && values->schema.of_vertices.count > 0)
        cw_warn_count(
            cw_extract_warnings(values->extract),
            "# {vertex is|vertices are} new where edges cross, and {has|have} no colour or other properties",
            crossings.items[1] - crossings.items[0]);
    return true;
}

bool cw_mesh_values_open(cw_mesh_values *values, cw_extract *extract) {
    *values = (cw_mesh_values){.extract = extract};
    if (!cw_extract_is_whole(extract))
        return true;
    uint64_t lists =
        cw_list_count(cw_extract_properties(extract, 0)) + cw_list_count(cw_extract_properties(extract, 2));
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_SUM, &lists, 1));
    if (lists == 0)
        return true;
    CW_TRY(cw_extract_sources(extract, add_source, values));
    CW_TRY(warn_of_crossings(values));
    int position;
    return values->schema.images.count < 2 ||
           join_property(values, &values->schema.of_faces, (cw_property){IMAGE_NUMBER, CW_INT32}, &position);
}

void cw_mesh_values_close(cw_mesh_values *values) {
    cw_mesh_schema_free(&values->schema);
    cw_free(values->runs.items);
    cw_arena_free(&values->arena);
}

typedef struct {
    const run *runs;
    size_t side;
    uint64_t cell;
} run_search;

static bool starts_by_cell(void *context, uint64_t index) {
    const run_search *search = context;
    return search->runs[index].first[search->side] <= search->cell;
}

static const run *run_of(const cw_mesh_values *values, size_t side, uint64_t cell) {
    run_search search = {.runs = values->runs.items, .side = side, .cell = cell};
    size_t started = cw_count_leading(values->runs.count, starts_by_cell, &search);
    return &search.runs[started > 0 ? started - 1 : 0];
}

/* What one cell has for a property of the whole schema. */
typedef struct {
    const uint64_t *words;
    size_t count;
    cw_value_type type;
    bool is_byte_colour;
} slot;

static void fill_slots(const run *from, size_t side, const uint64_t *words, size_t count, slot *slots) {
    const uint64_t *end = words + count;
    for (size_t i = 0; i < from->count[side] && words < end; i++) {
        const cw_property *property = &from->properties[side][i];
        uint64_t length = property->length_type ? *words++ : 1;
        length = CW_MIN(length, (uint64_t)(end - words));
        if (from->positions[side][i] >= 0)
            slots[from->positions[side][i]] = (slot){.words = words,
                                                     .count = length,
                                                     .type = property->type,
                                                     .is_byte_colour = from->has_byte_colours};
        words += length;
    }
}

static bool add_real(cw_words *out, cw_value_type type, double real) {
    uint64_t word;
    CW_TRY(cw_value_word(type, real, &word));
    return cw_push(out, word);
}

static bool add_values(cw_words *out, cw_property property, slot given) {
    if (property.length_type)
        CW_TRY(cw_push(out, given.count));
    else if (given.count == 0)
        return add_real(out, property.type,
                        cw_span_is(property.name, "alpha") ? cw_full_channel(property.type) : 0);
    if (given.count == 0 || (given.type == property.type && !given.is_byte_colour))
        return cw_append(out, given.words, given.count);
    double unit = 1;
    if (cw_word_is(property.name, CW_CHANNEL_NAMES))
        unit = given.is_byte_colour ? UINT8_MAX : cw_full_channel(given.type);
    for (size_t i = 0; i < given.count; i++)
        CW_TRY(add_real(out, property.type, cw_value_real(given.type, given.words[i]) / unit));
    return true;
}

static uint64_t renumber_image(const run *from, slot given) {
    double number = given.count ? cw_value_real(given.type, given.words[0]) : 0;
    return number >= 0 && number < (double)from->image_count ? from->images[(size_t)number] : UINT32_MAX;
}

bool cw_mesh_input_values(const cw_mesh_values *values, unsigned dimension, const cw_words *cells,
                          cw_list_batch *lists, cw_bytes *is_coloured) {
    size_t count = cells->count;
    cw_extract *extract = values->extract;
    size_t side = dimension != 0;
    const cw_properties *all = side ? &values->schema.of_faces : &values->schema.of_vertices;
    const cw_lists *table = cw_extract_properties(extract, dimension);
    CW_AUTO_BATCH given = {0};
    if (is_coloured)
        CW_TRY(cw_resize(is_coloured, count));
    int red_at = cw_property_find(all, CW_SPAN("red"));
    size_t listed = cw_lower_bound(cells->items, count, cw_list_count(table));
    CW_TRY(cw_gather_lists(cw_extract_space(extract), table, cells->items, listed, &given));
    int image_at = side && values->schema.images.count > 1 ? cw_property_find(all, IMAGE_NUMBER) : -1;
    cw_list_batch_clear(lists);
    for (size_t cell = 0; cell < count; cell++) {
        slot slots[CW_MOST_PROPERTIES];
        memset(slots, 0, all->count * sizeof *slots);
        const run *from = run_of(values, side, cells->items[cell]);
        if (cell < listed && cw_list_size(&given, cell))
            fill_slots(from, side, cw_list_items(&given, cell), cw_list_size(&given, cell), slots);
        if (is_coloured)
            is_coloured->items[cell] = red_at >= 0 && slots[red_at].count > 0;
        uint64_t image = image_at < 0 ? 0 : renumber_image(from, slots[image_at]);
        if (image_at >= 0)
            slots[image_at] = (slot){&image, 1, CW_INT32};
        for (size_t i = 0; i < all->count; i++)
            CW_TRY(add_values(&lists->items, all->items[i], slots[i]));
        CW_TRY(cw_list_close(lists));
    }
    return true;
}

bool cw_mesh_values_read(const cw_mesh_values *values, unsigned dimension, uint64_t first, size_t count,
                         cw_list_batch *lists) {
    CW_AUTO cw_words members = {0};
    CW_TRY(cw_first_members(cw_extract_cells(values->extract), dimension, first, count, &members));
    return cw_mesh_input_values(values, dimension, &members, lists, NULL);
}

const uint64_t *cw_property_words(const cw_properties *properties, const uint64_t *values, size_t position) {
    for (size_t i = 0; i < position; i++)
        values += cw_property_size(&properties->items[i], values);
    return values;
}
