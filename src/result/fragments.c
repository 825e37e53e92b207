/* Traces the fragments of all cut faces of a batch at once, and then builds each geometry anew: a face that
 * is whole is copied, and one that was cut gives way to its fragments. A corner on the face's own rings keeps
 * its values, and result/inside.h finds those of the others. It costs a gather of the fragments, and a sort
 * of each cut face's corners. */
#include "result/fragments.h"

#include <assert.h>

#include "base/search.h"
#include "external/gather.h"
#include "result/faces.h"
#include "result/inside.h"

void cw_fragments_close(cw_fragments *fragments) {
    cw_arena_free(&fragments->arena);
    cw_free(fragments->sides.items);
}

static bool list_sides(cw_fragments *fragments, const cw_complex *complex, const cw_words *terms) {
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_resize(&ends, 2 * terms->count));
    CW_TRY(cw_gather(complex->space, cw_all_edges(complex), terms->items, terms->count, CW_TERM_KEYS,
                     ends.items));
    CW_TRY(cw_resize(&fragments->sides, terms->count));
    for (size_t i = 0; i < terms->count; i++) {
        uint64_t from = ends.items[2 * i];
        uint64_t to = ends.items[2 * i + 1];
        fragments->sides.items[i] = (cw_triple){.first = CW_MIN(from, to),
                                                .second = CW_MAX(from, to),
                                                .third = cw_term(cw_term_cell(terms->items[i]), from > to)};
    }
    cw_sort_triples(fragments->sides.items, terms->count);
    return true;
}

bool cw_fragments_open(cw_fragments *fragments, const cw_complex *complex, const cw_images *faces,
                       bool in_plan) {
    fragments->faces = faces;
    fragments->in_plan = in_plan;
    CW_AUTO cw_words terms = {0};
    for (size_t face = 0; face < faces->chains.ends.count; face++)
        if (cw_list_size(&faces->chains, face) > 1)
            CW_TRY(
                cw_append(&terms, cw_list_items(&faces->chains, face), cw_list_size(&faces->chains, face)));
    if (terms.count == 0)
        return true;

    CW_AUTO_BATCH chains = {0};
    uint64_t open_faces;
    CW_TRY(cw_gather_face_chains(complex, terms.items, terms.count, &chains));
    CW_TRY(cw_faces_of_chains(complex, NULL, &chains, NULL, &fragments->arena, &fragments->polygons,
                              &open_faces));
    return !faces->wants_firsts || list_sides(fragments, complex, &chains.items);
}

bool cw_has_cut_faces(const cw_images *faces, size_t first_face, const cw_geometry *geometry) {
    for (size_t i = 0; i < geometry->faces.count; i++)
        if (cw_list_size(&faces->chains, first_face + i) > 1)
            return true;
    return false;
}

typedef struct {
    const cw_triple *sides;
    uint64_t low, high;
} side_search;

static bool is_earlier_side(void *context, uint64_t index) {
    const side_search *search = context;
    cw_triple side = search->sides[index];
    return side.first < search->low || (side.first == search->low && side.second < search->high);
}

static uint64_t edge_between(const cw_fragments *fragments, uint64_t from, uint64_t to) {
    side_search search = {.sides = fragments->sides.items, .low = CW_MIN(from, to), .high = CW_MAX(from, to)};
    size_t index = cw_count_leading(fragments->sides.count, is_earlier_side, &search);
    assert(index < fragments->sides.count);
    return cw_term_negated_if(fragments->sides.items[index].third, from > to);
}

/* A geometry on its way from `whole` to `cut`, whose arrays have room for all fragments. */
typedef struct {
    cw_fragments *fragments;
    const cw_geometry *whole;
    cw_geometry *cut;
    cw_whole_face face; /* the one at hand */
    size_t face_number, first_path;
} cutting;

static void free_cutting(cutting *work) { cw_whole_face_free(&work->face); }

static void copy_choices(const cutting *work, size_t from, size_t to, bool of_paths) {
    for (size_t i = 0; i < work->whole->trait_count; i++) {
        const cw_trait *trait = &work->whole->traits[i];
        if (trait->choices && of_paths == (trait->kind == CW_TEXTURE))
            work->cut->traits[i].choices[to] = trait->choices[from];
    }
}

static void close_path(const cutting *work, size_t like_path, uint32_t size) {
    copy_choices(work, like_path, work->cut->paths.count, true);
    work->cut->paths.sizes[work->cut->paths.count++] = size;
}

/* `image` is its place among the terms of the faces' images. */
static void close_face(const cutting *work, size_t image, uint64_t term, uint32_t rings) {
    cw_geometry *cut = work->cut;
    size_t face = cut->faces.count++;
    copy_choices(work, work->face_number, face, false);
    cut->faces.sizes[face] = rings;
    cut->face_terms[face] = term;
    if (cut->face_is_first)
        cut->face_is_first[face] = term != CW_NONE && work->fragments->faces->is_first.items[image];
}

static void copy_face(const cutting *work, size_t image, uint64_t term) {
    const cw_whole_face *face = &work->face;
    cw_geometry *cut = work->cut;
    for (size_t corner = face->first_corner; corner < face->end_corner; corner++) {
        if (cut->edge_terms)
            cut->edge_terms[cut->corner_count] = work->whole->edge_terms[corner];
        cw_copy_corner(work->whole, corner, cut, cut->corner_count++);
    }
    for (size_t ring = 0; ring < face->ring_count; ring++)
        close_path(work, work->first_path + ring, face->ring_sizes[ring]);
    close_face(work, image, term, (uint32_t)face->ring_count);
}

/* The rings of the next polygon of the fragments. */
static bool add_rings(cutting *work, bool is_reversed) {
    const cw_geometry *polygons = &work->fragments->polygons;
    cw_geometry *cut = work->cut;
    size_t start = 0;
    for (size_t ring = 0; ring < polygons->faces.sizes[0]; ring++) {
        uint32_t size = polygons->paths.sizes[ring];
        size_t first = cut->corner_count;
        for (size_t i = 0; i < size; i++) {
            size_t corner = start + (is_reversed ? size - 1 - i : i);
            CW_TRY(cw_make_corner(&work->face, polygons->corners[corner], polygons->points + 3 * corner, cut,
                                  cut->corner_count++));
        }
        for (size_t i = 0; cut->edge_terms && i < size; i++)
            cut->edge_terms[first + i] =
                edge_between(work->fragments, cut->corners[first + i], cut->corners[first + (i + 1) % size]);
        close_path(work, work->first_path, size);
        start += size;
    }
    return true;
}

static void pass_polygon(cw_geometry *polygons) {
    for (size_t rings = *polygons->faces.sizes++; rings > 0; rings--) {
        polygons->corners += *polygons->paths.sizes;
        polygons->points += (size_t)3 * *polygons->paths.sizes++;
    }
    polygons->face_terms++;
    polygons->faces.count--;
}

static bool is_of_fragment(const cw_geometry *polygons, uint64_t fragment) {
    return polygons->faces.count > 0 && cw_term_cell(polygons->face_terms[0]) == fragment;
}

static bool looks_down(const double *ring, size_t size) { return cw_plane_area(CW_PLAN, ring, size) < 0; }

/* In a map, the part of a hole that lies outside its outline is a fragment that faces down, like the other
 * half of a bow tie. */
static bool add_polygon(cutting *work, size_t image, uint64_t term) {
    const cw_geometry *polygons = &work->fragments->polygons;
    const cw_whole_face *face = &work->face;
    bool is_reversed = false;
    if (work->whole->upward) {
        bool faces_down = looks_down(polygons->points, polygons->paths.sizes[0]);
        if (!cw_covers_polygon(face, polygons))
            return true;
        term = cw_term_negated_if(term, faces_down);
        is_reversed = faces_down != face->looks_down;
    }
    CW_TRY(add_rings(work, is_reversed));
    close_face(work, image, term, polygons->faces.sizes[0]);
    return true;
}

static bool add_fragments(cutting *work, size_t first_image, size_t count) {
    cw_fragments *fragments = work->fragments;
    const uint64_t *terms = fragments->faces->chains.items.items + first_image;
    CW_TRY(cw_whole_face_prepare(&work->face, fragments->in_plan));
    for (size_t i = 0; i < count; i++, fragments->next_fragment++) {
        bool is_repeated = work->whole->upward && i > 0 && terms[i] == terms[i - 1];
        for (; is_of_fragment(&fragments->polygons, fragments->next_fragment);
             pass_polygon(&fragments->polygons))
            if (!is_repeated)
                CW_TRY(add_polygon(work, first_image + i, terms[i]));
    }
    return true;
}

static bool cut_face(cutting *work, size_t image_list) {
    const cw_list_batch *images = &work->fragments->faces->chains;
    size_t first_image = cw_list_start(images, image_list);
    size_t count = cw_list_size(images, image_list);
    size_t rings = work->whole->faces.sizes[work->face_number];
    cw_whole_face_move_on(&work->face, work->whole->paths.sizes + work->first_path, rings);
    if (count > 1)
        CW_TRY(add_fragments(work, first_image, count));
    else
        copy_face(work, first_image, count > 0 ? images->items.items[first_image] : CW_NONE);
    work->face_number++;
    work->first_path += rings;
    return true;
}

typedef struct {
    size_t corners, paths, faces;
} room;

static room room_for(const cw_fragments *fragments, size_t first_face, const cw_geometry *geometry) {
    room needed = {
        .corners = geometry->corner_count, .paths = geometry->paths.count, .faces = geometry->faces.count};
    cw_geometry polygons = fragments->polygons;
    uint64_t fragment = fragments->next_fragment;
    for (size_t i = 0; i < geometry->faces.count; i++) {
        size_t count = cw_list_size(&fragments->faces->chains, first_face + i);
        for (uint64_t end = fragment + (count > 1 ? count : 0); fragment < end; fragment++)
            while (is_of_fragment(&polygons, fragment))
                pass_polygon(&polygons);
    }
    needed.corners += (size_t)(polygons.corners - fragments->polygons.corners);
    needed.paths += (size_t)(polygons.paths.sizes - fragments->polygons.paths.sizes);
    needed.faces += fragments->polygons.faces.count - polygons.faces.count;
    return needed;
}

static bool make_room_for_traits(cw_geometry *cut, room needed, cw_arena *arena) {
    cut->traits = cw_arena_copy(arena, cut->traits, cut->trait_count * sizeof *cut->traits);
    CW_TRY(cut->traits);
    for (cw_trait *trait = cut->traits; trait < cut->traits + cut->trait_count; trait++) {
        if (trait->choices) {
            trait->choices = cw_arena_array(arena, int32_t, needed.paths + needed.faces);
            CW_TRY(trait->choices);
        }
        if (trait->values) {
            trait->values = cw_arena_array(arena, double, needed.corners * trait->width);
            CW_TRY(trait->values);
        }
    }
    return true;
}

static bool make_room(cw_geometry *cut, room needed, bool with_all_terms, cw_arena *arena) {
    cut->corner_count = 0;
    cut->corners = cw_arena_array(arena, uint64_t, needed.corners);
    cut->points = cw_arena_array(arena, double, 3 * needed.corners);
    cut->paths = (cw_level){.sizes = cw_arena_array(arena, uint32_t, needed.paths)};
    cut->faces = (cw_level){.sizes = cw_arena_array(arena, uint32_t, needed.faces)};
    cut->face_terms = cw_arena_array(arena, uint64_t, needed.faces);
    CW_TRY(cut->corners && cut->points && cut->paths.sizes && cut->faces.sizes && cut->face_terms);
    cut->edge_terms = NULL;
    if (with_all_terms) {
        cut->edge_terms = cw_arena_array(arena, uint64_t, needed.corners);
        cut->face_is_first = cw_arena_array(arena, bool, needed.faces);
        CW_TRY(cut->edge_terms && cut->face_is_first);
    }
    return make_room_for_traits(cut, needed, arena);
}

bool cw_take_fragments(cw_fragments *fragments, size_t first_face, cw_geometry *geometry, cw_arena *arena) {
    const cw_geometry whole = *geometry;
    CW_SCOPED(free_cutting)
    cutting work = {.fragments = fragments, .whole = &whole, .cut = geometry, .face.geometry = &whole};
    CW_TRY(
        make_room(geometry, room_for(fragments, first_face, &whole), fragments->faces->wants_firsts, arena));
    for (size_t shell = 0; shell < whole.shells.count; shell++) {
        size_t before = geometry->faces.count;
        for (size_t i = 0; i < whole.shells.sizes[shell]; i++)
            CW_TRY(cut_face(&work, first_face + work.face_number));
        geometry->shells.sizes[shell] = (uint32_t)(geometry->faces.count - before);
    }
    while (work.face_number < whole.faces.count)
        CW_TRY(cut_face(&work, first_face + work.face_number));
    if (geometry->kind == CW_SURFACES && geometry->form == CW_SINGLE && geometry->faces.count > 1) {
        geometry->form = CW_MULTI;
        geometry->was_single = true;
    }
    return true;
}

void cw_drop_bare_holes(cw_geometry *geometry) {
    const uint32_t *size = geometry->paths.sizes;
    const double *ring = geometry->points;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        size_t rings = geometry->faces.sizes[face];
        double area = 0;
        for (size_t i = 0; i < rings; i++, ring += (size_t)3 * *size++)
            if (rings > 1)
                area += (i == 0 ? 1 : -1) * fabs(cw_plane_area(CW_PLAN, ring, *size));
        if (area < 0)
            geometry->face_terms[face] = CW_NONE;
    }
}
