#include "formats/obj/elements.h"

#include "base/hash.h"
#include "formats/mesh/rows.h"
#include "result/complex.h"

enum { TEXTURE, NORMALS };

bool cw_obj_elements_open(cw_obj_elements *elements) {
    elements->triangulator.warnings = cw_extract_warnings(elements->extract);
    elements->omissions.extract = elements->extract;
    elements->palette.warnings = cw_extract_warnings(elements->extract);
    CW_TRY(cw_list_maximal_cells(cw_extract_cells(elements->extract), 1, &elements->free_edges));
    return cw_column_open_scratch(&elements->unclaimed, cw_extract_space(elements->extract), CW_INTEGERS(1));
}

void cw_obj_elements_close(cw_obj_elements *elements) {
    cw_free(elements->text.items);
    cw_obj_palette_close(&elements->palette);
    cw_obj_omissions_close(&elements->omissions);
    for (size_t i = 0; i < CW_LENGTH(elements->values); i++) {
        cw_free(elements->values[i].numbers.slots);
        cw_free(elements->values[i].corners.items);
    }
    cw_triangulator_free(&elements->triangulator);
    cw_column_close(&elements->free_edges);
    cw_column_close(&elements->unclaimed);
    cw_free(elements->ahead.items);
}

/* Edges are numbered as they first appear. So the lines meet their new free edges in ascending order, and
 * those that they pass over belong to none of them. */
static bool claim_edge(cw_obj_elements *elements, uint64_t edge, bool *claimed) {
    cw_words *ahead = &elements->ahead;
    for (*claimed = false; elements->passed < cw_rows(&elements->free_edges);) {
        if (elements->next == ahead->count) {
            size_t count = CW_MIN(cw_rows(&elements->free_edges) - elements->passed,
                                  cw_chunk_rows(cw_extract_space(elements->extract)));
            CW_TRY(cw_view_load(&elements->free_edges.view, elements->passed, count, ahead));
            elements->next = 0;
        }
        const uint64_t *rest = ahead->items + elements->next;
        size_t left = ahead->count - elements->next;
        size_t before = cw_lower_bound(rest, left, edge);
        CW_TRY(before == 0 || cw_column_append(&elements->unclaimed, before, rest));
        *claimed = before < left && rest[before] == edge;
        elements->next += before + *claimed;
        elements->passed += before + *claimed;
        if (before < left)
            break;
    }
    return true;
}

bool cw_obj_elements_finish(cw_obj_elements *elements) {
    bool claimed;
    CW_TRY(claim_edge(elements, CW_NONE, &claimed));
    CW_TRY(cw_column_flush(&elements->unclaimed));
    return cw_obj_warn_of_omissions(&elements->omissions, &elements->free_edges);
}

static const cw_trait *find_trait(cw_obj_elements *elements, const cw_geometry *geometry,
                                  cw_trait_kind kind) {
    const cw_trait *found = NULL;
    for (size_t i = 0; i < geometry->trait_count; i++) {
        const cw_trait *trait = &geometry->traits[i];
        if (trait->kind == kind && found)
            cw_warn_about(cw_extract_warnings(elements->extract),
                          "OBJ holds one theme of materials and one of textures; left out", trait->theme);
        else if (trait->kind == kind)
            found = trait;
    }
    return found;
}

static bool start_values(cw_obj_values *values, const cw_trait *trait, size_t corners) {
    values->trait = trait && trait->values ? trait : NULL;
    cw_free(values->numbers.slots);
    values->numbers = (cw_table){0};
    return cw_resize(&values->corners, values->trait ? corners : 0);
}

/* Writes the rows that the corners from `first` to `end` need. If one of them has none, none gets any. */
static bool put_rows(cw_obj_values *values, const char *keyword, size_t first, size_t end, cw_text *text) {
    const cw_trait *trait = values->trait;
    bool is_complete = true;
    for (size_t i = first; trait && i < end; i++)
        is_complete &= !isnan(trait->values[i * trait->width]);
    for (size_t i = first; trait && i < end; i++) {
        const double *row = trait->values + i * trait->width;
        values->corners.items[i] = 0;
        if (!is_complete)
            continue;
        uint64_t hash = cw_hash(row, trait->width * sizeof *row, 0);
        CW_TRY(cw_table_reserve(&values->numbers, values->numbers.count + 1));
        cw_pair *slot = cw_table_probe(&values->numbers, hash, NULL);
        if (slot->value == CW_VACANT) {
            cw_table_fill(&values->numbers, slot, hash, ++values->written);
            cw_put(text, keyword);
            cw_put_coordinates(text, row, trait->width);
            cw_put_char(text, '\n');
        }
        values->corners.items[i] = slot->value;
    }
    return true;
}

static void put_corner(cw_obj_elements *elements, const cw_geometry *geometry, size_t corner) {
    uint64_t numbers[2];
    for (size_t i = 0; i < 2; i++)
        numbers[i] = elements->values[i].trait ? elements->values[i].corners.items[corner] : 0;
    cw_text *text = &elements->text;
    cw_put_char(text, ' ');
    cw_put_integer(text, (int64_t)geometry->corners[corner] + 1);
    for (size_t i = 0; i < 2 && (numbers[i] || numbers[NORMALS]); i++) {
        cw_put_char(text, '/');
        if (numbers[i])
            cw_put_integer(text, (int64_t)numbers[i]);
    }
}

static void put_element(cw_obj_elements *elements, const cw_geometry *geometry, size_t first, size_t end) {
    cw_put_char(&elements->text, "plff"[geometry->kind]);
    for (size_t corner = first; corner < end; corner++)
        put_corner(elements, geometry, corner);
    cw_put_char(&elements->text, '\n');
}

/* A face with its rings, a line or a point. */
typedef struct {
    size_t number, first_path, paths, first_corner, end_corner;
} primitive;

static cw_span entry_of(const cw_trait *trait, size_t choice) {
    return trait && trait->choices && trait->choices[choice] >= 0 ? trait->entries[trait->choices[choice]]
                                                                  : CW_SPAN("");
}

static bool prepare(cw_obj_elements *elements, const cw_trait *materials, primitive at) {
    CW_TRY(cw_obj_palette_use(&elements->palette, entry_of(materials, at.number),
                              entry_of(elements->values[TEXTURE].trait, at.first_path), &elements->text));
    CW_TRY(put_rows(&elements->values[TEXTURE], "vt", at.first_corner, at.end_corner, &elements->text));
    return put_rows(&elements->values[NORMALS], "vn", at.first_corner, at.end_corner, &elements->text);
}

static bool put_holed_face(cw_obj_elements *elements, const cw_geometry *geometry, primitive at) {
    const cw_counts *corners = &elements->triangulator.corners;
    CW_TRY(cw_triangulate(&elements->triangulator, geometry->points + 3 * at.first_corner,
                          geometry->paths.sizes + at.first_path, at.paths));
    cw_warn_count(cw_extract_warnings(elements->extract),
                  "# {face with holes was|faces with holes were} cut into triangles", 1);
    for (size_t i = 0; i < corners->count; i++) {
        cw_put(&elements->text, i % 3 == 0 ? "f" : "");
        put_corner(elements, geometry, at.first_corner + corners->items[i]);
        cw_put(&elements->text, i % 3 == 2 ? "\n" : "");
    }
    return true;
}

static bool put_line(cw_obj_elements *elements, const cw_geometry *geometry, const cw_trait *materials,
                     primitive at) {
    bool is_prepared = false;
    for (size_t corner = at.first_corner, start = corner; corner < at.end_corner; corner++) {
        bool claimed = false;
        uint64_t term = geometry->edge_terms[corner];
        CW_TRY(term == CW_NONE || claim_edge(elements, cw_term_cell(term), &claimed));
        if (claimed)
            continue;
        if (term != CW_NONE)
            CW_TRY(cw_obj_note_segment(&elements->omissions, cw_term_cell(term)));
        if (corner > start) {
            if (!is_prepared)
                CW_TRY(prepare(elements, materials, at));
            is_prepared = true;
            put_element(elements, geometry, start, corner + 1);
        }
        start = corner + 1;
    }
    return true;
}

static bool note_look(cw_obj_elements *elements, const cw_geometry *geometry, const cw_trait *materials,
                      primitive at) {
    const cw_trait *texture = elements->values[TEXTURE].trait;
    cw_span material = entry_of(materials, at.number);
    cw_span image = entry_of(texture, at.first_path);
    if (material.size + image.size == 0 || !cw_obj_has_coinciding_faces(elements->extract))
        return true;
    uint64_t look = cw_hash(material.data, material.size, cw_hash(image.data, image.size, 0));
    for (size_t corner = at.first_corner; image.size && corner < at.end_corner; corner++)
        look += cw_hash(texture->values + corner * texture->width, texture->width * sizeof(double),
                        geometry->corners[corner]);
    return cw_obj_note_look(&elements->omissions, cw_term_cell(geometry->face_terms[at.number]),
                            geometry->face_is_first[at.number], look | 1);
}

static bool put_primitive(cw_obj_elements *elements, const cw_geometry *geometry, const cw_trait *materials,
                          primitive at) {
    if (geometry->kind == CW_LINES)
        return put_line(elements, geometry, materials, at);
    if (geometry->kind >= CW_SURFACES) {
        CW_TRY(note_look(elements, geometry, materials, at));
        if (!geometry->face_is_first[at.number])
            return true;
    }
    CW_TRY(prepare(elements, materials, at));
    if (at.paths > 1)
        return put_holed_face(elements, geometry, at);
    put_element(elements, geometry, at.first_corner, at.end_corner);
    return true;
}

bool cw_obj_put_geometry(cw_obj_elements *elements, const cw_geometry *geometry) {
    const cw_trait *materials = find_trait(elements, geometry, CW_MATERIAL);
    CW_TRY(start_values(&elements->values[TEXTURE], find_trait(elements, geometry, CW_TEXTURE),
                        geometry->corner_count));
    CW_TRY(start_values(&elements->values[NORMALS], find_trait(elements, geometry, CW_NORMALS),
                        geometry->corner_count));
    for (primitive at = {0}; at.number < cw_primitive_count(geometry); at.number++) {
        at.first_path += at.paths;
        at.first_corner = at.end_corner;
        at.paths = geometry->kind >= CW_SURFACES ? geometry->faces.sizes[at.number] : 1;
        for (size_t i = 0; i < at.paths; i++)
            at.end_corner += geometry->paths.sizes[at.first_path + i];
        CW_TRY(put_primitive(elements, geometry, materials, at));
    }
    return true;
}
