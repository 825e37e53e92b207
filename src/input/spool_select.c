/* Gives the spooled features what their indices refer to, and applies the import's options to each. A
 * filter or a box has to see real points, which lie anywhere in the lookups; a join for each lookup
 * fetches them in the order of the features. It takes one pass over the features besides. */
#include <inttypes.h>

#include "input/spool_parts.h"
#include "model/revision.h"

/* Indices, with CW_NONE for those past the end of their lookup. */
typedef struct {
    cw_view view;
    const cw_column *indices;
    uint64_t limit;
} bounded_view;

static void bound(uint64_t *indices, size_t count, uint64_t limit) {
    for (size_t i = 0; i < count; i++)
        indices[i] = indices[i] < limit ? indices[i] : CW_NONE;
}

static bool read_bounded(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const bounded_view *bounded = (const bounded_view *)view;
    CW_TRY(cw_column_read(bounded->indices, first, count, rows));
    bound(rows, count, bounded->limit);
    return true;
}

/* The part of the lookups that one batch uses. Numbers have a row for each index of the batch, in order. */
typedef struct {
    const cw_spool *spool;
    const cw_list_batch *lists;
    size_t next[CW_SPOOL_RECORDS]; /* in each list of indices */
    cw_lookups lookups;
    cw_words entry_indices[CW_ENTRY_LISTS];
    cw_list_batch entries[CW_ENTRY_LISTS];
} batch_lookups;

static void free_batch_lookups(batch_lookups *batch) {
    cw_lookups_free(&batch->lookups);
    for (size_t i = 0; i < CW_ENTRY_LISTS; i++) {
        cw_free(batch->entry_indices[i].items);
        cw_list_batch_free(&batch->entries[i]);
    }
}

static bool load_entries(batch_lookups *batch, size_t which) {
    const cw_lists *table = &batch->spool->entries[which];
    const cw_words *given = &batch->lists[CW_SPOOL_MATERIALS + which].items;
    cw_words *indices = &batch->entry_indices[which];
    for (size_t i = 0; i < given->count; i++)
        if (given->items[i] < cw_list_count(table) && (i == 0 || given->items[i] != given->items[i - 1]))
            CW_TRY(cw_push(indices, given->items[i]));
    indices->count = cw_sort_distinct(indices->items, indices->count);
    CW_TRY(
        cw_gather_lists(batch->spool->space, table, indices->items, indices->count, &batch->entries[which]));
    for (size_t i = 0; i < indices->count; i++)
        CW_TRY(cw_push(&batch->lookups.entries[which], cw_list_bytes(&batch->entries[which], i)));
    return true;
}

/* `joins` is NULL for indices that were never spooled. */
static bool load_lookups(batch_lookups *batch, const cw_join *joins) {
    CW_AUTO cw_words keys = {0};
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++) {
        const cw_list_batch *given = &batch->lists[lookup];
        const cw_view *table = &batch->spool->lookups[lookup].view;
        cw_words *rows = (cw_words *)&batch->lookups.rows[lookup];
        keys.count = 0;
        if (given->items.count == 0)
            continue;
        CW_TRY(cw_append(&keys, given->items.items, given->items.count));
        bound(keys.items, keys.count, table->rows);
        if (joins) {
            CW_TRY(cw_join_load(&joins[lookup], given->first_item, keys.count, keys.items, rows));
        } else {
            CW_TRY(cw_resize(rows, keys.count * table->fields));
            CW_TRY(cw_gather(batch->spool->space, table, keys.items, keys.count, CW_PLAIN_KEYS, rows->items));
        }
    }
    return load_entries(batch, CW_MATERIAL_ENTRIES) && load_entries(batch, CW_TEXTURE_ENTRIES);
}

static bool restore_values(batch_lookups *batch, size_t corners, cw_trait *trait, cw_arena *arena) {
    cw_lookup lookup = cw_lookup_of(trait);
    trait->width = cw_lookup_width(lookup);
    size_t value_count = corners * trait->width;
    double *values = cw_arena_array(arena, double, value_count);
    CW_TRY(values);
    for (size_t i = 0; i < corners; i++) {
        size_t position = batch->next[lookup]++;
        uint64_t index = batch->lists[lookup].items.items[position];
        double past_the_end = index == CW_NONE ? NAN : INFINITY;
        values[i * trait->width] =
            index < cw_rows(&batch->spool->lookups[lookup]) ? (double)position : past_the_end;
        if (index != CW_NONE)
            trait->values = values;
    }
    return true;
}

/* Turns the indices into those of the batch's lookups, and looks them up there. */
static bool restore_traits(batch_lookups *batch, cw_geometry *geometry, cw_arena *arena) {
    for (size_t t = 0; t < geometry->trait_count; t++) {
        cw_trait *trait = &geometry->traits[t];
        if (trait->kind >= CW_TEXTURE)
            CW_TRY(restore_values(batch, geometry->corner_count, trait, arena));
        size_t which = cw_entry_list_of(trait);
        size_t list = CW_SPOOL_MATERIALS + which;
        const cw_words *known = &batch->entry_indices[which];
        for (size_t i = 0; cw_has_indexed_entries(trait) && i < cw_choice_count(geometry, trait); i++) {
            uint64_t index = batch->lists[list].items.items[batch->next[list]++];
            trait->choices[i] =
                index == CW_NONE ? -1 : (int32_t)cw_lower_bound(known->items, known->count, index);
        }
    }
    return cw_look_up_traits(&batch->lookups, geometry, arena,
                             cw_store_warnings(batch->spool->import->store));
}

bool cw_spool_resolve_traits(cw_spool *spool, cw_geometry *geometry, cw_arena *arena) {
    CW_AUTO_SPOOL_BATCH indices = {0};
    CW_SCOPED(free_batch_lookups) batch_lookups batch = {.spool = spool, .lists = indices.lists};
    CW_TRY(cw_spool_take_indices(geometry, indices.lists));
    CW_TRY(load_lookups(&batch, NULL));
    for (size_t which = 0; which < CW_ENTRY_LISTS; which++) {
        for (size_t i = 0; i < batch.lookups.entries[which].count; i++) {
            cw_span *entry = &batch.lookups.entries[which].items[i];
            CW_TRY(cw_arena_keep(arena, entry));
        }
    }
    return restore_traits(&batch, geometry, arena);
}

typedef struct {
    cw_spool *spool;
    cw_sorter *outlines;
    bounded_view indices[CW_LOOKUPS];
    cw_join joins[CW_LOOKUPS];
} selection;

typedef struct {
    batch_lookups given;
    cw_chunk chunk; /* only lends its arena */
    cw_list_batch chosen[CW_CHOSEN_LISTS];
    cw_words roots;
    cw_text bytes;
} batch_selection;

static void free_batch_selection(batch_selection *batch) {
    free_batch_lookups(&batch->given);
    cw_chunk_free(&batch->chunk);
    for (size_t i = 0; i < CW_CHOSEN_LISTS; i++)
        cw_list_batch_free(&batch->chosen[i]);
    cw_free(batch->roots.items);
    cw_free(batch->bytes.items);
}

static bool restore_feature(batch_selection *batch, cw_feature *feature) {
    batch_lookups *given = &batch->given;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        geometry->corners = given->lists[CW_SPOOL_CORNERS].items.items + given->next[CW_SPOOL_CORNERS];
        geometry->points = given->lookups.rows[CW_LOOKUP_POINTS].items + 3 * given->next[CW_SPOOL_CORNERS];
        given->next[CW_SPOOL_CORNERS] += geometry->corner_count;
        cw_spool_scale(given->spool, geometry->points, geometry->corner_count);
        CW_TRY(restore_traits(given, geometry, &batch->chunk.arena));
    }
    return true;
}

static bool select_feature(batch_selection *batch, cw_feature *feature, bool *keep) {
    const cw_spool *spool = batch->given.spool;
    bool valid = true;
    for (size_t i = 0; valid && i < feature->geometry_count; i++)
        valid = cw_check_corners(&feature->geometries[i], cw_rows(&spool->lookups[CW_LOOKUP_POINTS]));
    if (valid && cw_chunk_select(&batch->chunk, feature, keep))
        return true;
    cw_error_prefix("line %" PRIu64 ", feature %" PRIu64 "%s%.*s%s", feature->place, feature->number + 1,
                    feature->id.size ? " (" : "", CW_SHOW(feature->id), feature->id.size ? ")" : "");
    *keep = false;
    return cw_import_skip(spool->import, feature->place);
}

/* New geometry is not on the spool's vertices, so it waits in the revision until the records are added. */
static bool set_new_geometry_aside(cw_feature *feature, cw_arena *arena) {
    cw_geometry *loose = cw_arena_array(arena, cw_geometry, feature->geometry_count);
    CW_TRY(loose);
    size_t count = 0;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role == CW_LOOSE)
            loose[count++] = feature->geometries[i];
    feature->geometries = loose;
    feature->geometry_count = count;
    return true;
}

static bool add_chosen(batch_selection *batch, cw_spool_label label, const cw_feature *feature) {
    cw_list_batch *corners = &batch->chosen[CW_CHOSEN_CORNERS];
    cw_list_batch *points = &batch->chosen[CW_CHOSEN_POINTS];
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_LOOSE)
            continue;
        CW_TRY(cw_append(&corners->items, geometry->corners, geometry->corner_count));
        if (cw_spool_needs_points(geometry))
            CW_TRY(cw_append(&points->items, geometry->points, 3 * geometry->corner_count));
    }
    cw_spool_pack(&batch->bytes, label, feature);
    CW_TRY(!batch->bytes.failed);
    CW_TRY(cw_list_close(corners));
    CW_TRY(cw_list_close(points));
    return cw_list_add_bytes(&batch->chosen[CW_CHOSEN_RECORDS], cw_text_span(&batch->bytes));
}

/* An outline is what it takes to judge a family. */
static bool add_outline(const selection *all, batch_selection *batch, cw_spool_label label,
                        const cw_feature *feature, uint64_t root) {
    const cw_box *wanted = all->spool->import->options->box;
    cw_box box = wanted ? cw_feature_box(feature) : CW_EMPTY_BOX;
    label.meets_box = !wanted || (!cw_box_is_empty(&box) && cw_boxes_meet(&box, wanted));
    cw_feature outline = {
        .id = feature->id, .type = feature->type, .parents = feature->parents, .children = feature->children};
    cw_spool_pack(&batch->bytes, label, &outline);
    CW_TRY(!batch->bytes.failed);
    return cw_sorter_add(all->outlines, root, feature->number, batch->bytes.items, batch->bytes.count);
}

static bool select_batch(void *context, cw_job *job, cw_list_batch *lists) {
    const selection *all = context;
    cw_spool *spool = all->spool;
    CW_SCOPED(free_batch_selection)
    batch_selection batch = {.given = {.spool = spool, .lists = lists}, .chunk.import = spool->import};
    CW_TRY(load_lookups(&batch.given, all->joins));
    if (all->outlines)
        CW_TRY(cw_spool_load_roots(spool, lists, &batch.roots));
    for (size_t i = 0; i < lists->ends.count; i++) {
        cw_arena_clear(&batch.chunk.arena);
        cw_spool_label label;
        cw_feature feature;
        CW_TRY(cw_spool_unpack(cw_list_bytes(&lists[CW_SPOOL_RECORDS], i), &batch.chunk.arena, &label,
                               &feature));
        feature.number = lists->first + i;
        bool keep = label.keep;
        CW_TRY(restore_feature(&batch, &feature));
        if (keep)
            CW_TRY(select_feature(&batch, &feature, &keep));
        label.keep = keep;
        if (!keep)
            feature.geometry_count = 0;
        if (all->outlines)
            CW_TRY(add_outline(all, &batch, label, &feature, batch.roots.items[i]));
        if (cw_revises(feature.revision, CW_REVISES_GEOMETRY))
            CW_TRY(set_new_geometry_aside(&feature, &batch.chunk.arena));
        CW_TRY(add_chosen(&batch, label, &feature));
    }
    CW_TRY(cw_gate_enter(job, 0));
    for (size_t i = 0; i < CW_CHOSEN_LISTS; i++)
        cw_lists_reserve(&spool->chosen[i], &batch.chosen[i]);
    cw_gate_leave(job, 0);
    for (size_t i = 0; i < CW_CHOSEN_LISTS; i++)
        CW_TRY(cw_lists_write(&spool->chosen[i], &batch.chosen[i]));
    return true;
}

static void close_joins(selection *all) {
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++)
        cw_join_close(&all->joins[lookup]);
}

bool cw_spool_select(cw_spool *spool, cw_sorter *outlines) {
    CW_SCOPED(close_joins) selection all = {.spool = spool, .outlines = outlines};
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++) {
        const cw_column *indices = &spool->given[lookup].items;
        const cw_column *table = &spool->lookups[lookup];
        all.indices[lookup] =
            (bounded_view){.view = {.rows = cw_rows(indices), .fields = 1, .read = read_bounded},
                           .indices = indices,
                           .limit = cw_rows(table)};
        CW_TRY(cw_join_open(&all.joins[lookup], spool->space, &all.indices[lookup].view, 0, CW_PLAIN_KEYS,
                            &table->view));
    }
    return cw_spool_walk(spool, spool->given, CW_SPOOL_NAMES, spool->import->workers, select_batch, &all);
}
