#include "formats/obj/library.h"

#include "base/hash.h"
#include "input/side_files.h"
#include "io/lines.h"
#include "io/path.h"
#include "json/write.h"

#define STATEMENTS ",\"mtl\":["

cw_span cw_obj_without_statements(cw_span material) {
    const char *found =
        material.size ? memmem(material.data, material.size, STATEMENTS, strlen(STATEMENTS)) : NULL;
    return found ? (cw_span){material.data, (size_t)(found - material.data)} : material;
}

void cw_obj_library_free(cw_obj_library *library) {
    cw_free(library->looks.slots);
    cw_free(library->contents.slots);
    cw_free(library->paths.items);
}

typedef enum { AMBIENT, DIFFUSE, EMISSIVE, SPECULAR, SHININESS, TRANSPARENCY, QUANTITIES } quantity;

/* A zeroed definition is empty. */
typedef struct {
    cw_text name, statements, image;
    bool is_clamped;
    bool has[QUANTITIES];
    double values[QUANTITIES][3];
} definition;

static void definition_clear(definition *material) {
    cw_free(material->name.items);
    cw_free(material->statements.items);
    cw_free(material->image.items);
    *material = (definition){0};
}

static void put_material(cw_text *entry, const definition *material) {
    static const char *const names[] = {"ambientIntensity", "diffuseColor", "emissiveColor",
                                        "specularColor",    "shininess",    "transparency"};
    cw_put(entry, "{\"name\":");
    cw_json_put_string(entry, cw_text_span(&material->name));
    for (quantity i = 0; i < QUANTITIES; i++) {
        if (!material->has[i])
            continue;
        cw_json_put_key(entry, names[i]);
        if (i >= DIFFUSE && i <= SPECULAR)
            cw_json_put_reals(entry, material->values[i], 3);
        else
            cw_put_real(entry, material->values[i][0]);
    }
    if (material->statements.count) {
        cw_put(entry, STATEMENTS);
        cw_put_span(entry, cw_text_span(&material->statements));
        cw_put_char(entry, ']');
    }
    cw_put_char(entry, '}');
}

static void put_texture(cw_text *entry, cw_span image, bool is_clamped) {
    cw_put(entry, cw_path_ends_with(image, CW_SPAN(".png")) ? "{\"type\":\"PNG\","
                  : cw_path_ends_with(image, CW_SPAN(".jpg")) || cw_path_ends_with(image, CW_SPAN(".jpeg"))
                      ? "{\"type\":\"JPG\","
                      : "{");
    cw_put(entry, "\"image\":");
    cw_json_put_string(entry, image);
    if (is_clamped)
        cw_put(entry, ",\"wrapMode\":\"clamp\"");
    cw_put_char(entry, '}');
}

/* Seeds of the hashes. In "red #warm" the end may be a comment after all, so such a material is also known by
 * the words before it. */
enum { WHOLE_NAME, SHORT_NAME };

/* Gives what the table has for the name. If it has nothing, it takes `word`, unless that is CW_VACANT. */
static bool exchange(cw_table *table, cw_span name, uint64_t seed, uint64_t word, uint64_t *held) {
    uint64_t hash = cw_hash(name.data, name.size, seed);
    CW_TRY(cw_table_reserve(table, table->count + 1));
    cw_pair *slot = cw_table_probe(table, hash, NULL);
    *held = slot->value;
    if (*held == CW_VACANT && word != CW_VACANT)
        cw_table_fill(table, slot, hash, word);
    return true;
}

static bool remember_look(cw_obj_library *library, cw_span name, cw_obj_look look) {
    uint64_t word, held;
    memcpy(&word, &look, sizeof word);
    cw_span short_name = cw_without_comment(name, '#');
    if (short_name.size < name.size)
        CW_TRY(exchange(&library->looks, short_name, SHORT_NAME, word, &held));
    return exchange(&library->looks, name, WHOLE_NAME, word, &held);
}

/* The first definition of a name counts. */
static bool define(cw_obj_library *library, const definition *material) {
    CW_TRY(!material->name.failed && !material->statements.failed && !material->image.failed);
    cw_span name = cw_text_span(&material->name);
    uint64_t content = cw_hash(material->statements.items, material->statements.count, 0) >> 1;
    uint64_t known;
    CW_TRY(exchange(&library->contents, name, WHOLE_NAME, content, &known));
    if (known != CW_VACANT) {
        if (known != content)
            cw_warn_about(
                cw_store_warnings(library->import->store),
                "left out # {definition of a material that comes|definitions of materials that come} after "
                "the name is defined or used",
                name);
        return true;
    }
    cw_obj_look look = {library->material_count++, material->image.count ? library->texture_count++ : -1};
    CW_TRY(remember_look(library, name, look));
    CW_AUTO cw_text entry = {0};
    put_material(&entry, material);
    CW_TRY(!entry.failed && cw_list_add_bytes(&library->batch->materials, cw_text_span(&entry)));
    if (look.texture < 0)
        return true;
    entry.count = 0;
    put_texture(&entry, cw_text_span(&material->image), material->is_clamped);
    return !entry.failed && cw_list_add_bytes(&library->batch->textures, cw_text_span(&entry));
}

bool cw_obj_library_find(cw_obj_library *library, cw_span name, cw_obj_look *look) {
    uint64_t word;
    CW_TRY(exchange(&library->looks, name, WHOLE_NAME, CW_VACANT, &word));
    if (word == CW_VACANT)
        CW_TRY(exchange(&library->looks, name, SHORT_NAME, CW_VACANT, &word));
    if (word == CW_VACANT)
        CW_TRY(exchange(&library->looks, cw_without_comment(name, '#'), WHOLE_NAME, CW_VACANT, &word));
    if (word == CW_VACANT) {
        CW_SCOPED(definition_clear) definition bare = {0};
        cw_put_span(&bare.name, name);
        CW_TRY(define(library, &bare));
        CW_TRY(exchange(&library->looks, name, WHOLE_NAME, CW_VACANT, &word));
    }
    memcpy(look, &word, sizeof *look);
    return true;
}

static bool is_map(cw_span keyword) {
    return cw_span_is_any_case((cw_span){keyword.data, CW_MIN(keyword.size, strlen("map_"))}, "map_") ||
           cw_word_is(keyword, "bump disp decal refl norm");
}

bool cw_obj_takes_name(cw_span keyword) {
    return cw_word_is(keyword, "o g usemtl newmtl mtllib") || is_map(keyword);
}

/* In a line that ends with a path, a mark belongs to that only if an extension follows. */
static cw_span without_comment_after_path(cw_span line) {
    cw_span before = cw_without_comment(line, '#');
    bool has_extension = memchr(line.data + before.size, '.', line.size - before.size) != NULL;
    return has_extension ? line : before;
}

static bool is_quoted(cw_span path) {
    return path.size > 2 && path.data[0] == '"' && path.data[path.size - 1] == '"';
}

static cw_span without_quotes(cw_span path) {
    return is_quoted(path) ? (cw_span){path.data + 1, path.size - 2} : path;
}

/* Takes a word, or what stands in quotes. */
static cw_span take_path(cw_span *line) {
    const char *closing = line->data[0] == '"' ? memchr(line->data + 1, '"', line->size - 1) : NULL;
    if (!closing)
        return cw_take_word(line);
    cw_span path = {line->data + 1, (size_t)(closing - line->data - 1)};
    *line = cw_trim((cw_span){closing + 1, line->size - path.size - 2});
    return path;
}

static void note_quantity(definition *material, cw_span keyword, cw_span rest) {
    static const char *const keywords[] = {"Ka", "Kd", "Ke", "Ks", "Ns", "d Tr"};
    cw_span after_option = rest;
    if (cw_word_is(cw_take_word(&after_option), "-halo"))
        rest = after_option;
    for (quantity i = 0; i < QUANTITIES; i++) {
        double *values = material->values[i];
        if (!cw_word_is(keyword, keywords[i]) || (material->has[i] && cw_word_is(keyword, "Tr")))
            continue;
        material->has[i] = cw_word_to_real(cw_take_word(&rest), values) && isfinite(values[0]);
        for (size_t channel = 1; channel < 3; channel++)
            if (!cw_word_to_real(cw_take_word(&rest), &values[channel]) || !isfinite(values[channel]))
                values[channel] = values[0];
        if (i == SHININESS)
            values[0] /= CW_OBJ_FULL_SHININESS;
        if (cw_word_is(keyword, "d"))
            values[0] = 1 - values[0];
    }
}

/* What follows the options of a map is its file, which may have spaces in its name. */
static cw_span file_of_map(cw_span rest, bool *is_clamped) {
    while (rest.size && rest.data[0] == '-') {
        cw_span after = rest, option = cw_take_word(&after);
        size_t most = cw_word_is(option, "-o -s -t") ? 3 : cw_word_is(option, "-mm") ? 2 : 1;
        cw_span value = cw_take_word(&after);
        if (cw_word_is(option, "-clamp"))
            *is_clamped = cw_word_is(value, "on");
        for (double number; --most;) {
            cw_span further = after;
            if (cw_word_to_real(cw_take_word(&further), &number))
                after = further;
        }
        if (after.size == 0)
            break;
        rest = after;
    }
    return rest;
}

static void note_statement(definition *material, const char *location, cw_span line) {
    cw_span rest = line;
    cw_span keyword = cw_take_word(&rest);
    cw_span file = CW_SPAN("");
    bool is_clamped = false;
    if (is_map(keyword)) {
        line = without_comment_after_path(line);
        rest = cw_trim((cw_span){line.data + keyword.size, line.size - keyword.size});
        file = file_of_map(rest, &is_clamped);
    }
    if (cw_word_is(keyword, "map_Kd"))
        material->is_clamped = is_clamped;
    cw_text *statements = &material->statements;
    cw_json_put_comma(statements);
    cw_put_char(statements, '[');
    cw_json_put_string(statements, cw_trim((cw_span){line.data, line.size - file.size}));
    if (file.size) {
        CW_AUTO cw_text other = {0};
        cw_text *path = cw_word_is(keyword, "map_Kd") ? &material->image : &other;
        path->count = 0;
        cw_put_path_absolute(path, location, without_quotes(file));
        cw_put_char(statements, ',');
        cw_json_put_string(statements, cw_text_span(path));
        statements->failed |= path->failed;
    }
    cw_put_char(statements, ']');
    note_quantity(material, keyword, rest);
}

static bool read_definitions(cw_obj_library *library, cw_input *input) {
    CW_SCOPED(cw_lines_free)
    cw_lines lines = {.input = input, .comment = '#', .takes_name = cw_obj_takes_name, .continues = true};
    CW_SCOPED(definition_clear) definition material = {0};
    CW_TRY(cw_input_decode_text(input));
    for (bool is_open = false;;) {
        cw_span line;
        CW_TRY(cw_lines_next(&lines, &line));
        cw_span rest = line;
        if (line.size && !cw_word_is(cw_take_word(&rest), "newmtl")) {
            note_statement(&material, cw_input_location(input), line);
            continue;
        }
        CW_TRY(!is_open || define(library, &material));
        if (line.size == 0)
            return cw_input_check(input);
        definition_clear(&material);
        cw_put_span(&material.name, rest);
        is_open = true;
    }
}

/* A name that leads to no regular file is not opened. */
static bool try_file(cw_obj_library *library, const char *location, cw_span name, bool *found) {
    CW_AUTO cw_text path = {0};
    cw_put_path_absolute(&path, location, name);
    CW_TRY(cw_text_string(&path));
    CW_AUTO char *file = NULL;
    CW_TRY(cw_import_find_file(library->import, path.items, &file));
    *found = file != NULL;
    if (!*found)
        return true;
    CW_AUTO char *resolved = library->import->archive ? cw_duplicate(path.items) : cw_path_resolve(file);
    CW_TRY(resolved);
    cw_span kept = cw_span_of(resolved);
    if (library->paths.count && cw_span_equal(library->paths.items[library->paths.count - 1], kept))
        return true; /* some programs name it again for each object */
    kept.data = cw_arena_copy(&library->import->arena, resolved, kept.size);
    CW_TRY(kept.data);
    CW_TRY(cw_push(&library->paths, kept));
    CW_AUTO_INPUT *input = cw_member_open(library->import->archive, file);
    CW_TRY(input);
    CW_TRY(cw_input_name_encoding(input, library->import->options->encoding));
    if (!read_definitions(library, input))
        return cw_fail_at("%s", path.items);
    const char *doubt = cw_input_encoding_doubt(input);
    if (doubt)
        cw_warn_about(cw_store_warnings(library->import->store), doubt, name);
    return true;
}

bool cw_obj_library_load(cw_obj_library *library, const char *location, cw_span names) {
    bool found, all_found = true;
    names = without_comment_after_path(names);
    CW_TRY(try_file(library, location, names, &found));
    if (found)
        return true;
    for (cw_span rest = names; rest.size; all_found &= found)
        CW_TRY(try_file(library, location, take_path(&rest), &found));
    if (!all_found)
        cw_warn_about(cw_store_warnings(library->import->store),
                      "material libraries are missing, so that their materials have only names", names);
    return true;
}
