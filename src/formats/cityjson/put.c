#include "formats/cityjson/put.h"

#include "formats/cityjson/parse.h"
#include "formats/cityjson/schema.h"
#include "formats/obj/library.h"
#include "io/path.h"
#include "json/write.h"

/* A list remembers this many materials or textures. One that comes again after that is written again. */
enum { REMEMBERED_ENTRIES = 16384 };

const char *const cw_city_list_names[] = {"vertices", "materials", "textures", "vertices-texture"};

void cw_city_lists_clear(cw_city_lists *lists) {
    for (cw_city_list *list = lists->of; list < lists->of + CW_CITY_LISTS; list++) {
        cw_numbering_forget(&list->known);
        list->count = 0;
        list->items.count = 0;
    }
}

void cw_city_lists_free(cw_city_lists *lists) {
    for (cw_city_list *list = lists->of; list < lists->of + CW_CITY_LISTS; list++) {
        cw_numbering_free(&list->known);
        cw_free(list->items.items);
    }
}

void cw_city_writer_free(cw_city_writer *writer) {
    cw_free(writer->text.items);
    cw_json_tree_free(&writer->tree);
    cw_free(writer->numbers.items);
}

void cw_city_put_list(cw_text *text, const char *name, const cw_text *items) {
    cw_json_put_key(text, name);
    cw_put_char(text, '[');
    if (items->count)
        cw_put_bytes(text, items->items + 1, items->count - 1);
    cw_put_char(text, ']');
    text->failed |= items->failed;
}

void cw_city_put_appearance(cw_text *text, const cw_city_lists *lists, cw_span members) {
    if (!members.size && !lists->of[CW_CITY_MATERIALS].count && !lists->of[CW_CITY_TEXTURES].count)
        return;
    cw_json_put_key(text, "appearance");
    cw_put_char(text, '{');
    cw_json_put_members(text, members);
    for (size_t kind = CW_CITY_MATERIALS; kind < CW_CITY_LISTS; kind++)
        if (lists->of[kind].count)
            cw_city_put_list(text, cw_city_list_names[kind], &lists->of[kind].items);
    cw_put_char(text, '}');
}

/* CityJSON's quantities run from 0 to 1, and those of OBJ only mostly do. */
static bool put_clamped(const cw_json *number, cw_text *text, bool *is_cut) {
    double value;
    CW_TRY(cw_json_real(number, &value));
    if (value >= 0 && value <= 1) {
        cw_put_span(text, number->text);
    } else {
        cw_put(text, value < 0 ? "0" : "1");
        *is_cut = true;
    }
    return true;
}

static bool put_obj_material(cw_city_writer *writer, const cw_json *material, cw_text *text) {
    bool is_cut = false;
    cw_put_char(text, '{');
    CW_JSON_EACH (member, material) {
        if (cw_json_is(cw_json_key(member), "mtl"))
            continue;
        cw_json_put_key_of(text, member);
        if (cw_json_is_number(member)) {
            CW_TRY(put_clamped(member, text, &is_cut));
        } else if (cw_json_is_array(member)) {
            cw_put_char(text, '[');
            CW_JSON_EACH (channel, member) {
                cw_json_put_comma(text);
                CW_TRY(put_clamped(channel, text, &is_cut));
            }
            cw_put_char(text, ']');
        } else {
            cw_put_span(text, member->text);
        }
    }
    cw_put_char(text, '}');
    cw_warn_count(writer->warnings, "CityJSON keeps only the colours and the diffuse image of OBJ materials",
                  1);
    const cw_json *name = cw_json_get(material, "name");
    if (is_cut && name)
        cw_warn_about(writer->warnings,
                      "values of these OBJ materials are cut to CityJSON's range from 0 to 1", name->text);
    return true;
}

static bool put_entry(cw_city_writer *writer, cw_city_list_kind kind, cw_span entry, cw_text *text) {
    const cw_json *parsed = cw_json_parse(&writer->tree, entry);
    CW_TRY(parsed);
    bool is_for_output = writer->location != NULL;
    if (kind == CW_CITY_TEXTURES) {
        if (is_for_output)
            cw_city_check_texture(parsed, writer->warnings);
        return cw_city_put_texture(text, parsed, cw_put_path_relative, writer->location, &writer->tree.arena);
    }
    if (cw_obj_without_statements(entry).size < entry.size)
        return put_obj_material(writer, parsed, text);
    if (is_for_output)
        cw_city_check_material(parsed, writer->warnings);
    cw_put_span(text, entry);
    return true;
}

static bool number_entry(cw_city_writer *writer, cw_city_list_kind kind, cw_span entry, uint64_t *number) {
    cw_city_list *list = &writer->lists->of[kind];
    if (list->known.entries.count == REMEMBERED_ENTRIES)
        cw_numbering_forget(&list->known);
    *number = list->count;
    CW_TRY(cw_numbering_find(&list->known, cw_numbering_key(entry), number));
    if (*number < list->count)
        return true;
    list->count++;
    cw_put_char(&list->items, ',');
    return put_entry(writer, kind, entry, &list->items);
}

/* Writes arrays that are nested as the geometry's parts are, down to one level, and a value for each part
 * there. */
typedef struct nest {
    cw_city_writer *writer;
    const cw_geometry *geometry;
    const cw_trait *trait;
    unsigned leaf_level; /* 1 for paths, 2 for faces */
    bool (*put_leaf)(const struct nest *walk, size_t leaf, size_t size);
    size_t next[5], corner;
} nest;

static void put_indices(cw_text *text, const uint64_t *indices, size_t count) {
    char *out = cw_text_room(text, count * CW_NUMBER_SIZE);
    for (size_t i = 0; out && i < count; i++) {
        out = cw_format_integer(out, (int64_t)indices[i]);
        text->count = (size_t)(out - text->items);
        *out++ = ',';
    }
}

static bool put_corners(const nest *walk, size_t leaf, size_t size) {
    cw_text *text = &walk->writer->text;
    (void)leaf;
    if (walk->geometry->kind > CW_POINTS)
        cw_put_char(text, '[');
    put_indices(text, walk->geometry->corners + walk->corner, size);
    if (walk->geometry->kind > CW_POINTS)
        cw_put_char(text, ']');
    return true;
}

static int32_t choice_at(const nest *walk, size_t leaf) {
    return walk->trait->choices ? walk->trait->choices[leaf] : -1;
}

/* The index in the output of a trait's entry, which is listed when it is first used. */
static bool put_entry_index(const nest *walk, size_t choice) {
    uint64_t *number = &walk->writer->numbers.items[choice];
    cw_city_list_kind kind = walk->trait->kind == CW_TEXTURE ? CW_CITY_TEXTURES : CW_CITY_MATERIALS;
    if (walk->trait->kind == CW_SEMANTICS)
        *number = choice;
    CW_TRY(*number != UINT64_MAX || number_entry(walk->writer, kind, walk->trait->entries[choice], number));
    put_indices(&walk->writer->text, number, 1);
    return true;
}

static bool put_choice(const nest *walk, size_t leaf, size_t size) {
    (void)size;
    if (choice_at(walk, leaf) >= 0)
        return put_entry_index(walk, (size_t)choice_at(walk, leaf));
    cw_put(&walk->writer->text, "null");
    return true;
}

static bool put_texture_point(cw_city_writer *writer, const double *point) {
    cw_city_list *list = &writer->lists->of[CW_CITY_TEXTURE_POINTS];
    uint64_t number = list->count;
    CW_TRY(cw_numbering_find(&list->known, (cw_pair){cw_bits(point[0]), cw_bits(point[1])}, &number));
    if (number == list->count) {
        list->count++;
        cw_put_char(&list->items, ',');
        cw_json_put_reals(&list->items, point, 2);
    }
    cw_put_char(&writer->text, ',');
    put_indices(&writer->text, &number, 1);
    return true;
}

static bool put_ring_texture(const nest *walk, size_t leaf, size_t size) {
    cw_city_writer *writer = walk->writer;
    const double *points = walk->trait->values ? walk->trait->values + 2 * walk->corner : NULL;
    size_t given = 0;
    for (size_t i = 0; points && i < size; i++)
        given += isnan(points[2 * i]) ? 0 : 1;
    if (choice_at(walk, leaf) < 0 || !points || given < size) {
        cw_warn_count(writer->warnings,
                      "CityJSON needs an image and all texture coordinates of a ring; # {ring loses|rings "
                      "lose} the part "
                      "that {it has|they have}",
                      given || choice_at(walk, leaf) >= 0);
        cw_put(&writer->text, "[null]");
        return true;
    }
    cw_put_char(&writer->text, '[');
    CW_TRY(put_entry_index(walk, (size_t)choice_at(walk, leaf)));
    for (size_t i = 0; i < size; i++)
        CW_TRY(put_texture_point(writer, points + 2 * i));
    cw_put_char(&writer->text, ']');
    return true;
}

static bool put_parts(nest *walk, unsigned level, size_t count) {
    const cw_geometry *geometry = walk->geometry;
    const cw_level *levels[] = {NULL, &geometry->paths, &geometry->faces, &geometry->shells,
                                &geometry->solids};
    cw_put_char(&walk->writer->text, '[');
    for (size_t i = 0; i < count; i++) {
        size_t part = walk->next[level]++;
        size_t size = levels[level]->sizes[part];
        if (i)
            cw_put_char(&walk->writer->text, ',');
        CW_TRY(level <= 1 || level == walk->leaf_level ? walk->put_leaf(walk, part, size)
                                                       : put_parts(walk, level - 1, size));
        walk->corner += level == 1 ? size : 0;
    }
    cw_put_char(&walk->writer->text, ']');
    return true;
}

static bool is_one_solid(const cw_geometry *geometry) {
    return geometry->form == CW_SINGLE && geometry->solids.count == 1;
}

static bool put_nest(nest walk) {
    const cw_geometry *geometry = walk.geometry;
    if (geometry->kind < CW_SOLIDS)
        return put_parts(&walk, geometry->kind == CW_SURFACES ? 2 : 1, cw_primitive_count(geometry));
    return is_one_solid(geometry) ? put_parts(&walk, 3, geometry->shells.count)
                                  : put_parts(&walk, 4, geometry->solids.count);
}

static bool put_trait(cw_city_writer *writer, const cw_geometry *geometry, const cw_trait *trait) {
    cw_text *text = &writer->text;
    CW_TRY(cw_resize(&writer->numbers, trait->entry_count));
    memset(writer->numbers.items, 0xFF, trait->entry_count * sizeof(uint64_t));
    if (trait->kind == CW_SEMANTICS) {
        cw_put(text, "\"surfaces\":[");
        for (size_t i = 0; i < trait->entry_count; i++)
            cw_json_put_members(text, trait->entries[i]);
        cw_put(text, "],\"values\":");
    } else {
        cw_json_put_string(text, trait->theme);
        cw_put(text, ":{\"values\":");
    }
    bool on_paths = trait->kind == CW_TEXTURE || geometry->kind < CW_SURFACES;
    CW_TRY(put_nest((nest){writer, geometry, trait, on_paths ? 1 : 2,
                           trait->kind == CW_TEXTURE ? put_ring_texture : put_choice}));
    if (trait->kind != CW_SEMANTICS)
        cw_put_char(text, '}');
    return true;
}

static bool put_traits(cw_city_writer *writer, const cw_geometry *geometry) {
    static const char *const openings[] = {",\"semantics\":{", ",\"material\":{", ",\"texture\":{"};
    size_t written = 0;
    for (cw_trait_kind kind = CW_SEMANTICS;
         kind <= (geometry->kind >= CW_SURFACES ? CW_TEXTURE : CW_SEMANTICS); kind++) {
        size_t before = written;
        for (size_t i = 0; i < geometry->trait_count; i++) {
            if (geometry->traits[i].kind != kind)
                continue;
            cw_put(&writer->text, written++ > before ? "," : openings[kind]);
            CW_TRY(put_trait(writer, geometry, &geometry->traits[i]));
        }
        if (written > before)
            cw_put_char(&writer->text, '}');
    }
    cw_warn_count(writer->warnings,
                  "CityJSON cannot hold normals, or the appearance of lines and points; # {geometry loses "
                  "its own|geometries lose theirs}",
                  written < geometry->trait_count);
    return true;
}

static bool put_instance_members(cw_city_writer *writer, cw_span members, uint64_t first_template) {
    const cw_json *object = cw_json_parse_members(&writer->tree, members);
    CW_JSON_EACH (member, object) {
        uint64_t template;
        if (!cw_json_is(cw_json_key(member), "template")) {
            cw_json_put_member(&writer->text, member);
            continue;
        }
        CW_TRY(cw_json_index(member, &template));
        cw_json_put_key_of(&writer->text, member);
        cw_put_integer(&writer->text, (int64_t)(first_template + template));
    }
    return object != NULL;
}

cw_span cw_city_shape_name(const cw_geometry *geometry) {
    cw_geometry_form form = is_one_solid(geometry) ? CW_SINGLE : CW_MULTI;
    form = geometry->form == CW_COMPOSITE && geometry->kind >= CW_SURFACES ? CW_COMPOSITE : form;
    size_t type = 0;
    while (type < CW_CITY_TYPES &&
           (geometry->role == CW_ANCHOR || cw_city_shapes[type].kind != geometry->kind ||
            cw_city_shapes[type].form != form))
        type++;
    return cw_city_type_names[type];
}

bool cw_city_put_geometry(cw_city_writer *writer, const cw_geometry *geometry, uint64_t first_template) {
    cw_text *text = &writer->text;
    cw_put(text, "{\"type\":\"");
    cw_put_span(text, cw_city_shape_name(geometry));
    cw_put_char(text, '"');
    if (geometry->lod.size || geometry->role != CW_ANCHOR) {
        bool is_of_map = geometry->upward || (geometry->flat && geometry->kind != CW_SURFACES);
        cw_put(text, ",\"lod\":");
        cw_json_put_string(text, geometry->lod.size ? geometry->lod
                                 : is_of_map        ? CW_SPAN("0")
                                                    : CW_SPAN("1"));
    }
    cw_put(text, ",\"boundaries\":");
    CW_TRY(put_nest((nest){writer, geometry, NULL, 1, put_corners}));
    CW_TRY(put_traits(writer, geometry));
    if (geometry->role == CW_ANCHOR)
        CW_TRY(put_instance_members(writer, geometry->members, first_template));
    else
        cw_json_put_members(text, geometry->members);
    cw_put_char(text, '}');
    return true;
}
