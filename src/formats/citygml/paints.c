/* An appearance names the surfaces that it paints, and a geometry needs the reverse. So each target becomes a
 * paint under the id that it names, with its material or texture already spelt as CityJSON has it. */
#include "formats/citygml/paints.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "base/hash.h"
#include "base/unicode.h"
#include "formats/citygml/values.h"
#include "io/lines.h"
#include "io/path.h"
#include "json/write.h"

enum { KIND, THEME, ENTRY, NUMBERS }; /* the parts of a record on the shelf */

enum { MOST_KEPT_SLOTS = 2048 };

/* Leaves out, and counts, a value that is not that many numbers. */
static bool put_quantity(cw_gml_member *member, const cw_gml_node *element, size_t least, size_t most) {
    cw_text *json = &member->text;
    size_t before = json->count;
    size_t count = 0;
    bool is_sound = true;
    cw_json_put_key(json, element->name->local.data);
    cw_put(json, most > 1 ? "[" : "");
    for (cw_span rest = cw_trim(cw_gml_text(element)); rest.size && is_sound; count++) {
        cw_put(json, count ? "," : "");
        is_sound = cw_gml_put_number(json, cw_take_word(&rest));
    }
    cw_put(json, most > 1 ? "]" : "");
    if (is_sound && count >= least && count <= most)
        return true;
    json->count = before;
    return cw_gml_pass_over(member, element);
}

static bool put_material(cw_gml_member *member, const cw_gml_node *material) {
    static const struct {
        const char *element;
        size_t count;
    } quantities[] = {{"ambientIntensity", 1}, {"diffuseColor", 3}, {"emissiveColor", 3},
                      {"specularColor", 3},    {"shininess", 1},    {"transparency", 1}};
    cw_text *json = &member->text;
    for (size_t i = 0; i < CW_LENGTH(quantities); i++) {
        const cw_gml_node *element = cw_gml_child(material, quantities[i].element);
        CW_TRY(!element || put_quantity(member, element, quantities[i].count, quantities[i].count));
    }
    cw_span smooth = cw_gml_child_text(material, "isSmooth");
    if (smooth.size) {
        cw_json_put_key(json, "isSmooth");
        cw_put(json, cw_word_is(smooth, "true 1") ? "true" : "false");
    }
    /* CityJSON needs a name. Equal materials that have none get the same. */
    uint32_t hash = (uint32_t)cw_hash(json->items, json->count, 0);
    cw_span name = cw_gml_child_text(material, "name");
    if (name.size == 0)
        name = cw_gml_attribute(material, "id");
    cw_json_put_key(json, "name");
    if (name.size)
        cw_json_put_string(json, name);
    else
        cw_put_format(json, "\"material-%08" PRIx32 "\"", hash);
    return true;
}

static bool is_utf8(cw_span text) {
    for (size_t at = 0; at < text.size;) {
        const uint8_t *next = (const uint8_t *)text.data + at;
        size_t size = isascii(*next) ? 1 : cw_utf8_sequence_size(next, text.size - at);
        CW_TRY(size > 0);
        at += size;
    }
    return true;
}

/* A file URL loses its scheme, and any other URL stays as it is. So does a percent sign that starts no
 * escape, and a name whose escapes are no UTF-8. */
static void put_path_of_uri(cw_text *path, cw_span uri) {
    enum { HEXADECIMAL = 16 };
    static const char *const schemes[] = {"file:///", "file://localhost/"};
    for (size_t i = 0; i < CW_LENGTH(schemes); i++) {
        size_t before_root = strlen(schemes[i]) - 1;
        if (uri.size > before_root && memcmp(uri.data, schemes[i], before_root + 1) == 0)
            uri = (cw_span){uri.data + before_root, uri.size - before_root};
    }
    bool is_url = memmem(uri.data, uri.size, "://", strlen("://")) != NULL;
    for (size_t at = 0; at < uri.size; at++) {
        char digits[3] = {0};
        if (!is_url && uri.data[at] == '%' && at + 2 < uri.size)
            memcpy(digits, uri.data + at + 1, 2);
        bool is_escape =
            isxdigit((uint8_t)digits[0]) && isxdigit((uint8_t)digits[1]) && strcmp(digits, "00") != 0;
        if (is_escape) {
            cw_put_char(path, (char)strtoul(digits, NULL, HEXADECIMAL));
            at += 2;
        } else {
            cw_put_char(path, uri.data[at]);
        }
    }
    if (path->items && !is_utf8(cw_text_span(path))) {
        path->count = 0;
        cw_put_span(path, uri);
    }
}

static bool put_texture(cw_gml_member *member, const cw_gml_node *texture) {
    static const char *const words[] = {"wrapMode", "textureType"};
    cw_text *json = &member->text;
    cw_span image = cw_gml_child_text(texture, "imageURI");
    cw_span type = cw_gml_child_text(texture, "mimeType");
    bool is_png = cw_path_ends_with(type, CW_SPAN("png")) || cw_path_ends_with(image, CW_SPAN(".png"));
    bool is_jpeg = cw_path_ends_with(type, CW_SPAN("jpeg")) || cw_path_ends_with(type, CW_SPAN("jpg")) ||
                   cw_path_ends_with(image, CW_SPAN(".jpeg")) || cw_path_ends_with(image, CW_SPAN(".jpg"));
    if (is_png || is_jpeg)
        cw_put(json, is_png ? "\"type\":\"PNG\"" : "\"type\":\"JPG\"");

    CW_AUTO cw_text path = {0};
    CW_AUTO cw_text reference = {0};
    if (image.size) {
        put_path_of_uri(&reference, image);
        cw_put_path_absolute(&path, member->location, cw_text_span(&reference));
    }
    CW_TRY(!reference.failed && !path.failed);
    cw_json_put_key(json, "image");
    cw_json_put_string(json, cw_text_span(&path));
    for (size_t i = 0; i < CW_LENGTH(words); i++) {
        cw_span word = cw_gml_child_text(texture, words[i]);
        if (word.size == 0)
            continue;
        cw_json_put_key(json, words[i]);
        cw_json_put_string(json, word);
    }
    const cw_gml_node *border = cw_gml_child(texture, "borderColor");
    return !border || put_quantity(member, border, 3, 4);
}

/* CityJSON has nothing for the back of a surface, or for an image that is placed by its own size. */
static bool is_read(const cw_gml_node *data) {
    return (cw_gml_is(data, "X3DMaterial") || cw_gml_is(data, "ParameterizedTexture")) &&
           !cw_word_is(cw_gml_child_text(data, "isFront"), "false 0");
}

/* Gives a paint all that its targets have in common. `holder` is the property by which an appearance has it.
 */
static bool start_paint(cw_gml_member *member, const cw_gml_node *holder, const cw_gml_node *data,
                        cw_gml_paint *common) {
    bool is_material = cw_gml_is(data, "X3DMaterial");
    *common = (cw_gml_paint){.kind = is_material ? CW_PAINT_MATERIAL : CW_PAINT_RING,
                             .theme = cw_gml_child_text(holder->parent, "theme")};
    member->text.count = 0;
    cw_put_char(&member->text, '{');
    CW_TRY(is_material ? put_material(member, data) : put_texture(member, data));
    cw_put_char(&member->text, '}');
    return cw_arena_take(&member->tree.arena, &member->text, &common->entry);
}

static bool add_paint(cw_gml_member *member, cw_gml_paint paint, const cw_gml_node *target, cw_span link) {
    paint.id = cw_gml_id_in_link(link);
    if (paint.id.size == 0)
        return cw_gml_pass_over(member, target);
    cw_gml_paint *copy = cw_arena_copy(&member->tree.arena, &paint, sizeof paint);
    return copy && cw_push(&member->paints, copy);
}

static const cw_gml_node *content_in_member(const cw_gml_member *member, const cw_gml_node *property) {
    if (property->first)
        return property->first;
    return cw_gml_tree_find(&member->tree, cw_gml_id_in_link(cw_gml_attribute(property, "href")));
}

/* Up to version 2.0 each list of coordinates names its ring. Later, a list of rings follows them. */
static bool add_rings(cw_gml_member *member, cw_gml_paint paint, const cw_gml_node *lists) {
    const cw_gml_node *ring = cw_gml_child(lists, "ring");
    CW_GML_EACH (list, lists) {
        if (!cw_gml_is(list, "textureCoordinates"))
            continue;
        paint.numbers = cw_gml_text(list);
        CW_TRY(add_paint(member, paint, list, ring ? cw_gml_text(ring) : cw_gml_attribute(list, "ring")));
        ring = ring ? ring->next : NULL;
    }
    return true;
}

static bool add_target(cw_gml_member *member, cw_gml_paint paint, const cw_gml_node *target) {
    if (paint.kind == CW_PAINT_MATERIAL)
        return add_paint(member, paint, target, cw_gml_text(target));
    const cw_gml_node *mapping = content_in_member(member, target);
    cw_span surface = cw_gml_attribute(target, "uri");
    const cw_gml_node *inner = cw_gml_child(mapping, "textureParameterization"); /* of version 3.0 */
    if (inner) {
        surface = cw_gml_child_text(mapping, "target");
        mapping = content_in_member(member, inner);
    }
    if (mapping && cw_gml_is(mapping, "TexCoordList"))
        return add_rings(member, paint, mapping);
    paint.kind = CW_PAINT_PROJECTION;
    paint.numbers = cw_gml_child_text(mapping, "worldToTexture");
    return paint.numbers.size ? add_paint(member, paint, target, surface) : cw_gml_pass_over(member, target);
}

static bool add_surface_data(cw_gml_member *member, const cw_gml_node *holder) {
    const cw_gml_node *data = content_in_member(member, holder);
    if (!data || !is_read(data))
        return cw_gml_pass_over(member, data ? data : holder);
    cw_gml_paint common;
    CW_TRY(start_paint(member, holder, data, &common));
    CW_GML_EACH (target, data)
        if (cw_gml_word_of(target) == CW_WORD_TARGET)
            CW_TRY(add_target(member, common, target));
    return true;
}

static cw_gml_paint *paint_in(const cw_pair *slot) {
    return slot->value == CW_VACANT ? NULL
                                    : (cw_gml_paint *)slot->value; /* NOLINT(performance-no-int-to-ptr) */
}

static cw_pair *find_slot(const cw_gml_member *member, cw_span id, uint64_t hash) {
    cw_pair *slot = cw_table_probe(&member->paints_by_id, hash, NULL);
    while (paint_in(slot) && !cw_span_equal(paint_in(slot)->id, id))
        slot = cw_table_probe(&member->paints_by_id, hash, slot);
    return slot;
}

bool cw_gml_read_paints(cw_gml_member *member) {
    cw_table *by_id = &member->paints_by_id;
    if (by_id->mask >= MOST_KEPT_SLOTS) {
        cw_free(by_id->slots);
        *by_id = (cw_table){0};
    }
    cw_table_clear(by_id);
    member->paints.count = 0;
    for (size_t i = 0; i < member->tree.surface_data.count; i++)
        CW_TRY(add_surface_data(member, member->tree.surface_data.items[i]));

    CW_TRY(cw_table_reserve(by_id, member->paints.count));
    for (size_t i = member->paints.count; i-- > 0;) {
        cw_gml_paint *paint = member->paints.items[i];
        uint64_t hash = cw_hash(paint->id.data, paint->id.size, 0);
        cw_pair *slot = find_slot(member, paint->id, hash);
        paint->next = paint_in(slot);
        if (paint->next)
            slot->value = (uintptr_t)paint;
        else
            cw_table_fill(by_id, slot, hash, (uintptr_t)paint);
    }
    return true;
}

bool cw_gml_read_piece(cw_gml_member *member, const cw_gml_node *piece) {
    member->paints.count = 0;
    if (cw_gml_word_of(piece) == CW_WORD_SURFACE_DATA)
        return add_surface_data(member, piece);
    const cw_gml_node *data = piece->parent;
    cw_gml_paint common;
    return !is_read(data) ||
           (start_paint(member, data->parent, data, &common) && add_target(member, common, piece));
}

bool cw_gml_shelve_paints(cw_gml_member *member, cw_gml_paint_choice choice) {
    for (size_t i = 0; i < member->paints.count; i++) {
        const cw_gml_paint *paint = member->paints.items[i];
        bool is_for_itself = cw_gml_tree_find(&member->tree, paint->id) != NULL;
        if (is_for_itself != (choice == CW_PAINTS_FOR_ITSELF))
            continue;
        char kind = (char)paint->kind;
        cw_shelved record = {.parts = {[KIND] = {&kind, 1},
                                       [THEME] = paint->theme,
                                       [ENTRY] = paint->entry,
                                       [NUMBERS] = paint->numbers}};
        CW_TRY(cw_shelf_put(member->shelf, CW_SHELVED_PAINT, paint->id, member->tree.number, &record));
    }
    return true;
}

static bool append_paint(cw_gml_member *member, cw_gml_paint paint, cw_gml_paint ***end) {
    paint.next = NULL;
    **end = cw_arena_copy(&member->tree.arena, &paint, sizeof paint);
    CW_TRY(**end);
    *end = &(**end)->next;
    return true;
}

bool cw_gml_find_paints(cw_gml_member *member, const cw_gml_node *node, const cw_gml_paint **found) {
    cw_span id = cw_gml_attribute(node, "id");
    bool may_have_own = id.size > 0 && member->paints_by_id.count > 0;
    *found = may_have_own ? paint_in(find_slot(member, id, cw_hash(id.data, id.size, 0))) : NULL;
    cw_shelved *record;
    CW_TRY(cw_shelf_find(member->shelf, CW_SHELVED_PAINT, id, &member->tree.arena, &record));
    if (!record)
        return true;

    cw_gml_paint *all = NULL;
    cw_gml_paint **end = &all;
    for (const cw_gml_paint *own = *found; own; own = own->next)
        CW_TRY(append_paint(member, *own, &end));
    for (; record; record = record->next) {
        cw_gml_paint paint = {.kind = (cw_gml_paint_kind)record->parts[KIND].data[0],
                              .theme = record->parts[THEME],
                              .entry = record->parts[ENTRY],
                              .numbers = record->parts[NUMBERS]};
        CW_TRY(append_paint(member, paint, &end));
    }
    *found = all;
    return true;
}
