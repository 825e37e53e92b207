#include "formats/cityjson/parse.h"
#include "io/path.h"
#include "json/write.h"

bool cw_city_parse_row(const cw_json *value, cw_lookup lookup, cw_reals *rows) {
    size_t width = cw_lookup_width(lookup);
    if (!cw_json_is_array(value) || value->count != width || value->extent != width + 1)
        return cw_json_fail(value, width == 3 ? "a vertex of three numbers" : "two texture coordinates");
    CW_TRY(cw_reserve(rows, rows->count + width));
    for (size_t i = 0; i < width; i++)
        CW_TRY(cw_json_real(value + 1 + i, &rows->items[rows->count++]));
    return true;
}

bool cw_city_put_texture(cw_text *text, const cw_json *texture, cw_path_change change, const char *location,
                         cw_arena *arena) {
    CW_AUTO cw_text changed = {0};
    cw_put_char(text, '{');
    CW_JSON_EACH (member, texture) {
        cw_span path;
        if (!location || !cw_json_is(cw_json_key(member), "image") || !cw_json_is_string(member)) {
            cw_json_put_member(text, member);
            continue;
        }
        CW_TRY(cw_json_string(member, arena, &path));
        changed.count = 0;
        if (path.size)
            change(&changed, location, path);
        cw_json_put_key_of(text, member);
        cw_json_put_string(text, cw_text_span(&changed));
    }
    cw_put_char(text, '}');
    return !changed.failed;
}

bool cw_city_parse_entry(const cw_json *value, const char *location, cw_arena *arena, cw_span *entry) {
    CW_AUTO cw_text text = {0};
    if (!cw_json_is_object(value))
        return cw_json_fail(value, "an object as a material or texture");
    if (!location)
        return cw_json_copy_compact(value, arena, entry);
    CW_TRY(cw_city_put_texture(&text, value, cw_put_path_absolute, location, arena));
    return cw_arena_take(arena, &text, entry);
}

bool cw_city_parse_lookups(const cw_json *vertices, const cw_json *appearance, const char *location,
                           cw_arena *arena, cw_lookups *lookups) {
    enum { LISTS = 4 };
    const cw_json *lists[LISTS] = {vertices, cw_json_get(appearance, "vertices-texture"),
                                   cw_json_get(appearance, "materials"), cw_json_get(appearance, "textures")};
    cw_lookups_clear(lookups);
    for (size_t i = 0; i < LISTS; i++)
        if (cw_json_is_given(lists[i]) && !cw_json_is_array(lists[i]))
            return cw_json_fail(lists[i], "an array of vertices, materials or textures");
    for (cw_lookup lookup = CW_LOOKUP_POINTS; lookup <= CW_LOOKUP_TEXTURE_POINTS; lookup++)
        CW_JSON_EACH (row, lists[lookup])
            CW_TRY(cw_city_parse_row(row, lookup, &lookups->rows[lookup]));
    for (size_t is_texture = 0; is_texture < 2; is_texture++) {
        CW_JSON_EACH (value, lists[2 + is_texture]) {
            cw_span entry;
            CW_TRY(cw_city_parse_entry(value, is_texture ? location : NULL, arena, &entry));
            CW_TRY(cw_push(&lookups->entries[is_texture], entry));
        }
    }
    return true;
}
