/* Chooses how a face looks: by its texture, else by its material, else by its kind of surface, else by the
 * type of its object. A texture costs a glance at the first bytes of its image. */
#include "formats/gltf/looks.h"

#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"

enum { LOD_SHIFT = 56, FULL_CHANNEL = 0xff };

#define X3D_DIFFUSE 0.8 /* what a material has if it states no colour */
#define PLAIN_COLOUR 0xc8c8c8

/* A kind takes the first row whose word is part of its name. */
static const struct {
    const char *word;
    uint32_t colour;
} kinds[] = {
    {"Water", 0x5b9bd5},   {"Roof", 0xb8503c},      {"Window", 0x8fc1e3},    {"Door", 0x7a5230},
    {"Wall", 0xe8e0d0},    {"Ground", 0x6e6a64},    {"Floor", 0xa89a84},     {"Ceiling", 0xf0ece4},
    {"Closure", 0xd0d8e0}, {"Auxiliary", 0x9aa88a}, {"Traffic", 0x707074},   {"Road", 0x707074},
    {"Railway", 0x5c5450}, {"Transport", 0x8c8c90}, {"Plant", 0x7fae5a},     {"Vegetation", 0x4f8a3c},
    {"Relief", 0xa9b388},  {"LandUse", 0xd6cc9a},   {"Furniture", 0xc08a4a}, {"Bridge", 0xa0a0a8},
    {"Tunnel", 0x807870},  {"Building", 0xdcc8b0},
};

static bool paint_by_kind(cw_gltf_look *look, cw_span kind) {
    uint32_t colour = PLAIN_COLOUR;
    size_t row = 0;
    while (row < CW_LENGTH(kinds) &&
           !(kind.size && memmem(kind.data, kind.size, kinds[row].word, strlen(kinds[row].word))))
        row++;
    bool is_known = row < CW_LENGTH(kinds);
    if (is_known)
        colour = kinds[row].colour;
    for (size_t channel = 0; channel < 3; channel++)
        look->style.colour[channel] = (double)(colour >> 8 * (2 - channel) & FULL_CHANNEL) / FULL_CHANNEL;
    look->name = kind.size ? kind : CW_SPAN("default");
    look->style.name_counts = true;
    return is_known;
}

/* Leaves the text alone unless the member is a string. */
static bool take_string(const cw_json *object, const char *name, cw_arena *arena, cw_span *text) {
    const cw_json *member = cw_json_get(object, name);
    return !cw_json_is_string(member) || cw_json_string(member, arena, text);
}

static bool take_fraction(const cw_json *number, double *fraction) {
    if (!cw_json_is_number(number))
        return true;
    CW_TRY(cw_json_real(number, fraction));
    *fraction = fmin(fmax(*fraction, 0), 1);
    return true;
}

static bool take_colour(const cw_json *channels, double *colour) {
    if (!cw_json_is_array(channels) || channels->count != 3)
        return true;
    CW_JSON_EACH (channel, channels)
        CW_TRY(take_fraction(channel, colour++));
    return true;
}

/* City models often give each surface a material of its own, of which only the name differs. */
static bool paint_by_material(cw_gltf_look *look, const cw_json *material, cw_arena *arena) {
    CW_TRY(material);
    const cw_json *diffuse = cw_json_get(material, "diffuseColor");
    double transparency = 0;
    for (size_t channel = 0; channel < 3; channel++)
        look->style.colour[channel] = X3D_DIFFUSE;
    CW_TRY(take_colour(diffuse, look->style.colour));
    CW_TRY(take_colour(cw_json_get(material, "emissiveColor"), look->style.glow));
    CW_TRY(take_fraction(cw_json_get(material, "transparency"), &transparency));
    look->style.colour[3] = 1 - transparency;
    look->style.name_counts = !diffuse || cw_json_get(material, "mtl");
    return take_string(material, "name", arena, &look->name);
}

typedef enum { NO_IMAGE, PNG_IMAGE, JPEG_IMAGE } image_kind;

/* Only a regular file is opened, and never a URL. */
static image_kind kind_of_image(const char *path) {
    static const char png[] = "\x89PNG\r\n\x1a\n", jpeg[] = "\xff\xd8\xff";
    struct stat status;
    if (path[0] != '/' || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return NO_IMAGE;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return NO_IMAGE;
    char start[sizeof png - 1];
    bool is_read = read(file, start, sizeof start) == sizeof start;
    close(file);
    if (is_read && memcmp(start, png, strlen(png)) == 0)
        return PNG_IMAGE;
    return is_read && memcmp(start, jpeg, strlen(jpeg)) == 0 ? JPEG_IMAGE : NO_IMAGE;
}

static bool apply_texture(cw_gltf_look *look, const cw_json *texture, cw_arena *arena,
                          cw_warnings *warnings) {
    CW_TRY(texture);
    cw_span image = {0};
    CW_TRY(take_string(texture, "image", arena, &image));
    CW_AUTO cw_text path = {0};
    cw_put_span(&path, image);
    CW_TRY(cw_text_string(&path));
    image_kind kind = kind_of_image(path.items);
    if (kind == NO_IMAGE) {
        cw_warn_about(warnings,
                      "left out the textures whose images are missing, still packed in an archive, or "
                      "neither PNG nor JPEG files",
                      image);
        return true;
    }
    const cw_json *wrap = cw_json_get(texture, "wrapMode");
    if (cw_json_is(wrap, "mirror"))
        look->style.wrap = CW_GLTF_MIRROR;
    else if (cw_json_is_given(wrap) && !cw_json_is(wrap, "wrap"))
        look->style.wrap = CW_GLTF_CLAMP;
    look->image = image;
    look->style.is_png = kind == PNG_IMAGE;
    for (size_t channel = 0; channel < 3; channel++)
        look->style.colour[channel] = 1;
    return true;
}

bool cw_gltf_look_dress(cw_gltf_look *look, cw_gltf_appearance appearance, cw_json_tree *tree,
                        cw_arena *arena, cw_warnings *warnings) {
    cw_span surface_type = {0};
    if (appearance.surface.size) {
        const cw_json *surface = cw_json_parse(tree, appearance.surface);
        CW_TRY(surface);
        CW_TRY(take_string(surface, "type", arena, &surface_type));
    }
    look->style.colour[3] = 1;
    if (!paint_by_kind(look, surface_type))
        paint_by_kind(look, appearance.object_type);
    if (appearance.material.size)
        CW_TRY(paint_by_material(look, cw_json_parse(tree, appearance.material), arena));
    if (appearance.texture.size)
        CW_TRY(apply_texture(look, cw_json_parse(tree, appearance.texture), arena, warnings));
    if (look->image.size && !appearance.material.size) {
        const char *slash = memrchr(look->image.data, '/', look->image.size);
        look->name = (cw_span){slash + 1, (size_t)(look->image.data + look->image.size - slash - 1)};
    }
    return true;
}

/* Levels such as "2" and "2.2" come in their order, and each has a rank of its own. */
static uint64_t rank_of_lod(cw_span lod) {
    enum { DIGITS = 10, STEPS = DIGITS + 1 };
    if (lod.size == 0)
        return 0;
    uint64_t major = (uint8_t)(lod.data[0] - '0') % DIGITS;
    uint64_t minor = lod.size > 1 ? 1U + (uint8_t)(lod.data[lod.size - 1] - '0') % DIGITS : 0;
    return 1 + major * STEPS + minor;
}

static void put_counted(cw_text *text, cw_span span) {
    cw_put_bytes(text, &span.size, sizeof span.size);
    cw_put_span(text, span);
}

uint64_t cw_gltf_look_encode(const cw_gltf_look *look, cw_text *text) {
    text->count = 0;
    cw_put_bytes(text, &look->style, sizeof look->style);
    put_counted(text, look->lod);
    put_counted(text, look->image);
    size_t without_name = text->count;
    put_counted(text, look->name);
    uint64_t hash = cw_hash(text->items, look->style.name_counts ? text->count : without_name, 0);
    return rank_of_lod(look->lod) << LOD_SHIFT | hash >> (64 - LOD_SHIFT);
}

static cw_span take_counted(const char **next) {
    cw_span span = {.data = *next + sizeof span.size};
    memcpy(&span.size, *next, sizeof span.size);
    *next = span.data + span.size;
    return span;
}

cw_gltf_look cw_gltf_look_decode(cw_span text) {
    cw_gltf_look look;
    memcpy(&look.style, text.data, sizeof look.style);
    const char *next = text.data + sizeof look.style;
    look.lod = take_counted(&next);
    look.image = take_counted(&next);
    look.name = take_counted(&next);
    return look;
}
