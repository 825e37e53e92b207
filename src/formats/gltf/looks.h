/* A look is all that the elements of one primitive have in common: their kind, the layout of their vertices,
 * their level of detail and their material. */
#pragma once

#include "base/warnings.h"
#include "json/value.h"

/* As glTF numbers them. */
typedef enum { CW_GLTF_POINTS = 0, CW_GLTF_LINES = 1, CW_GLTF_TRIANGLES = 4 } cw_gltf_mode;
typedef enum { CW_GLTF_REPEAT, CW_GLTF_MIRROR, CW_GLTF_CLAMP, CW_GLTF_WRAPS } cw_gltf_wrap;

/* It has no padding, so that its bytes can be hashed. */
typedef struct {
    uint8_t mode, wrap;
    bool has_feature, has_normal;
    bool is_png;
    bool name_counts; /* or else looks that differ only in their names are one */
    uint8_t unused[2];
    double colour[4], glow[3]; /* as a screen shows them, from 0 to 1 */
} cw_gltf_style;

typedef struct {
    cw_gltf_style style;
    cw_span lod, image, name;
} cw_gltf_look;

/* A vertex is a row of floats: its position, and then its feature, texture coordinates and normal, as far as
 * the look has them. */
enum { CW_GLTF_MOST_FLOATS = 3 + 1 + 2 + 3 };

static inline size_t cw_gltf_vertex_floats(const cw_gltf_look *look) {
    return 3U + (look->style.has_feature ? 1U : 0U) + (look->image.size ? 2U : 0U) +
           (look->style.has_normal ? 3U : 0U);
}

static inline size_t cw_gltf_corners_each(const cw_gltf_look *look) {
    return look->style.mode == CW_GLTF_TRIANGLES ? 3U : look->style.mode + 1U;
}

/* What a look is made from. Each is JSON, but for the type, and may be empty. */
typedef struct {
    cw_span object_type, surface, material, texture;
} cw_gltf_appearance;

/* Sets the colours, the name and the image. An image that cannot be embedded gets a warning instead. The tree
 * is scratch. */
bool cw_gltf_look_dress(cw_gltf_look *look, cw_gltf_appearance appearance, cw_json_tree *tree,
                        cw_arena *arena, cw_warnings *warnings);

/* Replaces the text. Returns a key that stands for the look, and that sorts by level of detail. */
uint64_t cw_gltf_look_encode(const cw_gltf_look *look, cw_text *text);

/* The look borrows from the text. */
cw_gltf_look cw_gltf_look_decode(cw_span text);
