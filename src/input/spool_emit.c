/* Adds the selected features to the store: the vertices in use, the cells in the order of the file, and
 * the records family by family. Vertices that only dropped features use must not reach the merge, so the
 * others are marked and numbered anew. That costs a scatter and a join of the corners, and the records
 * cost one sort. */
#include "external/ordinals.h"
#include "input/spool_parts.h"
#include "model/family.h"
#include "model/revision.h"
#include "json/feature.h"

enum { PARTS_FOR_RECORDS = 2 }; /* of the available memory */
enum { RECENT_CORNERS = 1024 };

typedef struct {
    cw_spool *spool;
    bool keeps_all_points;
    cw_scatter used;
    cw_ordinals ordinals;
    cw_join vertices; /* from corners to rows of `ordinals` */
    cw_sorter *records;
    cw_chunk chunk;        /* for the steps that run in order */
    cw_chunk new_geometry; /* the vertices and cells that a recipe has made */
} emission;

static void close_emission(emission *all) {
    cw_scatter_close(&all->used);
    cw_join_close(&all->vertices);
    cw_ordinals_close(&all->ordinals);
    cw_sorter_close(&all->records);
    cw_chunk_free(&all->chunk);
    cw_chunk_free(&all->new_geometry);
}

static bool mark_used(void *context, cw_job *job, cw_list_batch *corners) {
    const emission *all = context;
    cw_lane *lane = cw_bins_lane(all->used.bins, job->worker);
    CW_AUTO cw_words dropped = {0};
    uint64_t recent[RECENT_CORNERS]; /* most corners repeat one from just before */
    memset(recent, 0xFF, sizeof recent);
    CW_TRY(cw_spool_load_dropped(all->spool, corners, &dropped));
    for (size_t list = 0; list < corners->ends.count; list++) {
        for (size_t i = 0; dropped.items[list] == CW_NONE && i < cw_list_size(corners, list); i++) {
            uint64_t corner = cw_list_items(corners, list)[i];
            uint64_t *seen = &recent[corner % CW_LENGTH(recent)];
            if (*seen != corner)
                CW_TRY(cw_scatter_put(&all->used, lane, corner, 0));
            *seen = corner;
        }
    }
    return true;
}

/* `marks` has 0 for each point to add, or is NULL for all. */
static bool add_points(emission *all, uint64_t first, uint64_t end, const uint64_t *marks) {
    const cw_spool *spool = all->spool;
    CW_AUTO cw_words rows = {0};
    for (uint64_t start = first, step = cw_chunk_rows(spool->space); start < end; start += step) {
        size_t count = CW_MIN(step, end - start);
        size_t kept = 0;
        CW_TRY(cw_view_load(&spool->lookups[CW_LOOKUP_POINTS].view, start, count, &rows));
        for (size_t i = 0; i < count; i++)
            if (!marks || marks[start - first + i] == 0)
                memmove(rows.items + 3 * kept++, rows.items + 3 * i, 3 * sizeof(double));
        cw_spool_scale(spool, (double *)rows.items, kept);
        CW_TRY(cw_chunk_add_points(&all->chunk, (double *)rows.items, kept));
        CW_TRY(cw_chunk_store(&all->chunk, NULL));
    }
    return true;
}

static bool add_used_points(void *context, cw_range range, uint64_t *marks) {
    emission *all = context;
    CW_TRY(cw_gate_enter(range.job, 0));
    CW_TRY(cw_ordinals_add(&all->ordinals, marks, cw_range_size(range), 0));
    CW_TRY(add_points(all, range.first, range.end, marks));
    cw_gate_leave(range.job, 0);
    return true;
}

static bool add_vertices(emission *all) {
    const cw_spool *spool = all->spool;
    const cw_lists *corners = &spool->chosen[CW_CHOSEN_CORNERS];
    uint64_t count = cw_rows(&spool->lookups[CW_LOOKUP_POINTS]);
    if (all->keeps_all_points)
        return add_points(all, 0, count, NULL);
    CW_TRY(cw_scatter_open(&all->used, spool->space, count, 1, cw_item_count(corners)));
    CW_TRY(cw_spool_walk(spool, corners, 1, spool->space->threads, mark_used, all));
    CW_TRY(cw_ordinals_open(&all->ordinals, spool->space));
    CW_TRY(cw_scatter_each(&all->used, add_used_points, all));
    cw_scatter_close(&all->used);
    CW_TRY(cw_ordinals_finish(&all->ordinals));
    return cw_join_open(&all->vertices, spool->space, &corners->items.view, 0, CW_ORDINAL_SHIFT,
                        &all->ordinals.table.view);
}

typedef struct {
    cw_chunk chunk;
    CW_ARRAY(cw_feature) features;
    cw_words dropped, roots, ordinals;
    cw_reals blank; /* in place of points that decide nothing */
    cw_arena arena;
    cw_text bytes;
} batch_emission;

static void free_batch_emission(batch_emission *batch) {
    cw_chunk_free(&batch->chunk);
    cw_free(batch->features.items);
    cw_free(batch->dropped.items);
    cw_free(batch->roots.items);
    cw_free(batch->ordinals.items);
    cw_free(batch->blank.items);
    cw_arena_free(&batch->arena);
    cw_free(batch->bytes.items);
}

static bool renumber_corners(const emission *all, batch_emission *batch, cw_list_batch *corners) {
    cw_words *indices = &corners->items;
    if (all->keeps_all_points || indices->count == 0)
        return true;
    CW_TRY(
        cw_join_load(&all->vertices, corners->first_item, indices->count, indices->items, &batch->ordinals));
    for (size_t i = 0; i < indices->count; i++)
        indices->items[i] = cw_ordinal(((cw_ordinal_row *)batch->ordinals.items)[i], indices->items[i]);
    return true;
}

static bool add_cells_of(batch_emission *batch, const cw_list_batch *lists, size_t index) {
    cw_feature *feature = &batch->features.items[index];
    cw_spool_label label;
    CW_TRY(cw_spool_unpack(cw_list_bytes(&lists[CW_CHOSEN_RECORDS], index), &batch->arena, &label, feature));
    if (batch->dropped.items[index] != CW_NONE)
        feature->geometry_count = 0;
    uint64_t *corners = cw_list_items(&lists[CW_CHOSEN_CORNERS], index);
    double *points = (double *)cw_list_items(&lists[CW_CHOSEN_POINTS], index);
    CW_TRY(cw_resize(&batch->blank, 3 * label.corner_count));
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_LOOSE)
            continue;
        geometry->corners = corners;
        geometry->points = cw_spool_needs_points(geometry) ? points : batch->blank.items;
        corners += geometry->corner_count;
        points += cw_spool_needs_points(geometry) ? 3 * geometry->corner_count : 0;
    }
    return cw_chunk_add_cells(&batch->chunk, feature);
}

/* Once the chunk is stored, its cells have their numbers in the source. */
static bool sort_record(const emission *all, batch_emission *batch, const cw_list_batch *lists,
                        size_t index) {
    cw_feature *feature = &batch->features.items[index];
    for (unsigned dimension = 1; dimension <= 3; dimension++)
        feature->first_cell[dimension - 1] +=
            batch->chunk.cells[dimension].first - all->spool->import->source.first[dimension];
    cw_spool_pack(&batch->bytes, (cw_spool_label){.keep = batch->dropped.items[index] == CW_NONE}, feature);
    const cw_list_batch *corners = &lists[CW_CHOSEN_CORNERS];
    if (feature->geometry_count)
        cw_put_bytes(&batch->bytes, cw_list_items(corners, index),
                     cw_list_size(corners, index) * sizeof(uint64_t));
    CW_TRY(!batch->bytes.failed);
    return cw_sorter_add(all->records, batch->roots.items[index], lists->first + index, batch->bytes.items,
                         batch->bytes.count);
}

static bool add_cells(void *context, cw_job *job, cw_list_batch *lists) {
    const emission *all = context;
    CW_SCOPED(free_batch_emission) batch_emission batch = {.chunk.import = all->spool->import};
    CW_TRY(cw_spool_load_dropped(all->spool, lists, &batch.dropped));
    CW_TRY(cw_spool_load_roots(all->spool, lists, &batch.roots));
    CW_TRY(renumber_corners(all, &batch, &lists[CW_CHOSEN_CORNERS]));
    CW_TRY(cw_resize(&batch.features, lists->ends.count));
    for (size_t i = 0; i < lists->ends.count; i++)
        CW_TRY(add_cells_of(&batch, lists, i));
    CW_TRY(cw_chunk_store(&batch.chunk, job));
    for (size_t i = 0; i < lists->ends.count; i++)
        CW_TRY(sort_record(all, &batch, lists, i));
    return true;
}

/* Records count within the source, and nothing else adds cells by now. So their numbers are known before they
 * are stored. */
static bool add_new_geometry(emission *all, cw_feature *feature) {
    const cw_import *import = all->spool->import;
    uint64_t stored[CW_SOLIDS + 1];
    for (unsigned dimension = 0; dimension <= CW_SOLIDS; dimension++)
        stored[dimension] = cw_input_count(import->store, dimension) - import->source.first[dimension];
    CW_TRY(cw_chunk_add_own_vertices(&all->new_geometry, feature));
    CW_TRY(cw_chunk_add_cells(&all->new_geometry, feature));
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        feature->first_cell[dimension - 1] += stored[dimension];
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        for (size_t corner = 0; geometry->role != CW_LOOSE && corner < geometry->corner_count; corner++)
            geometry->corners[corner] += stored[0];
    }
    return true;
}

static bool revise_family(emission *all, cw_family family, cw_arena *arena) {
    for (size_t i = 0; i < family.count; i++) {
        CW_TRY(cw_feature_revise(&family.features[i], arena));
        if (cw_revises(family.features[i].revision, CW_REVISES_GEOMETRY))
            CW_TRY(add_new_geometry(all, &family.features[i]));
    }
    CW_TRY(cw_json_drop_revised_extents(family, arena));
    CW_TRY(cw_family_revise_ids(family, arena));
    return !cw_chunk_is_full(&all->new_geometry) || cw_chunk_store(&all->new_geometry, NULL);
}

static bool add_records(void *context, cw_spool_family *members) {
    emission *all = context;
    cw_family family = {.count = members->features.count, .features = members->features.items};
    if (all->spool->dropped.database)
        CW_TRY(cw_family_prune(&family, members->keep.items, &members->arena));
    CW_TRY(revise_family(all, family, &members->arena));
    for (size_t i = 0; i < family.count; i++)
        CW_TRY(cw_chunk_add_record(&all->chunk, &family.features[i], i > 0));
    return !cw_chunk_is_full(&all->chunk) || cw_chunk_store(&all->chunk, NULL);
}

bool cw_spool_emit(cw_spool *spool) {
    CW_SCOPED(close_emission)
    emission all = {.spool = spool,
                    .keeps_all_points = spool->options.keep_unused && !spool->dropped.database &&
                                        !spool->import->has_new_geometry,
                    .chunk.import = spool->import,
                    .new_geometry.import = spool->import};
    CW_TRY(add_vertices(&all));
    all.records = cw_sorter_open(spool->space, PARTS_FOR_RECORDS);
    CW_TRY(all.records);
    CW_TRY(cw_spool_walk(spool, spool->chosen, CW_CHOSEN_LISTS, spool->space->threads, add_cells, &all));
    cw_join_close(&all.vertices);
    for (size_t i = 0; i < CW_CHOSEN_LISTS; i++)
        cw_lists_close(&spool->chosen[i]);
    CW_TRY(cw_spool_each_family(all.records, true, add_records, &all));
    CW_TRY(cw_chunk_store(&all.new_geometry, NULL));
    return cw_chunk_store(&all.chunk, NULL);
}
