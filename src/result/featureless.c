/* Finds the cells of meshes and complex directories that stand on their own, and shapes them as features.
 *
 * Cells are numbered in the order of their first members, so the input cells of a source found one run of the
 * result's cells. A pass over the first members gives those runs, and no cell needs a mark of its source.
 * Only where sources are written apart does each need its own cells, which then take a sort. */
#include "result/featureless.h"

#include "catalogue/sources.h"
#include "external/sorter.h"
#include "result/complex.h"
#include "result/faces.h"
#include "result/map.h"
#include "result/new_cells.h"

/* A row of the list. */
typedef struct {
    uint64_t dimension, term, source;
} featureless_cell;

typedef struct {
    unsigned dimension;
    cw_words bounds; /* for each featureless source of this rank, its first cell and the end of its cells */
    cw_words sources;
    bool any_on_any_rank;
    bool skips_highest; /* leaves out the sources that have no higher dimension */
    size_t next_bound;
    cw_column *list;
} source_runs;

static void free_runs(source_runs *runs) {
    cw_free(runs->bounds.items);
    cw_free(runs->sources.items);
}

/* Of those that a feature can have. */
static unsigned highest_dimension(const cw_source *source) {
    unsigned dimension = CW_SOLIDS;
    while (dimension > 0 && source->count[dimension] == 0)
        dimension--;
    return dimension;
}

static bool note_source(void *context, uint64_t number, const cw_source *source) {
    source_runs *runs = context;
    uint64_t first = source->first[runs->dimension];
    uint64_t bounds[2] = {first, first + source->count[runs->dimension]};
    if (!source->featureless || bounds[0] == bounds[1])
        return true;
    if (runs->skips_highest && highest_dimension(source) == runs->dimension)
        return true;
    runs->any_on_any_rank = true;
    if (source->elsewhere)
        return true;
    CW_TRY(cw_append(&runs->bounds, bounds, 2));
    return cw_push(&runs->sources, number);
}

static bool pass_first_members(void *context, uint64_t first, size_t count, uint64_t *members) {
    source_runs *runs = context;
    for (; runs->next_bound < runs->bounds.count; runs->next_bound++) {
        uint64_t *bound = &runs->bounds.items[runs->next_bound];
        if (*bound > members[count - 1])
            break;
        *bound = first + cw_lower_bound(members, count, *bound);
    }
    return true;
}

static bool find_runs(const cw_store *store, source_runs *runs) {
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), note_source, runs));
    if (runs->bounds.count == 0)
        return true;
    cw_first_member_view members = cw_first_members_of(cw_result(store), runs->dimension);
    CW_TRY(
        cw_view_scan(&members.view, cw_store_space(store), 0, members.view.rows, pass_first_members, runs));
    for (; runs->next_bound < runs->bounds.count; runs->next_bound++)
        runs->bounds.items[runs->next_bound] = members.view.rows;
    return true;
}

bool cw_featureless_runs(const cw_store *store, unsigned dimension, cw_intervals *cells) {
    CW_SCOPED(free_runs) source_runs runs = {.dimension = dimension};
    CW_TRY(find_runs(store, &runs));
    for (size_t i = 0; i < runs.bounds.count; i += 2)
        CW_TRY(
            cw_intervals_add(cells, runs.bounds.items[i], runs.bounds.items[i + 1] - runs.bounds.items[i]));
    return true;
}

static bool list_if_in_run(void *context, uint64_t first, size_t count, uint64_t *cells) {
    (void)first;
    source_runs *runs = context;
    CW_AUTO_ARRAY(featureless_cell) kept = {0};
    for (size_t i = 0; i < count; i++) {
        while (runs->next_bound < runs->bounds.count && runs->bounds.items[runs->next_bound] <= cells[i])
            runs->next_bound++;
        bool is_in_run = runs->next_bound % 2 == 1;
        if (!is_in_run)
            continue;
        uint64_t source = runs->sources.items[runs->next_bound / 2];
        CW_TRY(cw_push(&kept, (featureless_cell){.dimension = runs->dimension,
                                                 .term = cw_term(cells[i], false),
                                                 .source = source}));
    }
    return cw_column_append(runs->list, kept.count, kept.items);
}

static bool count_up(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    (void)view;
    for (size_t i = 0; i < count; i++)
        rows[i] = first + i;
    return true;
}

static bool list_dimension(const cw_store *store, unsigned dimension, bool skips_highest, cw_column *list) {
    const cw_complex *result = cw_result(store);
    CW_SCOPED(free_runs)
    source_runs runs = {.dimension = dimension, .skips_highest = skips_highest, .list = list};
    CW_TRY(find_runs(store, &runs));
    if (!runs.any_on_any_rank)
        return true;
    if (dimension == CW_SOLIDS && cw_store_team(store))
        return cw_fail("solids without features are not distributed over ranks; write a complex "
                       "directory, or use plain cellweld");

    /* A solid stands on its own even if it bounds a higher cell, since no feature can stand for that. */
    const cw_view all = {.rows = cw_cell_count(result, dimension), .fields = 1, .read = count_up};
    CW_AUTO_COLUMN maximal = {0};
    if (dimension == CW_LINES && cw_cuts_cells(result, CW_SURFACES))
        CW_TRY(cw_list_segments_of_lines(result, &maximal));
    else if (dimension < CW_SOLIDS)
        CW_TRY(cw_list_maximal_cells(result, dimension, &maximal));
    const cw_view *candidates = dimension < CW_SOLIDS ? &maximal.view : &all;
    runs.next_bound = 0;
    return cw_view_scan(candidates, result->space, 0, candidates->rows, list_if_in_run, &runs);
}

typedef struct {
    const cw_store *store;
    cw_grouping groups;
    unsigned dimension;
    cw_sorter *sorter; /* of featureless_cell, by group and cell */
} own_cells;

static bool sort_own_cells(void *context, uint64_t number, const cw_source *source) {
    const own_cells *own = context;
    unsigned dimension = own->dimension;
    if (!source->featureless || highest_dimension(source) != dimension)
        return true;
    uint64_t group = cw_group_of(own->groups, number, cw_layer_of_source(own->groups.layers, number));
    size_t most = cw_chunk_rows(cw_store_space(own->store));
    CW_SCOPED(cw_images_free) cw_images images = {0};
    for (uint64_t done = 0; done < source->count[dimension]; done += most) {
        CW_TRY(cw_map_run(cw_result(own->store), dimension, source->first[dimension] + done,
                          CW_MIN(source->count[dimension] - done, most), &images));
        const cw_words *terms = &images.chains.items;
        for (size_t i = 0; i < terms->count; i++) {
            featureless_cell row = {.dimension = dimension, .term = terms->items[i], .source = number};
            CW_TRY(cw_sorter_add(own->sorter, group, cw_term_cell(row.term), &row, sizeof row));
        }
    }
    return true;
}

/* What the cells of this dimension have become, of the sources that have no higher one. */
static bool list_own_cells(const cw_store *store, cw_grouping groups, unsigned dimension, cw_column *list) {
    enum { SORTER_PARTS = 4 };
    CW_AUTO_SORTER *sorter = cw_sorter_open(cw_store_space(store), SORTER_PARTS);
    CW_TRY(sorter);
    own_cells own = {.store = store, .groups = groups, .dimension = dimension, .sorter = sorter};
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), sort_own_cells, &own));

    CW_AUTO_ARRAY(featureless_cell) rows = {0};
    for (cw_sorted next, last = {0};; last = next) {
        CW_TRY(cw_sorter_next(sorter, &next));
        if (!next.found || rows.count >= cw_chunk_rows(cw_store_space(store))) {
            CW_TRY(cw_column_append(list, rows.count, rows.items));
            rows.count = 0;
        }
        if (!next.found)
            return true;
        bool is_duplicate = last.found && last.major == next.major && last.minor == next.minor;
        CW_TRY(is_duplicate || cw_append(&rows, next.data, 1));
    }
}

bool cw_list_featureless_cells(const cw_store *store, const cw_grouping *groups, cw_column *cells,
                               uint64_t ends[4]) {
    CW_TRY(cw_column_open_scratch(cells, cw_store_space(store),
                                  CW_INTEGERS(sizeof(featureless_cell) / sizeof(uint64_t))));
    for (unsigned dimension = CW_SOLIDS + 1; dimension-- > 0;) {
        bool has_any = dimension <= cw_store_dimension(store);
        if (has_any)
            CW_TRY(list_dimension(store, dimension, groups != NULL, cells));
        if (has_any && groups)
            CW_TRY(list_own_cells(store, *groups, dimension, cells));
        *ends++ = cw_rows(cells);
    }
    return cw_column_flush(cells);
}

/* Points and edges: a path of one corner or of two. */
static bool shape_paths(const cw_complex *complex, const featureless_cell *listed, const uint64_t *cells,
                        size_t count, cw_arena *arena, cw_geometry *geometries) {
    size_t size = geometries->kind + 1;
    uint64_t *corners = cw_arena_array(arena, uint64_t, size * count),
             *rows = cw_arena_array(arena, uint64_t, 4 * size * count);
    uint32_t *sizes = cw_arena_copy(arena, &(uint32_t){(uint32_t)size}, sizeof *sizes);
    CW_TRY(corners && rows && sizes);
    for (size_t i = 0; i < count; i++)
        corners[i] = cw_cell_share(complex, 0).first + cells[i];
    CW_TRY(size == 1 ||
           cw_gather(complex->space, &complex->cells[1].chains.items.view, cells, count, 0, corners));
    for (size_t i = 0; size == 2 && i < count; i++) {
        uint64_t *ends = corners + 2 * i;
        uint64_t from = ends[0];
        if (cw_term_is_negative(listed[i].term)) {
            ends[0] = ends[1];
            ends[1] = from;
        }
    }
    CW_TRY(cw_gather(complex->space, cw_all_positions(complex), corners, size * count, 0, rows));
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

static bool shape_polygons(const cw_complex *complex, const featureless_cell *listed, const uint64_t *cells,
                           size_t count, cw_warnings *warnings, cw_arena *arena, cw_geometry *geometries) {
    CW_AUTO_BATCH faces = {0};
    bool solids = geometries->kind == CW_SOLIDS;
    CW_TRY(!solids || cw_gather_lists(complex->space, &complex->cells[3].chains, cells, count, &faces));
    for (size_t i = 0; !solids && i < count; i++)
        CW_TRY(cw_push(&faces.items, cw_term(cells[i], false)) && cw_list_close(&faces));
    for (size_t i = 0; i < count; i++) {
        uint64_t *terms = cw_list_items(&faces, i);
        for (size_t k = 0; k < cw_list_size(&faces, i); k++)
            terms[k] = cw_term_negated_if(terms[k], cw_term_is_negative(listed[i].term));
    }
    cw_geometry rest;
    CW_TRY(cw_faces_gather(complex, faces.items.items, faces.items.count, warnings, arena, &rest));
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
        CW_TRY(sizes && (geometry->solid_terms = cw_arena_copy(arena, &listed[i].term, sizeof(uint64_t))));
        geometry->shells = (cw_level){1, sizes};
        geometry->solids = (cw_level){1, sizes + 1};
    }
    return true;
}

bool cw_fill_featureless_batch(const cw_complex *complex, const cw_column *cells, uint64_t first,
                               size_t count, cw_warnings *warnings, cw_feature_batch *batch) {
    cw_arena *arena = &batch->arena;
    cw_arena_clear(arena);
    featureless_cell *rows = cw_arena_array(arena, featureless_cell, count);
    uint64_t *numbers = cw_arena_array(arena, uint64_t, count);
    cw_geometry *geometries = cw_arena_array(arena, cw_geometry, count);
    CW_TRY(rows && numbers && geometries && (batch->features = cw_arena_array(arena, cw_feature, count)));
    CW_TRY(cw_column_read(cells, first, count, rows) && cw_resize(&batch->families, count));
    for (size_t start = 0, end = 0; start < count; start = end) {
        for (; end < count && rows[end].dimension == rows[start].dimension; end++) {
            numbers[end] = cw_term_cell(rows[end].term);
            geometries[end] = (cw_geometry){.kind = (cw_geometry_kind)rows[end].dimension};
        }
        if (rows[start].dimension < CW_SURFACES)
            CW_TRY(
                shape_paths(complex, rows + start, numbers + start, end - start, arena, geometries + start));
        else
            CW_TRY(shape_polygons(complex, rows + start, numbers + start, end - start, warnings, arena,
                                  geometries + start));
    }
    for (size_t i = 0; i < count; i++) {
        batch->features[i] =
            (cw_feature){.geometry_count = geometries[i].corner_count > 0,
                         .geometries = &geometries[i],
                         .place = cw_cell_share(complex, geometries[i].kind).first + numbers[i] + 1,
                         .number = CW_NONE,
                         .source = rows[i].source};
        batch->families.items[i] = (cw_family){1, &batch->features[i]};
    }
    return true;
}
