/* Names each new cell by a hash of what it is made of: a vertex by its point, and a face by its edges. So
 * neighbours that a recipe has moved alike still share their cells, though they are never seen together. A
 * feature costs a sort of its earlier corners and faces. */
#include "extract/identities.h"

#include "base/hash.h"
#include "base/search.h"
#include "base/term.h"
#include "model/rings_in_chain.h"

/* The names of cells, each with the term that the result has for it. */
typedef CW_ARRAY(cw_pair) known_cells;

static void free_known(known_cells *known) { cw_free(known->items); }

static uint64_t new_cell(uint64_t hash) { return CW_NEW_CELL | hash % CW_NEW_CELL; }

static uint64_t name_of_point(const double point[3]) {
    double plain[3] = {point[0] + 0.0, point[1] + 0.0, point[2] + 0.0}; /* adding 0 makes -0 plain */
    return new_cell(cw_hash(plain, sizeof plain, 0));
}

typedef struct {
    const uint32_t *sizes;
    size_t corner;
} face_cursor;

/* A term whose cell is the same whichever way the face runs. Its least edge gives the sign. */
static uint64_t name_next_face(const cw_geometry *geometry, size_t rings, face_cursor *at) {
    const double *outline = geometry->points + 3 * at->corner;
    cw_face_view view = cw_view_of_face(outline, rings > 0 ? *at->sizes : 0, rings, geometry->upward);
    uint64_t sum = 0;
    uint64_t least = CW_NONE;
    bool is_negative = false;
    for (size_t ring = 0; ring < rings; ring++) {
        size_t size = *at->sizes++;
        const uint64_t *corners = geometry->corners + at->corner;
        bool reversed = cw_ring_is_reversed(view, ring, geometry->points + 3 * at->corner, size);
        for (size_t i = 0; i < size; i++) {
            uint64_t from = corners[i];
            uint64_t to = corners[(i + 1) % size];
            uint64_t ends[2] = {CW_MIN(from, to), CW_MAX(from, to)};
            uint64_t edge = cw_hash(ends, sizeof ends, 0);
            sum += edge;
            if (edge < least)
                is_negative = reversed != (from > to);
            least = CW_MIN(least, edge);
        }
        at->corner += size;
    }
    return cw_term(new_cell(sum), is_negative);
}

static bool list_known(const cw_geometry *geometry, known_cells *vertices, known_cells *faces) {
    for (size_t i = 0; i < geometry->corner_count; i++) {
        cw_pair vertex = {.key = name_of_point(geometry->points + 3 * i),
                          .value = cw_term(geometry->corners[i], false)};
        CW_TRY(cw_push(vertices, vertex));
    }
    face_cursor at = {.sizes = geometry->paths.sizes};
    for (size_t i = 0; i < geometry->faces.count; i++) {
        uint64_t name = name_next_face(geometry, geometry->faces.sizes[i], &at);
        cw_pair face = {.key = cw_term_cell(name),
                        .value = cw_term_negated_if(geometry->face_terms[i], cw_term_is_negative(name))};
        CW_TRY(cw_push(faces, face));
    }
    return true;
}

static uint64_t look_up(const known_cells *known, uint64_t term) {
    if (known->count == 0)
        return term;
    size_t found = cw_lower_bound_of_keys(known->items, known->count, cw_term_cell(term));
    if (found == known->count || known->items[found].key != cw_term_cell(term))
        return term;
    return cw_term_negated_if(known->items[found].value, cw_term_is_negative(term));
}

static void name_solids(cw_geometry *geometry) {
    const uint32_t *shell_sizes = geometry->shells.sizes;
    const uint64_t *faces = geometry->face_terms;
    for (size_t solid = 0; solid < geometry->solids.count; solid++) {
        size_t count = 0;
        for (size_t shell = 0; shell < geometry->solids.sizes[solid]; shell++)
            count += *shell_sizes++;
        geometry->solid_terms[solid] = cw_term(new_cell(cw_hash(faces, count * sizeof *faces, 0)), false);
        faces += count;
    }
}

static bool identify(cw_geometry *geometry, const known_cells *vertices, const known_cells *faces,
                     cw_arena *arena) {
    geometry->corners = cw_arena_array(arena, uint64_t, geometry->corner_count);
    geometry->face_terms = cw_arena_array(arena, uint64_t, geometry->faces.count);
    geometry->solid_terms = cw_arena_array(arena, uint64_t, geometry->solids.count);
    CW_TRY(geometry->corners && geometry->face_terms && geometry->solid_terms);
    for (size_t i = 0; i < geometry->corner_count; i++) {
        uint64_t name = cw_term(name_of_point(geometry->points + 3 * i), false);
        geometry->corners[i] = cw_term_cell(look_up(vertices, name));
    }
    face_cursor at = {.sizes = geometry->paths.sizes};
    for (size_t i = 0; i < geometry->faces.count; i++)
        geometry->face_terms[i] = look_up(faces, name_next_face(geometry, geometry->faces.sizes[i], &at));
    name_solids(geometry);
    return true;
}

bool cw_identify_cells(cw_feature *feature, const cw_feature *before, cw_arena *arena) {
    CW_SCOPED(free_known) known_cells vertices = {0};
    CW_SCOPED(free_known) known_cells faces = {0};
    for (size_t i = 0; i < before->geometry_count; i++)
        if (before->geometries[i].role != CW_LOOSE)
            CW_TRY(list_known(&before->geometries[i], &vertices, &faces));
    cw_sort_pairs(vertices.items, vertices.count);
    cw_sort_pairs(faces.items, faces.count);
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            CW_TRY(identify(&feature->geometries[i], &vertices, &faces, arena));
    return true;
}
