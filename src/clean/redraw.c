/* Walks the features beside their figures. A feature whose figures have not changed is copied as it is, so a
 * clean map keeps its coordinates, the starts of its rings and the order of its parts. Every feature keeps
 * its row, and a repeat has no geometry. It costs about what an import does, without the parsing. */
#include "clean/redraw.h"

#include "clean/inherit.h"
#include "input/chunk.h"
#include "model/body.h"
#include "model/winding.h"
#include "planar/validity.h"
#include "result/names.h"

enum { CHUNK_GATE, NAMES_GATE };

typedef struct {
    cw_store *store;
    cw_cleaned_drawings drawings;
    cw_import import;
} redrawing;

typedef struct {
    const redrawing *all;
    unsigned worker;
    cw_arena *arena;
    cw_list_batch polygons, lines; /* the figures of the batch */
    cw_words statuses;
    cw_sketch figure;
    cw_list_batch emptied;
    cw_source_name source;
} batch_redrawing;

static void free_batch_redrawing(batch_redrawing *work) {
    cw_list_batch_free(&work->polygons);
    cw_list_batch_free(&work->lines);
    cw_free(work->statuses.items);
    cw_sketch_free(&work->figure);
    cw_list_batch_free(&work->emptied);
    cw_source_name_free(&work->source);
}

static bool is_own(const cw_geometry *geometry, cw_geometry_kind kind) {
    return geometry->role == CW_OWN && geometry->kind == kind;
}

static bool append_level(cw_level *level, cw_level more, cw_arena *arena) {
    uint32_t *sizes = cw_arena_array(arena, uint32_t, level->count + more.count);
    CW_TRY(sizes);
    for (size_t i = 0; i < level->count + more.count; i++)
        sizes[i] = i < level->count ? level->sizes[i] : more.sizes[i - level->count];
    *level = (cw_level){.count = level->count + more.count, .sizes = sizes};
    return true;
}

/* Only the members of a collection come as several geometries, and those have no traits. */
static bool append_surfaces(cw_geometry *all, const cw_geometry *more, cw_arena *arena) {
    double *points = cw_arena_array(arena, double, 3 * (all->corner_count + more->corner_count));
    CW_TRY(points);
    memcpy(points, all->points, 3 * all->corner_count * sizeof *points);
    memcpy(points + 3 * all->corner_count, more->points, 3 * more->corner_count * sizeof *points);
    all->points = points;
    all->corner_count += more->corner_count;
    all->flat &= more->flat;
    all->trait_count = 0;
    CW_TRY(append_level(&all->paths, more->paths, arena));
    return append_level(&all->faces, more->faces, arena);
}

/* Leaves one geometry of surfaces in the place of the first, and gives it; NULL if there is none. */
static bool gather_surfaces(cw_feature *feature, cw_arena *arena, cw_geometry **gathered) {
    size_t kept = 0;
    *gathered = NULL;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry geometry = feature->geometries[i];
        if (is_own(&geometry, CW_SURFACES) && *gathered) {
            CW_TRY(append_surfaces(*gathered, &geometry, arena));
            continue;
        }
        if (is_own(&geometry, CW_SURFACES))
            *gathered = &feature->geometries[kept];
        feature->geometries[kept++] = geometry;
    }
    feature->geometry_count = kept;
    return true;
}

static bool name_emptied(batch_redrawing *work, const cw_feature *feature, size_t index) {
    CW_AUTO cw_text name = {0};
    CW_TRY(cw_put_feature_name(&name, work->all->store, feature, work->statuses.items[index], &work->source));
    return cw_list_add_bytes(&work->emptied, cw_text_span(&name));
}

static void remove_geometry(cw_feature *feature, cw_geometry *geometry) {
    size_t after = (size_t)(feature->geometries + --feature->geometry_count - geometry);
    memmove(geometry, geometry + 1, after * sizeof *geometry);
}

static bool count_if_invalid(const batch_redrawing *work, uint32_t layer) {
    cw_desk *desk = &work->all->drawings.map->desks[work->worker];
    cw_validity validity;
    CW_TRY(cw_judge_validity(&desk->kernel, &desk->shape, &validity));
    cw_verdict *verdict = cw_fault_log_verdict(work->all->drawings.invalid, work->worker, layer);
    verdict->counts[CW_INVALID_POLYGON] += validity.flaw != CW_VALID;
    return true;
}

static bool redraw_polygons(batch_redrawing *work, cw_feature *feature, size_t index) {
    const cw_map *map = work->all->drawings.map;
    cw_shape *shape = &map->desks[work->worker].shape;
    cw_figure_head head = cw_figure_head_in(&work->polygons, index);
    bool has_changed = head.flags & (CW_FIGURE_WAS_INVALID | CW_FIGURE_REDRAWN);
    if (!has_changed || !work->all->drawings.is_layer_faulty[head.group])
        return true;
    if ((head.flags & CW_FIGURE_WAS_INVALID) && cw_intervals_hold(&map->fixed, feature->number)) {
        CW_TRY(cw_shape_of_feature(feature, shape));
        return count_if_invalid(work, head.group);
    }

    cw_geometry *old;
    CW_TRY(gather_surfaces(feature, work->arena, &old));
    CW_TRY(cw_figure_get(&work->polygons, index, &work->figure));
    CW_TRY(cw_shape_of_figure(&work->figure, shape));
    if (!old || shape->corners.count == 0) {
        if (old)
            remove_geometry(feature, old);
        return name_emptied(work, feature, index);
    }
    CW_TRY(count_if_invalid(work, head.group));

    cw_geometry drawn;
    CW_TRY(cw_geometry_of_shape(shape, work->arena, &drawn));
    if (old->form != CW_SINGLE)
        drawn.form = CW_MULTI;
    if (cw_geometry_looks_down(old))
        cw_geometry_reverse(&drawn);
    CW_TRY(
        cw_geometry_inherit(&drawn, old, cw_ruler_scale(&map->ruler, shape->corners.items[0]), work->arena));
    *old = drawn;
    return true;
}

/* Takes a path of the figure for each side of the geometry. */
static bool redraw_line_geometry(const batch_redrawing *work, cw_geometry *old, const cw_path **next_side) {
    const cw_sketch *figure = &work->figure;
    cw_geometry drawn = {.kind = CW_LINES, .form = old->form, .paths = {.count = old->paths.count}};
    drawn.paths.sizes = cw_arena_array(work->arena, uint32_t, old->paths.count);
    drawn.points = cw_arena_array(work->arena, double, 3 * figure->points.count);
    CW_TRY(drawn.paths.sizes && drawn.points);
    for (size_t path = 0; path < old->paths.count; path++) {
        size_t first_corner = drawn.corner_count;
        for (size_t i = 1; i < old->paths.sizes[path]; i++) {
            cw_path side = *(*next_side)++;
            for (uint32_t point = side.first + (i > 1); point < side.end; point++) {
                cw_xy at = figure->points.items[point];
                memcpy(drawn.points + 3 * drawn.corner_count++, (double[]){at.x, at.y, 0},
                       3 * sizeof(double));
            }
        }
        drawn.paths.sizes[path] = (uint32_t)(drawn.corner_count - first_corner);
    }
    cw_xy scale = cw_ruler_scale(&work->all->drawings.map->ruler, figure->points.items[0]);
    CW_TRY(cw_geometry_inherit(&drawn, old, scale, work->arena));
    *old = drawn;
    return true;
}

static bool redraw_lines(batch_redrawing *work, cw_feature *feature, size_t index) {
    if (work->lines.ends.count == 0 || !(cw_figure_head_in(&work->lines, index).flags & CW_FIGURE_NODED))
        return true;
    CW_TRY(cw_figure_get(&work->lines, index, &work->figure));
    const cw_path *next_side = work->figure.paths.items;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (is_own(&feature->geometries[i], CW_LINES))
            CW_TRY(redraw_line_geometry(work, &feature->geometries[i], &next_side));
    return true;
}

static bool redraw_feature(batch_redrawing *work, cw_feature *feature, size_t index, bool is_repeat) {
    if (is_repeat) {
        feature->geometry_count = 0;
        return true;
    }
    if (feature->has_collapsed)
        return name_emptied(work, feature, index);
    CW_TRY(redraw_polygons(work, feature, index));
    CW_TRY(redraw_lines(work, feature, index));
    for (size_t i = 0; i < feature->geometry_count; i++)
        feature->geometries[i].corners = NULL;
    return true;
}

static bool load_figures(batch_redrawing *work, const cw_feature_batch *batch) {
    const cw_cleaned_drawings *drawings = &work->all->drawings;
    size_t count = batch->entries.count;
    CW_TRY(cw_lists_read(&drawings->map->polygons.figures, batch->first, count, &work->polygons));
    if (drawings->lines->sides.flags & CW_FIGURE_NODED)
        CW_TRY(cw_lists_read(&drawings->lines->sides.figures, batch->first, count, &work->lines));
    return cw_view_load(&cw_store_repeats(work->all->store)->statuses.view, batch->first, count,
                        &work->statuses);
}

static bool redraw_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    redrawing *all = context;
    CW_SCOPED(free_batch_redrawing)
    batch_redrawing work = {.all = all, .worker = job->worker, .arena = &batch->arena};
    CW_AUTO_CHUNK chunk = {.import = &all->import};
    CW_TRY(load_figures(&work, batch));
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        size_t first = (size_t)(family.features - batch->features);
        bool is_repeat = work.statuses.items[first] == CW_FEATURE_REPEAT;
        for (size_t k = 0; k < family.count; k++)
            CW_TRY(redraw_feature(&work, &family.features[k], first + k, is_repeat));
        CW_TRY(cw_chunk_copy_family(&chunk, family));
    }
    CW_TRY(cw_chunk_store(&chunk, job));

    cw_lists *emptied = &cw_store_cleaned_to_change(all->store)->emptied;
    CW_TRY(cw_gate_enter(job, NAMES_GATE));
    cw_lists_reserve(emptied, &work.emptied);
    cw_gate_leave(job, NAMES_GATE);
    return cw_lists_write(emptied, &work.emptied);
}

/* The first cells of a feature, or the counts of all if it is one past the last. Each corner is a vertex. */
static bool find_first_cells(const cw_input_tables *input, uint64_t feature, uint64_t first[CW_SOLIDS + 1]) {
    cw_feature_entry entry;
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        entry.first_cell[dimension - 1] = cw_list_count(&input->cells[dimension]);
    if (feature < cw_rows(&input->feature_index))
        CW_TRY(cw_column_read(&input->feature_index, feature, 1, &entry));
    memcpy(first + 1, entry.first_cell, sizeof entry.first_cell);
    return cw_lists_locate(&input->corners, feature, &first[0]);
}

static bool copy_source(void *tables, uint64_t number, const cw_source *original) {
    (void)number;
    cw_input_tables *input = tables;
    cw_source source = *original;
    uint64_t end[CW_SOLIDS + 1];
    CW_TRY(find_first_cells(input, source.first_feature, source.first));
    CW_TRY(find_first_cells(input, source.first_feature + source.feature_count, end));
    for (unsigned dimension = 0; dimension <= CW_SOLIDS; dimension++)
        source.count[dimension] = end[dimension] - source.first[dimension];
    return cw_source_append(&input->sources, &source);
}

bool cw_redraw_features(cw_store *store, const cw_feature_stream *features, cw_cleaned_drawings drawings) {
    static const cw_import_options plain;
    cw_input_tables *input = &cw_store_cleaned_to_change(store)->input;
    redrawing all = {
        .store = store,
        .drawings = drawings,
        .import = {.store = store, .input = input, .options = &plain, .orientation = CW_ORIENTED}};
    CW_TRY(cw_features_each(features, cw_store_space(store)->threads, redraw_batch, &all));
    CW_TRY(cw_store_flush(store));
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), copy_source, input));
    return cw_store_flush(store);
}
