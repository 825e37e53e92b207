/* Cuts faces into triangles, and gathers elements of one look into runs for the sorter. It runs on any
 * thread. A look is worked out only where it may differ from that of the element before. */
#include "formats/gltf/elements.h"

#include "formats/gltf/looks.h"
#include "formats/mesh/triangulate.h"
#include "model/winding.h"

enum { RUN_BYTES = 8 << 10 };

typedef struct {
    cw_gltf_sink sink;
    cw_arena arena; /* for one geometry */
    cw_json_tree tree;
    cw_triangulator triangulator;
    cw_numbering announced; /* the looks that this batch has given to the sorter */
    cw_text encoded, run;
    double worst_rounding;

    const cw_feature *feature;
    uint64_t row;
    double *placed; /* the points of the geometry at hand, as glTF has them */
    bool has_look;
    cw_gltf_appearance appearance; /* from which the look was made */
    cw_gltf_look look;
    uint64_t key;
} element_maker;

static void free_maker(element_maker *maker) {
    cw_arena_free(&maker->arena);
    cw_json_tree_free(&maker->tree);
    cw_triangulator_free(&maker->triangulator);
    cw_numbering_free(&maker->announced);
    cw_free(maker->encoded.items);
    cw_free(maker->run.items);
}

static bool end_run(element_maker *maker) {
    cw_text *run = &maker->run;
    CW_TRY(!run->failed);
    if (run->count)
        CW_TRY(cw_sorter_add(maker->sink.sorter, maker->key, 2 * maker->sink.batch_number + 1, run->items,
                             run->count));
    run->count = 0;
    return true;
}

static bool use_look(element_maker *maker, cw_gltf_look look) {
    cw_text *encoded = &maker->encoded;
    uint64_t key = cw_gltf_look_encode(&look, encoded);
    CW_TRY(!encoded->failed);
    CW_TRY(key == maker->key || end_run(maker));
    maker->look = look;
    maker->has_look = true;
    maker->key = key;
    size_t count = maker->announced.entries.count;
    uint64_t number = count;
    CW_TRY(cw_numbering_find(&maker->announced, (cw_pair){.key = key}, &number));
    return number < count || cw_sorter_add(maker->sink.sorter, key, 2 * maker->sink.batch_number,
                                           encoded->items, encoded->count);
}

/* A face, a line or a point. */
typedef struct {
    size_t index, first_path, first_corner, corner_count;
    cw_gltf_appearance appearance;
    const double *texture_points, *normals; /* for the corners of the geometry, or NULL */
} part;

static bool has_all_values(const cw_trait *trait, const part *face) {
    for (size_t i = 0; trait->values && i < face->corner_count; i++) {
        const double *value = trait->values + trait->width * (face->first_corner + i);
        float turned[3];
        if (trait->kind == CW_NORMALS ? !cw_gltf_turn(value, turned)
                                      : !isfinite((float)value[0]) || !isfinite((float)value[1]))
            return false;
    }
    return trait->values != NULL;
}

static void take_trait(const element_maker *maker, const cw_trait *trait, part *face) {
    if (trait->kind == CW_NORMALS) {
        face->normals = has_all_values(trait, face) ? trait->values : NULL;
        return;
    }
    int32_t choice = -1;
    if (trait->choices)
        choice = trait->choices[trait->kind == CW_TEXTURE ? face->first_path : face->index];
    if (choice < 0)
        return;
    cw_span *entry = trait->kind == CW_SEMANTICS  ? &face->appearance.surface
                     : trait->kind == CW_MATERIAL ? &face->appearance.material
                                                  : &face->appearance.texture;
    if (entry->size) {
        cw_warn_about(maker->sink.warnings, "a face of glTF has one appearance, so these themes are left out",
                      trait->theme);
    } else if (trait->kind == CW_TEXTURE && !has_all_values(trait, face)) {
        cw_warn_count(maker->sink.warnings,
                      "# {face lacks|faces lack} texture coordinates, and so {loses its|lose their} texture",
                      1);
    } else {
        *entry = trait->entries[choice];
        if (trait->kind == CW_TEXTURE)
            face->texture_points = trait->values;
    }
}

static bool is_same_appearance(const cw_gltf_appearance *a, const cw_gltf_appearance *b) {
    return cw_span_equal(a->surface, b->surface) && cw_span_equal(a->material, b->material) &&
           cw_span_equal(a->texture, b->texture);
}

static bool choose_look(element_maker *maker, const cw_geometry *geometry, part *face) {
    static const cw_gltf_mode modes[] = {CW_GLTF_POINTS, CW_GLTF_LINES, CW_GLTF_TRIANGLES, CW_GLTF_TRIANGLES};
    face->appearance.object_type = maker->feature->type;
    for (size_t i = 0; i < geometry->trait_count; i++)
        take_trait(maker, &geometry->traits[i], face);
    cw_gltf_look look = {.style = {.mode = (uint8_t)modes[geometry->kind],
                                   .has_feature = maker->feature->number != CW_NONE,
                                   .has_normal = face->normals != NULL},
                         .lod = geometry->lod};
    if (maker->has_look && look.style.has_normal == maker->look.style.has_normal &&
        is_same_appearance(&face->appearance, &maker->appearance))
        return true;
    maker->appearance = face->appearance;
    CW_TRY(cw_gltf_look_dress(&look, face->appearance, &maker->tree, &maker->arena, maker->sink.warnings));
    return use_look(maker, look);
}

static void put_vertex(element_maker *maker, const part *face, size_t corner) {
    float vertex[CW_GLTF_MOST_FLOATS];
    float *next = vertex;
    corner += face->first_corner;
    for (size_t axis = 0; axis < 3; axis++) {
        double exact = maker->placed[3 * corner + axis];
        *next = (float)exact + 0.0F;
        double rounding = fabs(*next++ - exact);
        maker->worst_rounding = fmax(maker->worst_rounding, isnan(rounding) ? INFINITY : rounding);
    }
    if (maker->look.style.has_feature)
        *next++ = (float)maker->row;
    if (maker->look.image.size && face->texture_points) {
        /* The rows of an image count from its top here. */
        *next++ = (float)face->texture_points[2 * corner];
        *next++ = (float)(1 - face->texture_points[2 * corner + 1]);
    }
    if (face->normals)
        cw_gltf_turn(face->normals + 3 * corner, next);
    cw_put_bytes(&maker->run, vertex, cw_gltf_vertex_floats(&maker->look) * sizeof(float));
}

static bool add_element(element_maker *maker, const part *face, const uint32_t *corners) {
    for (size_t i = 0; i < cw_gltf_corners_each(&maker->look); i++)
        put_vertex(maker, face, corners[i]);
    return maker->run.count < RUN_BYTES || end_run(maker);
}

static bool add_part(element_maker *maker, const cw_geometry *geometry, part *face, size_t path_count) {
    CW_TRY(choose_look(maker, geometry, face));
    if (geometry->kind < CW_SURFACES) {
        size_t count = face->corner_count - (geometry->kind == CW_LINES && face->corner_count > 0);
        for (uint32_t i = 0; i < count; i++)
            CW_TRY(add_element(maker, face, (uint32_t[3]){i, i + 1}));
        return true;
    }
    CW_TRY(cw_triangulate(&maker->triangulator, geometry->points + 3 * face->first_corner,
                          geometry->paths.sizes + face->first_path, path_count));
    const cw_counts *corners = &maker->triangulator.corners;
    for (size_t i = 0; i < corners->count; i += 3)
        CW_TRY(add_element(maker, face, corners->items + i));
    return true;
}

/* Faces are cut in the store's coordinates, in which their sides are straight. Those only get the proportions
 * of the world, by a factor that rounds nothing. */
static bool place(element_maker *maker, cw_geometry *geometry) {
    const double about_metres_per_degree = 0x1p17;
    maker->placed =
        cw_arena_copy(&maker->arena, geometry->points, 3 * geometry->corner_count * sizeof(double));
    CW_TRY(maker->placed);
    cw_gltf_place(maker->sink.placement, maker->placed, geometry->corner_count);
    for (size_t i = 0; maker->sink.placement->metric.on_ground && i < geometry->corner_count; i++) {
        geometry->points[3 * i] *= about_metres_per_degree;
        geometry->points[3 * i + 1] *= about_metres_per_degree;
    }
    return true;
}

static bool add_geometry(element_maker *maker, cw_geometry *geometry) {
    CW_TRY(place(maker, geometry));
    maker->has_look = false;
    size_t path = 0;
    size_t corner = 0;
    for (size_t i = 0; i < cw_primitive_count(geometry); i++) {
        part face = {.index = i, .first_path = path, .first_corner = corner};
        size_t path_count = geometry->kind >= CW_SURFACES ? geometry->faces.sizes[i] : 1;
        for (; path < face.first_path + path_count; path++)
            face.corner_count += geometry->paths.sizes[path];
        corner += face.corner_count;
        CW_TRY(add_part(maker, geometry, &face, path_count));
    }
    return true;
}

/* The anchor has come with easting first, while its template and matrix are as the store has them. */
static bool add_instance(element_maker *maker, cw_geometry *anchor) {
    bool is_north_first = maker->sink.placement->frame.north_first;
    if (is_north_first)
        cw_swap_axes(anchor->points, 1, 3);
    cw_instance instance;
    cw_geometry geometry;
    CW_TRY(cw_instance_of(maker->sink.instances, maker->feature->source, anchor, &maker->tree, &instance));
    CW_TRY(cw_instance_expand(maker->sink.instances, &instance, &maker->arena, &geometry));
    if (is_north_first)
        cw_swap_axes(geometry.points, geometry.corner_count, 3);
    return add_geometry(maker, &geometry);
}

static bool add_feature(element_maker *maker, cw_feature *feature) {
    maker->feature = feature;
    CW_TRY(cw_feature_wind(feature, CW_ANTICLOCKWISE));
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        cw_arena_clear(&maker->arena);
        if (geometry->role == CW_OWN)
            CW_TRY(add_geometry(maker, geometry));
        else if (geometry->role == CW_ANCHOR)
            CW_TRY(add_instance(maker, geometry));
    }
    maker->row += feature->number != CW_NONE;
    return true;
}

bool cw_gltf_sort_elements(cw_gltf_sink sink, cw_feature_batch *batch, double *worst_rounding) {
    CW_SCOPED(free_maker)
    element_maker maker = {.sink = sink, .triangulator.warnings = sink.warnings, .row = sink.first_row};
    CW_EACH_FEATURE (feature, batch)
        CW_TRY(add_feature(&maker, feature));
    *worst_rounding = maker.worst_rounding;
    if (!isfinite(maker.worst_rounding))
        return cw_fail("a coordinate is too large for the 32-bit floats of glTF; correct it, or write PLY");
    return end_run(&maker);
}
