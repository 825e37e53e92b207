#include "base/hash.h"
#include "base/progress.h"
#include "input/spool_parts.h"

static void close_tables(cw_lists *tables, size_t count) {
    for (size_t i = 0; i < count; i++)
        cw_lists_close(&tables[i]);
}

static bool open_tables(cw_lists *tables, size_t count, const cw_workspace *space) {
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_lists_open_scratch(&tables[i], space));
    return true;
}

static bool flush_tables(cw_lists *tables, size_t count) {
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_lists_flush(&tables[i]));
    return true;
}

void cw_spool_close(cw_spool **spool) {
    if (!*spool)
        return;
    for (cw_pool pool = 0; pool < CW_POOLS; pool++)
        cw_column_close(&(*spool)->pools[pool]);
    close_tables((*spool)->entries, 2);
    close_tables((*spool)->given, CW_SPOOL_LISTS);
    close_tables((*spool)->chosen, CW_CHOSEN_LISTS);
    cw_column_close(&(*spool)->roots);
    cw_column_close(&(*spool)->dropped);
    cw_free(*spool);
    *spool = NULL;
}

cw_spool *cw_spool_open(cw_import *import) {
    cw_spool *spool = cw_allocate_zeroed(sizeof *spool);
    CW_TRY(spool);
    spool->import = import;
    spool->space = cw_store_space(import->store);
    bool opened = open_tables(spool->entries, 2, spool->space) &&
                  open_tables(spool->given, CW_SPOOL_LISTS, spool->space);
    for (cw_pool pool = 0; pool < CW_POOLS; pool++)
        opened = opened &&
                 cw_column_open_scratch(&spool->pools[pool], spool->space, CW_REALS(cw_pool_width(pool)));
    if (!opened)
        cw_spool_close(&spool);
    return spool;
}

void cw_spool_batch_free(cw_spool_batch *batch) {
    for (cw_pool pool = 0; pool < CW_POOLS; pool++)
        cw_free(batch->pools[pool].items);
    for (size_t i = 0; i < CW_SPOOL_LISTS; i++)
        cw_list_batch_free(&batch->lists[i]);
    cw_list_batch_free(&batch->materials);
    cw_list_batch_free(&batch->textures);
    cw_free(batch->record.items);
    cw_free(batch->blank.items);
    *batch = (cw_spool_batch){0};
}

void cw_spool_pack(cw_text *bytes, cw_spool_label label, const cw_feature *feature) {
    label.place = feature->place;
    memcpy(label.first_cell, feature->first_cell, sizeof label.first_cell);
    label.corner_count = 0;
    for (size_t i = 0; i < feature->geometry_count; i++)
        label.corner_count +=
            feature->geometries[i].role == CW_LOOSE ? 0 : feature->geometries[i].corner_count;
    bytes->count = 0;
    cw_put_bytes(bytes, &label, sizeof label);
    cw_feature_encode(feature, bytes);
}

bool cw_spool_unpack(cw_span bytes, cw_arena *arena, cw_spool_label *label, cw_feature *feature) {
    memcpy(label, bytes.data, sizeof *label);
    cw_span record = {bytes.data + sizeof *label, bytes.size - sizeof *label};
    CW_TRY(cw_feature_decode(record, label->corner_count, arena, feature));
    feature->place = label->place;
    memcpy(feature->first_cell, label->first_cell, sizeof label->first_cell);
    return true;
}

/* A record holds no widths without values, so each texture and each set of normals has indices here. */
bool cw_spool_take_indices(cw_geometry *geometry, cw_list_batch *lists) {
    for (size_t t = 0; t < geometry->trait_count; t++) {
        cw_trait *trait = &geometry->traits[t];
        for (size_t i = 0; trait->kind >= CW_TEXTURE && i < geometry->corner_count; i++) {
            double index = trait->values ? trait->values[i * trait->width] : NAN;
            CW_TRY(cw_push(&lists[cw_pool_of(trait)].items, index >= 0 ? (uint64_t)index : CW_NONE));
        }
        trait->values = NULL;
        if (!trait->entry_count)
            trait->entries = NULL;
        cw_words *choices = &lists[CW_SPOOL_MATERIALS + (trait->kind == CW_TEXTURE)].items;
        for (size_t i = 0; cw_has_pooled_entries(trait) && i < cw_choice_count(geometry, trait); i++) {
            CW_TRY(cw_push(choices, trait->choices[i] >= 0 ? (uint64_t)trait->choices[i] : CW_NONE));
            trait->choices[i] = -1;
        }
    }
    return true;
}

static bool add_names(cw_words *names, const cw_span *ids, size_t count) {
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_push(names, ids[i].data ? cw_hash(ids[i].data, ids[i].size, 0) >> 1 : CW_NONE));
    return true;
}

static bool add_feature(cw_spool_batch *batch, cw_feature *feature, bool keep) {
    size_t most_loose = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        most_loose = CW_MAX(most_loose, geometry->role == CW_LOOSE ? geometry->corner_count : 0);
        CW_TRY(cw_append(&batch->lists[CW_SPOOL_CORNERS].items, geometry->corners, geometry->corner_count));
        CW_TRY(cw_spool_take_indices(geometry, batch->lists));
    }
    CW_TRY(cw_resize(&batch->blank, 3 * most_loose)); /* the record wants points for loose geometry */
    memset(batch->blank.items, 0, batch->blank.count * sizeof(double));
    for (size_t i = 0; i < feature->geometry_count; i++)
        feature->geometries[i].points = batch->blank.items;
    cw_words *names = &batch->lists[CW_SPOOL_NAMES].items;
    CW_TRY(add_names(names, &feature->id, 1) &&
           add_names(names, feature->parents.ids, feature->parents.count) &&
           add_names(names, feature->children.ids, feature->children.count));
    for (size_t i = 0; i < CW_SPOOL_LISTS; i++)
        CW_TRY(i == CW_SPOOL_RECORDS || cw_list_close(&batch->lists[i]));
    cw_spool_pack(&batch->record, (cw_spool_label){.keep = keep}, feature);
    return !batch->record.failed &&
           cw_list_add_bytes(&batch->lists[CW_SPOOL_RECORDS], cw_text_span(&batch->record));
}

bool cw_spool_batch_add(cw_spool_batch *batch, cw_feature *feature) {
    return add_feature(batch, feature, true);
}

bool cw_spool_batch_add_skipped(cw_spool_batch *batch, cw_span id) {
    return add_feature(batch, &(cw_feature){.id = id}, false);
}

bool cw_spool_store(cw_spool *spool, cw_spool_batch *batch, cw_job *job) {
    enum { TABLES = CW_SPOOL_LISTS + 2 };
    cw_lists *tables[TABLES] = {&spool->entries[0], &spool->entries[1]};
    cw_list_batch *lists[TABLES] = {&batch->materials, &batch->textures};
    for (size_t i = 0; i < CW_SPOOL_LISTS; i++) {
        tables[2 + i] = &spool->given[i];
        lists[2 + i] = &batch->lists[i];
    }
    uint64_t first[CW_POOLS];
    CW_TRY(cw_progress_advance(0) && (!job || cw_gate_enter(job, 0)));
    for (cw_pool pool = 0; pool < CW_POOLS; pool++)
        first[pool] = cw_column_reserve(&spool->pools[pool], batch->pools[pool].count / cw_pool_width(pool));
    for (size_t i = 0; i < TABLES; i++)
        cw_lists_reserve(tables[i], lists[i]);
    if (job)
        cw_gate_leave(job, 0);
    for (cw_pool pool = 0; pool < CW_POOLS; pool++) {
        cw_reals *rows = &batch->pools[pool];
        CW_TRY(cw_column_write(&spool->pools[pool], first[pool], rows->count / cw_pool_width(pool),
                               rows->items));
        rows->count = 0;
    }
    for (size_t i = 0; i < TABLES; i++) {
        CW_TRY(cw_lists_write(tables[i], lists[i]));
        cw_list_batch_clear(lists[i]);
    }
    return true;
}

typedef struct {
    const cw_workspace *space;
    const cw_lists *tables;
    size_t count;
    cw_spool_step step;
    void *context;
    uint64_t next;
    cw_pair ranges[CW_MAX_WORKERS]; /* the first list of each worker's job, and how many */
} table_walk;

static bool take_lists(void *context, cw_job *job) {
    table_walk *walk = context;
    CW_AUTO_BATCH measured = {0};
    uint64_t end = cw_list_count(walk->tables);
    for (size_t i = walk->count; i-- > 0; end = walk->next + measured.ends.count)
        CW_TRY(cw_lists_measure(&walk->tables[i], walk->next, end, cw_batch_items(walk->space), &measured));
    walk->ranges[job->worker] = (cw_pair){walk->next, end - walk->next};
    walk->next = end;
    job->last = end == cw_list_count(walk->tables);
    return cw_progress_advance(0);
}

static bool visit_lists(void *context, cw_job *job) {
    const table_walk *walk = context;
    cw_list_batch batches[CW_SPOOL_LISTS] = {0};
    cw_pair range = walk->ranges[job->worker];
    bool ok = true;
    for (size_t i = 0; ok && i < walk->count; i++)
        ok = cw_lists_read(&walk->tables[i], range.key, range.value, &batches[i]);
    ok = ok && walk->step(walk->context, job, batches);
    for (size_t i = 0; i < walk->count; i++)
        cw_list_batch_free(&batches[i]);
    return ok;
}

bool cw_spool_walk(const cw_spool *spool, const cw_lists *tables, size_t count, unsigned workers,
                   cw_spool_step step, void *context) {
    table_walk walk = {spool->space, tables, count, step, context};
    return cw_list_count(tables) == 0 || cw_parallel((cw_work){workers, 0, take_lists, visit_lists, &walk});
}

void cw_spool_scale(const cw_spool *spool, double *points, size_t count) {
    const double *scale = spool->options.scale, *translate = spool->options.translate;
    for (double *point = points; scale && point < points + 3 * count; point += 3)
        for (size_t axis = 0; axis < 3; axis++)
            point[axis] = point[axis] * scale[axis] + translate[axis];
}

bool cw_spool_finish(cw_spool *spool, cw_spool_options options) {
    spool->options = options;
    for (cw_pool pool = 0; pool < CW_POOLS; pool++)
        CW_TRY(cw_column_flush(&spool->pools[pool]));
    CW_TRY(flush_tables(spool->entries, 2) && flush_tables(spool->given, CW_SPOOL_LISTS));
    if (cw_list_count(spool->given) == 0 && !options.keep_unused)
        return true;
    CW_TRY(cw_spool_link_families(spool) && open_tables(spool->chosen, CW_CHOSEN_LISTS, spool->space));
    const cw_import_options *wishes = spool->import->options;
    CW_AUTO_SORTER *outlines = NULL;
    if (wishes->box || wishes->inspect || wishes->skip_invalid)
        CW_TRY(outlines = cw_sorter_open(spool->space, 8));
    CW_TRY(cw_spool_select(spool, outlines) && flush_tables(spool->chosen, CW_CHOSEN_LISTS));
    close_tables(spool->given, CW_SPOOL_LISTS);
    CW_TRY(!outlines || cw_spool_judge_families(spool, outlines));
    cw_sorter_close(&outlines);
    return cw_spool_emit(spool);
}
