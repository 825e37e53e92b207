#include "formats/obj/palette.h"

#include <inttypes.h>

#include "base/hash.h"
#include "catalogue/sources.h"
#include "formats/mesh/rows.h"
#include "formats/obj/library.h"
#include "formats/obj/obj.h"
#include "io/lines.h"
#include "io/path.h"
#include "json/write.h"

enum { MOST_REMEMBERED = 16384 };

static bool is_harmful(cw_span name, size_t at) {
    if (name.data[at] == '#')
        return (at == 0 || name.data[at - 1] == ' ') && !cw_is_name_mark(name, at);
    return (uint8_t)name.data[at] < ' ' || (name.data[at] == '\\' && at + 1 == name.size);
}

void cw_obj_put_name(cw_text *text, cw_span name, cw_warnings *warnings) {
    size_t start = text->count;
    bool is_changed = false;
    for (size_t i = 0; i < name.size; i++) {
        is_changed |= is_harmful(name, i);
        cw_put_char(text, is_harmful(name, i) ? '_' : name.data[i]);
    }
    if (is_changed && !text->failed)
        cw_warn_about(warnings, "names have _ in place of what would end their line in OBJ",
                      (cw_span){text->items + start, text->count - start});
}

static bool spare_library(void *quoted, uint64_t number, const cw_source *source) {
    (void)number;
    const cw_text *path = quoted;
    return source->header.size == 0 ||
           !memmem(source->header.data, source->header.size, path->items, path->count) ||
           cw_fail_system("its materials would overwrite those of the input %.*s; choose another name",
                          CW_SHOW(source->name));
}

static bool require_no_library(const cw_store *store, const char *path) {
    CW_AUTO char *resolved = cw_path_resolve(path);
    CW_TRY(resolved);
    CW_AUTO cw_text quoted = {0};
    cw_json_put_string(&quoted, cw_span_of(resolved));
    CW_TRY(!quoted.failed);
    return cw_sources_scan(store, 0, cw_source_count(store), spare_library, &quoted);
}

bool cw_obj_palette_open(cw_obj_palette *palette, const cw_export *export, cw_text *text) {
    CW_AUTO cw_text path = {0};
    cw_put_bytes(&path, export->path, (size_t)(cw_path_name(export->path) - export->path));
    cw_obj_put_name(&path, cw_path_stem(export->path), palette->warnings);
    cw_put(&path, ".mtl");
    CW_TRY(cw_text_string(&path));
    CW_TRY(require_no_library(export->original, path.items));
    cw_put_format(text, "mtllib %s\n", cw_path_name(path.items));
    palette->location = export->location;
    palette->output = cw_outputs_add(export->outputs, path.items);
    return palette->output != NULL;
}

void cw_obj_palette_close(cw_obj_palette *palette) {
    cw_free(palette->bearers.slots);
    cw_free(palette->defined.slots);
    cw_json_tree_free(&palette->material);
    cw_json_tree_free(&palette->texture);
    cw_free(palette->name.items);
    cw_free(palette->text.items);
}

static bool put_file(cw_obj_palette *palette, const cw_json *path) {
    cw_span absolute;
    CW_AUTO cw_text relative = {0};
    CW_TRY(cw_json_string(path, &palette->material.arena, &absolute));
    cw_put_path_relative(&relative, palette->location, absolute);
    cw_put_char(&palette->text, ' ');
    cw_obj_put_name(&palette->text, cw_text_span(&relative), palette->warnings);
    return !relative.failed;
}

static bool put_statements(cw_obj_palette *palette, const cw_json *statements) {
    CW_JSON_EACH (statement, statements) {
        const cw_json *words = cw_json_first(statement);
        cw_span line;
        CW_TRY(cw_json_string(words, &palette->material.arena, &line));
        for (size_t i = 0; i < line.size; i++)
            cw_put_char(&palette->text, (uint8_t)line.data[i] < ' ' ? ' ' : line.data[i]);
        CW_TRY(statement->count < 2 || put_file(palette, cw_json_next(statement, words)));
        cw_put_char(&palette->text, '\n');
    }
    return true;
}

static void put_quantities(cw_text *text, const cw_json *material) {
    static const struct {
        const char *member, *keyword;
        size_t count;
        double offset, factor;
    } quantities[] = {
        {"ambientIntensity", "Ka", 3, 0, 1},
        {"diffuseColor", "Kd", 3, 0, 1},
        {"specularColor", "Ks", 3, 0, 1},
        {"emissiveColor", "Ke", 3, 0, 1},
        {"shininess", "Ns", 1, 0, CW_OBJ_FULL_SHININESS},
        {"transparency", "d", 1, 1, -1},
    };
    for (size_t i = 0; i < CW_LENGTH(quantities); i++) {
        const cw_json *given = cw_json_get(material, quantities[i].member);
        const cw_json *number = cw_json_is_array(given) ? cw_json_first(given) : given;
        double values[3];
        size_t count = 0;
        for (;
             count < quantities[i].count && cw_json_is_number(number) && cw_json_real(number, &values[count]);
             count++) {
            values[count] = quantities[i].offset + quantities[i].factor * values[count];
            number = number == given ? given : cw_json_next(given, number);
        }
        if (count == quantities[i].count) {
            cw_put(text, quantities[i].keyword);
            cw_put_coordinates(text, values, count);
            cw_put_char(text, '\n');
        }
    }
}

static void warn_of_lost_settings(cw_obj_palette *palette, const cw_json *material, const cw_json *texture) {
    static const char message[] = "OBJ materials cannot hold these settings of CityJSON";
    const cw_json *wrap_mode = cw_json_get(texture, "wrapMode");
    if (cw_json_is(wrap_mode, "mirror") || cw_json_is(wrap_mode, "border"))
        cw_warn_about(palette->warnings, message, CW_SPAN("wrapMode"));
    if (cw_json_has_type(cw_json_get(material, "isSmooth"), CW_JSON_TRUE))
        cw_warn_about(palette->warnings, message, CW_SPAN("isSmooth"));
}

static bool write_definition(cw_obj_palette *palette, const cw_json *material, const cw_json *texture) {
    cw_text *text = &palette->text;
    const cw_json *statements = cw_json_get(material, "mtl"), *image = cw_json_get(texture, "image");
    cw_put(text, "newmtl ");
    cw_put_span(text, cw_text_span(&palette->name));
    cw_put_char(text, '\n');
    if (cw_json_is_array(statements)) {
        CW_TRY(put_statements(palette, statements));
    } else {
        put_quantities(text, material);
        warn_of_lost_settings(palette, material, texture);
        if (cw_json_is_string(image)) {
            cw_put(text, cw_json_get(material, "diffuseColor") ? "" : "Kd 1 1 1\n");
            cw_put(text,
                   cw_json_is(cw_json_get(texture, "wrapMode"), "clamp") ? "map_Kd -clamp on" : "map_Kd");
            CW_TRY(put_file(palette, image));
            cw_put_char(text, '\n');
        }
    }
    cw_put_char(text, '\n');
    return cw_output_write(palette->output, NULL, text);
}

/* Gives what the table has under the hash. If it has nothing, it takes `word` while there is room. */
static bool claim(cw_table *table, uint64_t hash, uint64_t word, uint64_t *held) {
    CW_TRY(cw_table_reserve(table, table->count + 1));
    cw_pair *slot = cw_table_probe(table, hash, NULL);
    *held = slot->value;
    if (*held == CW_VACANT && table->count < MOST_REMEMBERED)
        cw_table_fill(table, slot, hash, word);
    return true;
}

/* The first material of a name keeps it. */
static bool choose_name(cw_obj_palette *palette, const cw_json *material, uint64_t hash) {
    cw_text *name = &palette->name;
    cw_span given = {0};
    const cw_json *member = cw_json_get(material, "name");
    CW_TRY(!cw_json_is_string(member) || cw_json_string(member, &palette->material.arena, &given));
    name->count = 0;
    cw_obj_put_name(name, given.size ? given : CW_SPAN("material"), palette->warnings);
    uint64_t bearer;
    bool has_room = palette->bearers.count < MOST_REMEMBERED;
    CW_TRY(!name->failed);
    CW_TRY(claim(&palette->bearers, cw_hash(name->items, name->count, 0), hash, &bearer));
    if (bearer == CW_VACANT ? !has_room : bearer != hash)
        cw_put_format(name, "-%016" PRIx64, hash);
    return !name->failed;
}

bool cw_obj_palette_use(cw_obj_palette *palette, cw_span material, cw_span texture, cw_text *text) {
    if (cw_obj_without_statements(material).size < material.size)
        texture.size = 0; /* the statements name the image */
    uint64_t hash = 0, seen;
    if (material.size + texture.size)
        hash = cw_hash(material.data, material.size, cw_hash(texture.data, texture.size, 0)) >> 1 | 1;
    if (hash == palette->current)
        return true;
    palette->current = hash;
    if (hash == 0) {
        cw_put(text, "usemtl " CW_OBJ_NO_MATERIAL "\n");
        return true;
    }
    const cw_json *colours = cw_json_parse(&palette->material, material.size ? material : CW_SPAN("{}")),
                  *image = cw_json_parse(&palette->texture, texture.size ? texture : CW_SPAN("{}"));
    CW_TRY(colours);
    CW_TRY(image);
    CW_TRY(choose_name(palette, colours, hash));
    CW_TRY(claim(&palette->defined, hash, hash, &seen));
    cw_put(text, "usemtl ");
    cw_put_span(text, cw_text_span(&palette->name));
    cw_put_char(text, '\n');
    return seen != CW_VACANT || !palette->output || write_definition(palette, colours, image);
}
