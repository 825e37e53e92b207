/* What all steps of the spool need: a feature as one run of bytes, and a walk over tables that have a list
 * for each feature. The walk measures every table before it reads any, so that a batch is small in all of
 * them, and gives the batches to all threads. */
#include "input/spool_parts.h"

#include <assert.h>

#include "base/progress.h"

void cw_spool_batch_free(cw_spool_batch *batch) {
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++)
        cw_free(batch->lookups[lookup].items);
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
    label.revision_size = feature->revision.size;
    bytes->count = 0;
    cw_put_bytes(bytes, &label, sizeof label);
    cw_put_span(bytes, feature->revision);
    cw_feature_encode(feature, bytes);
}

bool cw_spool_unpack(cw_span bytes, cw_arena *arena, cw_spool_label *label, cw_feature *feature) {
    assert(bytes.size >= sizeof *label);
    memcpy(label, bytes.data, sizeof *label);
    cw_span revision = {.data = bytes.data + sizeof *label, .size = label->revision_size};
    cw_span record = {.data = revision.data + revision.size,
                      .size = bytes.size - sizeof *label - revision.size};
    CW_TRY(cw_feature_decode(record, label->corner_count, arena, feature));
    feature->revision = revision;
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
            CW_TRY(cw_push(&lists[cw_lookup_of(trait)].items, index >= 0 ? (uint64_t)index : CW_NONE));
        }
        trait->values = NULL;
        if (!trait->entry_count)
            trait->entries = NULL;
        cw_words *choices = &lists[CW_SPOOL_MATERIALS + cw_entry_list_of(trait)].items;
        for (size_t i = 0; cw_has_indexed_entries(trait) && i < cw_choice_count(geometry, trait); i++) {
            CW_TRY(cw_push(choices, trait->choices[i] >= 0 ? (uint64_t)trait->choices[i] : CW_NONE));
            trait->choices[i] = -1;
        }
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
    struct {
        uint64_t first, count;
    } taken[CW_MAX_WORKERS]; /* the lists of each worker's job */
} table_walk;

static bool take_lists(void *context, cw_job *job) {
    table_walk *walk = context;
    CW_AUTO_BATCH measured = {0};
    uint64_t end = cw_list_count(walk->tables);
    for (size_t i = walk->count; i-- > 0;) {
        CW_TRY(cw_lists_measure(&walk->tables[i], walk->next, end, cw_batch_items(walk->space), &measured));
        end = walk->next + measured.ends.count;
    }
    walk->taken[job->worker].first = walk->next;
    walk->taken[job->worker].count = end - walk->next;
    walk->next = end;
    job->last = end == cw_list_count(walk->tables);
    return cw_progress_advance(0);
}

static bool visit_lists(void *context, cw_job *job) {
    const table_walk *walk = context;
    cw_list_batch batches[CW_SPOOL_LISTS] = {0};
    uint64_t first = walk->taken[job->worker].first;
    size_t count = walk->taken[job->worker].count;
    bool ok = true;
    for (size_t i = 0; ok && i < walk->count; i++)
        ok = cw_lists_read(&walk->tables[i], first, count, &batches[i]);
    ok = ok && walk->step(walk->context, job, batches);
    for (size_t i = 0; i < walk->count; i++)
        cw_list_batch_free(&batches[i]);
    return ok;
}

bool cw_spool_walk(const cw_spool *spool, const cw_lists *tables, size_t count, unsigned workers,
                   cw_spool_step step, void *context) {
    assert(count <= CW_SPOOL_LISTS);
    if (cw_list_count(tables) == 0)
        return true;
    table_walk walk = {
        .space = spool->space, .tables = tables, .count = count, .step = step, .context = context};
    return cw_parallel(
        (cw_work){.workers = workers, .take = take_lists, .run = visit_lists, .context = &walk});
}

void cw_spool_scale(const cw_spool *spool, double *points, size_t count) {
    const double *scale = spool->options.scale;
    const double *translate = spool->options.translate;
    for (double *point = points; scale && point < points + 3 * count; point += 3)
        for (size_t axis = 0; axis < 3; axis++)
            point[axis] = point[axis] * scale[axis] + translate[axis];
}

bool cw_spool_load_roots(const cw_spool *spool, const cw_list_batch *batch, cw_words *values) {
    if (spool->roots.database)
        return cw_view_load(&spool->roots.view, batch->first, batch->ends.count, values);
    CW_TRY(cw_resize(values, batch->ends.count));
    for (size_t i = 0; i < values->count; i++)
        values->items[i] = batch->first + i;
    return true;
}

bool cw_spool_load_dropped(const cw_spool *spool, const cw_list_batch *batch, cw_words *values) {
    if (spool->dropped.database)
        return cw_view_load(&spool->dropped.view, batch->first, batch->ends.count, values);
    CW_TRY(cw_resize(values, batch->ends.count));
    memset(values->items, 0xFF, values->count * sizeof(uint64_t));
    return true;
}
