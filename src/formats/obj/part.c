#include "formats/obj/part.h"

#define THEME CW_SPAN("visual")

void cw_obj_part_free(cw_obj_part *part) {
    cw_free(part->corners.items);
    cw_free(part->elements.items);
    cw_arena_free(&part->arena);
}

typedef struct {
    const cw_obj_element *elements;
    size_t element_count;
    const cw_obj_corner *corners;
    size_t corner_count;
} run;

static bool add_choices(cw_trait *trait, run given, cw_arena *arena) {
    for (size_t i = 0; i < given.element_count; i++) {
        int32_t choice =
            trait->kind == CW_TEXTURE ? given.elements[i].look.texture : given.elements[i].look.material;
        if (choice >= 0 && !trait->choices) {
            trait->choices = cw_arena_array(arena, int32_t, given.element_count);
            CW_TRY(trait->choices);
            memset(trait->choices, 0xFF, given.element_count * sizeof(int32_t));
        }
        if (choice >= 0)
            trait->choices[i] = choice;
    }
    return true;
}

static bool add_values(cw_trait *trait, run given, cw_arena *arena) {
    cw_lookup lookup = cw_lookup_of(trait);
    size_t first = 0;
    while (first < given.corner_count && given.corners[first].indices[lookup] == CW_NONE)
        first++;
    if (first == given.corner_count)
        return true;
    trait->width = cw_lookup_width(lookup);
    trait->values = cw_arena_array(arena, double, given.corner_count * trait->width);
    CW_TRY(trait->values);
    for (size_t i = 0; i < given.corner_count; i++) {
        uint64_t index = given.corners[i].indices[lookup];
        trait->values[i * trait->width] = index == CW_NONE ? NAN : (double)index;
    }
    return true;
}

static bool add_traits(cw_geometry *geometry, run given, cw_arena *arena) {
    cw_trait material = {CW_MATERIAL, THEME};
    cw_trait texture = {CW_TEXTURE, THEME};
    cw_trait normals = {CW_NORMALS};
    CW_TRY(add_choices(&material, given, arena));
    CW_TRY(add_values(&texture, given, arena));
    CW_TRY(!texture.values || add_choices(&texture, given, arena));
    CW_TRY(add_values(&normals, given, arena));
    geometry->traits = cw_arena_array(arena, cw_trait, 3);
    CW_TRY(geometry->traits);
    if (material.choices)
        geometry->traits[geometry->trait_count++] = material;
    if (texture.values)
        geometry->traits[geometry->trait_count++] = texture;
    if (normals.values)
        geometry->traits[geometry->trait_count++] = normals;
    return true;
}

static bool make_geometry(cw_geometry *geometry, run given, cw_arena *arena) {
    size_t count = given.element_count;
    size_t faces = given.elements->kind == CW_SURFACES ? count : 0;
    *geometry = (cw_geometry){
        .kind = given.elements->kind,
        .form = count > 1 ? CW_MULTI : CW_SINGLE,
        .paths = {count, cw_arena_array(arena, uint32_t, count)},
        .faces = {faces, cw_arena_array(arena, uint32_t, faces)},
        .corner_count = given.corner_count,
        .corners = cw_arena_array(arena, uint64_t, given.corner_count),
    };
    CW_TRY(geometry->paths.sizes && geometry->faces.sizes && geometry->corners);
    for (size_t i = 0; i < count; i++)
        geometry->paths.sizes[i] = given.elements[i].size;
    for (size_t i = 0; i < faces; i++)
        geometry->faces.sizes[i] = 1;
    for (size_t i = 0; i < given.corner_count; i++)
        geometry->corners[i] = given.corners[i].indices[CW_LOOKUP_POINTS];
    return add_traits(geometry, given, arena);
}

bool cw_obj_part_finish(cw_obj_part *part, cw_feature *feature, cw_spool_batch *batch) {
    CW_AUTO_ARRAY(cw_geometry) geometries = {0};
    const cw_obj_element *end = part->elements.items + part->elements.count;
    for (run next = {part->elements.items, 0, part->corners.items}; next.elements < end;) {
        while (next.elements + next.element_count < end &&
               next.elements[next.element_count].kind == next.elements->kind)
            next.corner_count += next.elements[next.element_count++].size;
        CW_TRY(cw_resize(&geometries, geometries.count + 1));
        CW_TRY(make_geometry(&geometries.items[geometries.count - 1], next, &part->arena));
        next = (run){next.elements + next.element_count, 0, next.corners + next.corner_count};
    }
    feature->geometry_count = geometries.count;
    feature->geometries = geometries.items;
    CW_TRY(cw_spool_batch_add(batch, feature));
    part->corners.count = 0;
    part->elements.count = 0;
    cw_arena_clear(&part->arena);
    return true;
}
