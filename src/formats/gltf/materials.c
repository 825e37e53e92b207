/* Writes a look as a matt material with two sides, since maps are seen from below too, and city models are
 * not always wound alike. Images are copied into the buffer, so that the file stands alone. */
#include "formats/gltf/materials.h"

#include <inttypes.h>
#include <math.h>

#include "io/file.h"
#include "model/geometry.h"
#include "json/write.h"

enum { REMEMBERED = 8192, COPIED_BYTES = 16 << 10 };

void cw_gltf_materials_free(cw_gltf_materials *materials) {
    cw_numbering_free(&materials->materials);
    cw_numbering_free(&materials->images);
}

/* `*index` is the one that it gets if it is new. */
static bool recall(cw_numbering *known, cw_span text, uint64_t *index) {
    if (known->entries.count == REMEMBERED)
        cw_numbering_forget(known);
    return cw_numbering_find(known, cw_numbering_key(text), index);
}

static bool copy_file(cw_gltf *document, cw_file *file, uint64_t *view) {
    uint64_t left = cw_file_size(file);
    CW_TRY(cw_gltf_add_view(document, (cw_gltf_view){.size = left}, view));
    char bytes[COPIED_BYTES];
    for (size_t got = 1; left > 0 && got > 0; left -= got) {
        CW_TRY(cw_file_read(file, bytes, CW_MIN(left, sizeof bytes), &got));
        CW_TRY(cw_gltf_append(document, (cw_span){bytes, got}));
    }
    return cw_file_check(file);
}

static bool add_image(cw_gltf *document, const cw_gltf_look *look, uint64_t *index) {
    CW_AUTO cw_text path = {0};
    cw_put_span(&path, look->image);
    CW_TRY(cw_text_string(&path));
    cw_file *file = cw_file_open(path.items);
    CW_TRY(file);
    uint64_t view;
    bool is_copied = copy_file(document, file, &view);
    cw_file_close(file);
    CW_TRY(is_copied);

    cw_text *text = cw_gltf_add(document, CW_GLTF_IMAGES, index);
    CW_TRY(text);
    cw_put_format(text, "{\"bufferView\":%" PRIu64 ",\"mimeType\":\"image/%s\",\"name\":", view,
                  look->style.is_png ? "png" : "jpeg");
    cw_json_put_string(text, cw_span_of(strrchr(path.items, '/') + 1));
    cw_put_char(text, '}');
    return true;
}

/* A sampler's index is its way to wrap. */
static bool add_samplers(cw_gltf *document, cw_gltf_wrap last) {
    static const unsigned codes[CW_GLTF_WRAPS] = {
        [CW_GLTF_REPEAT] = 10497, [CW_GLTF_MIRROR] = 33648, [CW_GLTF_CLAMP] = 33071};
    while (document->counts[CW_GLTF_SAMPLERS] <= last) {
        uint64_t wrap;
        cw_text *text = cw_gltf_add(document, CW_GLTF_SAMPLERS, &wrap);
        CW_TRY(text);
        cw_put_format(text, "{\"wrapS\":%u,\"wrapT\":%u}", codes[wrap], codes[wrap]);
    }
    return true;
}

static bool add_texture(cw_gltf_materials *materials, const cw_gltf_look *look, uint64_t *index) {
    cw_gltf *document = materials->document;
    uint64_t image = document->counts[CW_GLTF_IMAGES];
    CW_TRY(recall(&materials->images, look->image, &image));
    if (image == document->counts[CW_GLTF_IMAGES])
        CW_TRY(add_image(document, look, &image));
    CW_TRY(add_samplers(document, look->style.wrap));
    cw_text *text = cw_gltf_add(document, CW_GLTF_TEXTURES, index);
    CW_TRY(text);
    cw_put_format(text, "{\"source\":%" PRIu64 ",\"sampler\":%u}", image, look->style.wrap);
    return true;
}

/* glTF's factors are linear, while the colours of models are meant for the screen, in sRGB. */
static void put_linear(cw_text *text, const double *channels, size_t count) {
    const double steps = 1e6;
    double linear[4];
    for (size_t i = 0; i < count; i++) {
        double value = channels[i];
        if (i < 3)
            value = value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
        linear[i] = round(value * steps) / steps;
    }
    cw_json_put_reals(text, linear, count);
}

static bool add_material(cw_gltf_materials *materials, const cw_gltf_look *look, uint64_t *index) {
    const cw_gltf_style *style = &look->style;
    uint64_t texture = 0;
    CW_TRY(!look->image.size || add_texture(materials, look, &texture));
    cw_text *text = cw_gltf_add(materials->document, CW_GLTF_MATERIALS, index);
    CW_TRY(text);
    cw_put(text, "{\"name\":");
    cw_json_put_string(text, look->name);
    cw_put(text, ",\"doubleSided\":true,\"pbrMetallicRoughness\":{\"metallicFactor\":0,\"baseColorFactor\":");
    put_linear(text, style->colour, 4);
    if (look->image.size)
        cw_put_format(text, ",\"baseColorTexture\":{\"index\":%" PRIu64 "}", texture);
    cw_put_char(text, '}');
    if (cw_dot(style->glow, style->glow) > 0) {
        cw_json_put_key(text, "emissiveFactor");
        put_linear(text, style->glow, 3);
    }
    if (style->colour[3] < 1)
        cw_put(text, ",\"alphaMode\":\"BLEND\"");
    else if (style->is_png) /* as the leaves of trees are cut out */
        cw_put(text, ",\"alphaMode\":\"MASK\"");
    cw_put_char(text, '}');
    return true;
}

bool cw_gltf_material_of(cw_gltf_materials *materials, const cw_gltf_look *look, uint64_t *index) {
    cw_gltf_look bare = *look;
    bare.lod = (cw_span){0};
    bare.style.mode = CW_GLTF_TRIANGLES;
    bare.style.has_feature = false;
    bare.style.has_normal = false;
    CW_AUTO cw_text text = {0};
    cw_gltf_look_encode(&bare, &text);
    CW_TRY(!text.failed);
    uint64_t count = materials->document->counts[CW_GLTF_MATERIALS];
    *index = count;
    CW_TRY(recall(&materials->materials, cw_text_span(&text), index));
    return *index < count || add_material(materials, look, index);
}
