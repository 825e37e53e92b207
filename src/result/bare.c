#include "result/bare.h"

#include "model/record.h"
#include "result/complex.h"
#include "result/faces.h"

typedef struct {
    uint64_t dimension, cell, source;
} bare_cell;

typedef struct {
    cw_words bounds; /* for each bare source, its first cell and the end of its cells */
    cw_words sources;
    uint64_t dimension;
    size_t next;
    bool any; /* on any rank */
    cw_column *cells;
} bare_search;

static void free_search(bare_search *search) {
    cw_free(search->bounds.items);
    cw_free(search->sources.items);
}

static bool note_source(void *context, uint64_t number, const cw_source *source) {
    bare_search *search = context;
    uint64_t first = source->first[search->dimension],
             bounds[2] = {first, first + source->count[search->dimension]};
    search->any |= source->bare && bounds[1] > first;
    return !source->bare || source->elsewhere || bounds[1] == first ||
           (cw_append(&search->bounds, bounds, 2) && cw_push(&search->sources, number));
}

static bool pass_first_members(void *context, uint64_t first, size_t count, uint64_t *members) {
    bare_search *search = context;
    for (uint64_t *bounds = search->bounds.items;
         search->next < search->bounds.count && bounds[search->next] <= members[count - 1]; search->next++)
        bounds[search->next] = first + cw_lower_bound(members, count, bounds[search->next]);
    return true;
}

/* Classes are numbered in the order of their first members, so a range of cells founds a range of classes. */
static bool bound_classes(const cw_store *store, const cw_cells *cells, bare_search *search) {
    search->next = 0;
    CW_TRY(cw_view_scan(&cells->first.view, &store->space, 0, cw_rows(&cells->first), pass_first_members,
                        search));
    for (; search->next < search->bounds.count; search->next++)
        search->bounds.items[search->next] = cw_rows(&cells->first);
    return true;
}

static bool bound_final_cells(const cw_store *store, unsigned dimension, bare_search *search) {
    CW_TRY(bound_classes(store, &store->merged[dimension], search));
    if (dimension == 0 || !store->manifest.is_split)
        return true;
    for (size_t i = 0; dimension == 1 && i < search->bounds.count; i++) {
        uint64_t *bound = &search->bounds.items[i];
        CW_TRY(*bound == 0 || cw_column_read(&store->segment_ends, *bound - 1, 1, bound));
    }
    return bound_classes(store, &store->split[dimension], search);
}

static bool keep_if_bare(void *context, uint64_t first, size_t count, uint64_t *cells) {
    (void)first;
    bare_search *search = context;
    CW_AUTO CW_ARRAY(bare_cell) kept = {0};
    for (size_t i = 0; i < count; i++) {
        while (search->next < search->bounds.count && search->bounds.items[search->next] <= cells[i])
            search->next++;
        if (search->next % 2)
            CW_TRY(cw_push(
                &kept, (bare_cell){search->dimension, cells[i], search->sources.items[search->next / 2]}));
    }
    return cw_column_append(search->cells, kept.count, kept.items);
}

static bool count_up(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    (void)view;
    for (size_t i = 0; i < count; i++)
        rows[i] = first + i;
    return true;
}

static bool list_dimension(cw_store *store, unsigned dimension, cw_column *cells) {
    CW_SCOPED(free_search) bare_search search = {.dimension = dimension, .cells = cells};
    CW_AUTO_COLUMN unbound = {0};
    CW_TRY(cw_sources_scan(store, 0, cw_list_count(&store->sources), note_source, &search));
    if (!search.any)
        return true;
    if (dimension == CW_SOLIDS && store->space.team)
        return cw_fail("solids without features are not distributed over ranks; write a complex "
                       "directory, or use plain cellweld");
    CW_TRY(bound_final_cells(store, dimension, &search) &&
           (dimension == CW_SOLIDS || cw_free_cells(store, dimension, &unbound)));
    const cw_view all = {cw_result_count(store, dimension), 1, count_up},
                  *candidates = dimension == CW_SOLIDS ? &all : &unbound.view;
    search.next = 0;
    return cw_view_scan(candidates, &store->space, 0, candidates->rows, keep_if_bare, &search);
}

bool cw_list_bare_cells(cw_store *store, cw_column *cells, uint64_t ends[4]) {
    CW_TRY(cw_column_open_scratch(cells, &store->space, CW_INTEGERS(3)));
    for (unsigned dimension = CW_SOLIDS + 1; dimension-- > 0;) {
        CW_TRY(dimension > cw_store_dimension(store) || list_dimension(store, dimension, cells));
        *ends++ = cw_rows(cells);
    }
    return cw_column_flush(cells);
}

/* Points and edges: a path of one corner or of two. */
static bool shape_paths(cw_store *store, const uint64_t *cells, size_t count, cw_arena *arena,
                        cw_geometry *geometries) {
    size_t size = geometries->kind + 1;
    uint64_t *corners = cw_arena_array(arena, uint64_t, size * count),
             *rows = cw_arena_array(arena, uint64_t, 4 * size * count);
    uint32_t *sizes = cw_arena_copy(arena, &(uint32_t){(uint32_t)size}, sizeof *sizes);
    CW_TRY(corners && rows && sizes);
    for (size_t i = 0; i < count; i++)
        corners[i] = cw_result_share(store, 0).first + cells[i];
    CW_TRY(size == 1 ||
           cw_gather(&store->space, &cw_result(store, 1)->chains.items.view, cells, count, 0, corners));
    CW_TRY(cw_gather(&store->space, cw_all_positions(store), corners, size * count, 0, rows));
    double *points = cw_drop_shifts(rows, size * count);
    for (size_t i = 0; i < count; i++) {
        geometries[i].paths = (cw_level){1, sizes};
        geometries[i].corner_count = size;
        geometries[i].corners = corners + size * i;
        geometries[i].points = points + 3 * size * i;
    }
    return true;
}

/* Moves the polygons of these faces from the front of `rest` to `geometry`. */
static void take_polygons(cw_geometry *rest, const uint64_t *terms, size_t count, cw_geometry *geometry) {
    geometry->paths.sizes = rest->paths.sizes;
    geometry->faces.sizes = rest->faces.sizes;
    geometry->corners = rest->corners;
    geometry->points = rest->points;
    geometry->face_terms = rest->face_terms;
    geometry->face_is_first = rest->face_is_first;
    for (size_t i = 0; i < count; i++) {
        for (; rest->faces.count && *rest->face_terms == terms[i];
             rest->faces.count--, rest->face_terms++, rest->face_is_first++) {
            geometry->faces.count++;
            for (size_t rings = *rest->faces.sizes++; rings > 0; rings--, geometry->paths.count++)
                geometry->corner_count += *rest->paths.sizes++;
        }
    }
    rest->corners += geometry->corner_count;
    rest->points += 3 * geometry->corner_count;
}

static bool shape_polygons(cw_store *store, const uint64_t *cells, size_t count, cw_arena *arena,
                           cw_geometry *geometries) {
    CW_AUTO_BATCH faces = {0};
    bool solids = geometries->kind == CW_SOLIDS;
    CW_TRY(!solids || cw_gather_lists(&store->space, &cw_result(store, 3)->chains, cells, count, &faces));
    for (size_t i = 0; !solids && i < count; i++)
        CW_TRY(cw_push(&faces.items, cw_term(cells[i], false)) && cw_list_close(&faces));
    cw_geometry rest;
    CW_TRY(cw_faces_gather(store, faces.items.items, faces.items.count, arena, &rest));
    CW_TRY(rest.face_is_first = cw_arena_array(arena, bool, rest.faces.count));
    memset(rest.face_is_first, true, rest.faces.count * sizeof(bool));
    for (size_t i = 0; i < count; i++) {
        cw_geometry *geometry = &geometries[i];
        take_polygons(&rest, cw_list_items(&faces, i), cw_list_size(&faces, i), geometry);
        geometry->form = !solids && geometry->faces.count > 1 ? CW_MULTI : CW_SINGLE;
        if (!solids)
            continue;
        uint32_t *sizes =
            cw_arena_copy(arena, (uint32_t[]){(uint32_t)geometry->faces.count, 1}, 2 * sizeof *sizes);
        CW_TRY(sizes && (geometry->solid_terms =
                             cw_arena_copy(arena, &(uint64_t){cw_term(cells[i], false)}, sizeof(uint64_t))));
        geometry->shells = (cw_level){1, sizes};
        geometry->solids = (cw_level){1, sizes + 1};
    }
    return true;
}

bool cw_fill_bare_batch(cw_store *store, const cw_column *cells, uint64_t first, size_t count,
                        cw_feature_batch *batch) {
    cw_arena *arena = &batch->arena;
    cw_arena_clear(arena);
    bare_cell *rows = cw_arena_array(arena, bare_cell, count);
    uint64_t *numbers = cw_arena_array(arena, uint64_t, count);
    cw_geometry *geometries = cw_arena_array(arena, cw_geometry, count);
    CW_TRY(rows && numbers && geometries && (batch->features = cw_arena_array(arena, cw_feature, count)));
    CW_TRY(cw_column_read(cells, first, count, rows) && cw_resize(&batch->families, count));
    for (size_t start = 0, end = 0; start < count; start = end) {
        for (; end < count && rows[end].dimension == rows[start].dimension; end++) {
            numbers[end] = rows[end].cell;
            geometries[end] = (cw_geometry){.kind = (cw_geometry_kind)rows[end].dimension};
        }
        CW_TRY((rows[start].dimension < CW_SURFACES ? shape_paths : shape_polygons)(
            store, numbers + start, end - start, arena, geometries + start));
    }
    for (size_t i = 0; i < count; i++) {
        batch->features[i] =
            (cw_feature){.geometry_count = geometries[i].corner_count > 0,
                         .geometries = &geometries[i],
                         .place = cw_result_share(store, geometries[i].kind).first + rows[i].cell + 1,
                         .number = CW_NONE,
                         .source = rows[i].source};
        batch->families.items[i] = (cw_family){1, &batch->features[i]};
    }
    return true;
}
