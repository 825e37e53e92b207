/* Finds the texture coordinates of a merged face's corners: from the face to its first member, along the
 * edges of that to its input vertices, and to their values. All of these lie close together in the input. */
#include "formats/ply/texture.h"

#include "external/gather.h"
#include "formats/mesh/overruled.h"
#include "io/lines.h"

#define LIST_NAME CW_SPAN("texcoord")

/* The words that a face's list has for each corner. */
enum { MERGED_VERTEX, U, V, CORNER_WORDS };

/* The names of the two properties, or NULL. */
static const char *find_coordinates(const cw_properties *properties, size_t positions[2]) {
    static const char *const pairs[] = {"s t", "u v", "texture_u texture_v", "texture_s texture_t"};
    for (size_t i = 0; i < CW_LENGTH(pairs); i++) {
        cw_span names = cw_span_of(pairs[i]);
        int u = cw_property_find(properties, cw_take_word(&names));
        int v = cw_property_find(properties, names);
        if (u >= 0 && v >= 0 && !properties->items[u].length_type && !properties->items[v].length_type) {
            positions[0] = (size_t)u;
            positions[1] = (size_t)v;
            return pairs[i];
        }
    }
    return NULL;
}

/* Gives the position of the list, or -1 if the faces have no place for it. */
static bool declare_list(cw_properties *of_faces, cw_value_type type, int *position) {
    *position = cw_property_find(of_faces, LIST_NAME);
    if (*position < 0 && of_faces->count < CW_MOST_PROPERTIES) {
        *position = (int)of_faces->count;
        return cw_push(of_faces, (cw_property){.name = LIST_NAME, .type = type, .length_type = CW_UINT8});
    }
    if (*position >= 0 &&
        !(of_faces->items[*position].length_type && of_faces->items[*position].type >= CW_FLOAT32))
        *position = -1;
    return true;
}

bool cw_ply_texture_open(cw_ply_texture *texture, cw_mesh_values *values) {
    cw_extract *extract = values->extract;
    const cw_properties *of_vertices = &values->schema.of_vertices;
    *texture = (cw_ply_texture){.values = values};
    const char *names = find_coordinates(of_vertices, texture->of_vertices);
    if (!names || cw_cell_share(cw_extract_cells(extract), 2).total == 0)
        return true;
    uint64_t own;
    CW_TRY(cw_count_overruled_values(values, 0, names, &own));
    uint64_t overruled = own;
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_SUM, &overruled, 1));
    if (overruled == 0)
        return true;
    bool is_single = of_vertices->items[texture->of_vertices[0]].type == CW_FLOAT32;
    int position;
    CW_TRY(declare_list(&values->schema.of_faces, is_single ? CW_FLOAT32 : CW_FLOAT64, &position));
    if (position < 0) {
        cw_warn_count(cw_extract_warnings(extract),
                      "# {vertex loses its|vertices lose their} texture coordinates at a seam", own);
        return true;
    }
    texture->moves_to_faces = true;
    texture->of_faces = (size_t)position;
    cw_warn_count(
        cw_extract_notes(extract),
        "texture coordinates of vertices differ at a seam, so PLY has them as the texcoord of each face", 1);
    return true;
}

/* Turns the terms of input edges into the vertices where they start. */
static bool find_starts(cw_extract *extract, cw_words *terms) {
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_resize(&ends, 2 * terms->count));
    CW_TRY(cw_gather(cw_extract_space(extract),
                     &cw_store_input(cw_extract_store(extract))->cells[1].items.view, terms->items,
                     terms->count, 1, ends.items));
    for (size_t i = 0; i < terms->count; i++)
        terms->items[i] = ends.items[2 * i + cw_term_is_negative(terms->items[i])];
    return true;
}

static bool add_corner(const cw_ply_texture *texture, uint64_t merged, const uint64_t *values,
                       cw_words *out) {
    const cw_mesh_schema *schema = &texture->values->schema;
    uint64_t corner[CORNER_WORDS] = {[MERGED_VERTEX] = merged};
    for (size_t axis = 0; axis < 2; axis++) {
        size_t position = texture->of_vertices[axis];
        double real = cw_value_real(schema->of_vertices.items[position].type,
                                    *cw_property_words(&schema->of_vertices, values, position));
        CW_TRY(cw_value_word(schema->of_faces.items[texture->of_faces].type, real, &corner[U + axis]));
    }
    return cw_append(out, corner, CORNER_WORDS);
}

bool cw_ply_texture_read(const cw_ply_texture *texture, uint64_t first, size_t count, cw_list_batch *faces) {
    cw_extract *extract = texture->values->extract;
    CW_AUTO cw_words members = {0};
    CW_AUTO_BATCH rings = {0};
    CW_TRY(cw_first_members(cw_extract_cells(extract), 2, first, count, &members));
    size_t with_members = cw_lower_bound(members.items, count, CW_NONE);
    CW_TRY(cw_gather_lists(cw_extract_space(extract), &cw_store_input(cw_extract_store(extract))->cells[2],
                           members.items, with_members, &rings));
    while (rings.ends.count < count)
        CW_TRY(cw_list_close(&rings));
    CW_TRY(find_starts(extract, &rings.items));

    CW_AUTO cw_words vertices = {0};
    CW_SCOPED(cw_images_free) cw_images images = {0};
    CW_AUTO_BATCH values = {0};
    CW_TRY(cw_append(&vertices, rings.items.items, rings.items.count));
    vertices.count = cw_sort_distinct(vertices.items, vertices.count);
    CW_TRY(cw_map_inputs(cw_result(cw_extract_store(extract)), 0, &vertices, &images));
    CW_TRY(cw_mesh_input_values(texture->values, 0, &vertices, &values, NULL));

    cw_list_batch_clear(faces);
    for (size_t face = 0; face < count; face++) {
        for (size_t i = 0; i < cw_list_size(&rings, face); i++) {
            size_t at = cw_lower_bound(vertices.items, vertices.count, cw_list_items(&rings, face)[i]);
            CW_TRY(add_corner(texture, cw_term_cell(*cw_list_items(&images.chains, at)),
                              cw_list_items(&values, at), &faces->items));
        }
        CW_TRY(cw_list_close(faces));
    }
    return true;
}

bool cw_ply_texture_list(const cw_list_batch *faces, size_t face, const uint64_t *corners, size_t count,
                         cw_words *list) {
    const uint64_t *given = cw_list_items(faces, face);
    size_t given_count = cw_list_size(faces, face) / CORNER_WORDS;
    list->count = 0;
    CW_TRY(cw_push(list, 2 * count));
    size_t at = 0; /* the corners come in much the same order, so each search goes on from the last */
    for (size_t i = 0; i < count; i++) {
        size_t tried = 0;
        for (; tried < given_count && given[CORNER_WORDS * at + MERGED_VERTEX] != corners[i]; tried++)
            at = (at + 1) % given_count;
        if (tried == given_count) {
            list->items[0] = 0;
            return true;
        }
        CW_TRY(cw_append(list, given + CORNER_WORDS * at + U, 2));
    }
    return true;
}
