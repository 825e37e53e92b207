#include "result/clean.h"

#include "external/scatter.h"

/* Counts of the parts of a geometry, to read from and to write to. */
typedef struct {
    size_t corner, path, face, shell, solid;
} place;

typedef struct {
    cw_geometry *geometry;
    place from, to;
    uint64_t *stack; /* two words for each kept corner: itself, and the corner whose edge leaves it */
} cleaner;

static void move_corner(cleaner *work, size_t corner, size_t edge) {
    cw_geometry *geometry = work->geometry;
    size_t to = work->to.corner++;
    if (geometry->edge_terms)
        geometry->edge_terms[to] = geometry->edge_terms[edge];
    if (to == corner)
        return;
    geometry->corners[to] = geometry->corners[corner];
    memcpy(geometry->points + 3 * to, geometry->points + 3 * corner, 3 * sizeof(double));
    for (cw_trait *trait = geometry->traits; trait < geometry->traits + geometry->trait_count; trait++)
        if (trait->values)
            memcpy(trait->values + trait->width * to, trait->values + trait->width * corner,
                   trait->width * sizeof(double));
}

static void move_choices(const cw_geometry *geometry, size_t from, size_t to, bool of_paths) {
    for (size_t i = 0; i < geometry->trait_count; i++) {
        const cw_trait *trait = &geometry->traits[i];
        if (trait->choices && of_paths == (trait->kind == CW_TEXTURE || geometry->kind < CW_SURFACES))
            trait->choices[to] = trait->choices[from];
    }
}

/* Returns whether the path stays. */
static bool clean_path(cleaner *work, bool ring) {
    const uint64_t *vertices = work->geometry->corners;
    uint64_t *kept = work->stack;
    size_t path = work->from.path++, start = 0, end = 0;
    for (size_t last = work->from.corner + work->geometry->paths.sizes[path]; work->from.corner < last;) {
        size_t corner = work->from.corner++;
        if (ring && end >= 2 && vertices[kept[2 * end - 4]] == vertices[corner])
            end--;
        else if (end == 0 || vertices[kept[2 * end - 2]] != vertices[corner])
            kept[2 * end++] = corner;
        kept[2 * end - 1] = corner;
    }
    while (ring && end - start >= 3) {
        bool closed_twice = vertices[kept[2 * end - 2]] == vertices[kept[2 * start]];
        bool spike_at_start = vertices[kept[2 * end - 2]] == vertices[kept[2 * start + 2]];
        bool spike_at_end = vertices[kept[2 * end - 4]] == vertices[kept[2 * start]];
        if (!closed_twice && !spike_at_start && !spike_at_end)
            break;
        start += !closed_twice && spike_at_start;
        end--;
    }
    if (end - start < (ring ? 3 : 2))
        return false;
    for (size_t i = start; i < end; i++)
        move_corner(work, kept[2 * i], kept[2 * i + 1]);
    move_choices(work->geometry, path, work->to.path, true);
    work->geometry->paths.sizes[work->to.path++] = (uint32_t)(end - start);
    return true;
}

static bool clean_face(cleaner *work) {
    cw_geometry *geometry = work->geometry;
    place before = work->to;
    size_t face = work->from.face++;
    bool stays =
        geometry->faces.sizes[face] > 0 && (!geometry->face_terms || geometry->face_terms[face] != CW_NONE);
    for (size_t ring = 0; ring < geometry->faces.sizes[face]; ring++)
        stays &= clean_path(work, true) || ring > 0;
    if (!stays) {
        work->to = before;
        return false;
    }
    move_choices(geometry, face, work->to.face, false);
    if (geometry->face_terms)
        geometry->face_terms[work->to.face] = geometry->face_terms[face];
    if (geometry->face_is_first)
        geometry->face_is_first[work->to.face] = geometry->face_is_first[face];
    geometry->faces.sizes[work->to.face++] = (uint32_t)(work->to.path - before.path);
    return true;
}

static bool clean_shell(cleaner *work) {
    uint32_t *sizes = work->geometry->shells.sizes, kept = 0;
    for (size_t faces = sizes[work->from.shell++]; faces > 0; faces--)
        kept += clean_face(work);
    if (kept)
        sizes[work->to.shell++] = kept;
    return kept > 0;
}

static void clean_solid(cleaner *work) {
    cw_geometry *geometry = work->geometry;
    place before = work->to;
    size_t solid = work->from.solid++;
    bool stays = geometry->solids.sizes[solid] > 0 &&
                 (!geometry->solid_terms || geometry->solid_terms[solid] != CW_NONE);
    for (size_t shell = 0; shell < geometry->solids.sizes[solid]; shell++)
        stays &= clean_shell(work) || shell > 0;
    if (!stays) {
        work->to = before;
        return;
    }
    if (geometry->solid_terms)
        geometry->solid_terms[work->to.solid] = geometry->solid_terms[solid];
    geometry->solids.sizes[work->to.solid++] = (uint32_t)(work->to.shell - before.shell);
}

bool cw_geometry_clean(cw_geometry *geometry, cw_words *stack) {
    if (geometry->kind == CW_POINTS)
        return true;
    size_t longest = 0;
    for (size_t i = 0; i < geometry->paths.count; i++)
        longest = CW_MAX(longest, geometry->paths.sizes[i]);
    CW_TRY(cw_resize(stack, 2 * longest));
    cleaner work = {geometry, .stack = stack->items};
    while (work.from.solid < geometry->solids.count)
        clean_solid(&work);
    while (work.from.face < geometry->faces.count)
        clean_face(&work);
    while (work.from.path < geometry->paths.count)
        clean_path(&work, false);
    geometry->corner_count = work.to.corner;
    geometry->paths.count = work.to.path;
    geometry->faces.count = work.to.face;
    geometry->shells.count = work.to.shell;
    geometry->solids.count = work.to.solid;
    return true;
}
