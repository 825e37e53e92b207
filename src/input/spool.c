/* Puts a file's lookups and features aside as they come, and drives the steps that join them once it has
 * ended. A feature may refer to a vertex or a relative anywhere in a file that is larger than memory, so
 * nothing can be resolved sooner. Each feature is written to scratch three times: as given, as selected,
 * and sorted by family. */
#include "base/hash.h"
#include "base/progress.h"
#include "input/spool_parts.h"

enum { PARTS_FOR_OUTLINES = 8 }; /* of the available memory */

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
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++)
        cw_column_close(&(*spool)->lookups[lookup]);
    close_tables((*spool)->entries, CW_ENTRY_LISTS);
    close_tables((*spool)->given, CW_SPOOL_LISTS);
    close_tables((*spool)->chosen, CW_CHOSEN_LISTS);
    cw_column_close(&(*spool)->roots);
    cw_column_close(&(*spool)->dropped);
    cw_free(*spool);
    *spool = NULL;
}

static bool open_given(cw_spool *spool) {
    CW_TRY(open_tables(spool->entries, CW_ENTRY_LISTS, spool->space));
    CW_TRY(open_tables(spool->given, CW_SPOOL_LISTS, spool->space));
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++)
        CW_TRY(
            cw_column_open_scratch(&spool->lookups[lookup], spool->space, CW_REALS(cw_lookup_width(lookup))));
    return true;
}

cw_spool *cw_spool_open(cw_import *import) {
    cw_spool *spool = cw_allocate_zeroed(sizeof *spool);
    CW_TRY(spool);
    spool->import = import;
    spool->space = cw_store_space(import->store);
    if (!open_given(spool))
        cw_spool_close(&spool);
    return spool;
}

/* A hash loses one bit, so that it is never CW_NONE. */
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
    CW_TRY(add_names(names, &feature->id, 1));
    CW_TRY(add_names(names, feature->parents.ids, feature->parents.count));
    CW_TRY(add_names(names, feature->children.ids, feature->children.count));
    for (size_t i = 0; i < CW_SPOOL_LISTS; i++)
        if (i != CW_SPOOL_RECORDS)
            CW_TRY(cw_list_close(&batch->lists[i]));
    cw_spool_pack(&batch->record, (cw_spool_label){.keep = keep}, feature);
    CW_TRY(!batch->record.failed);
    return cw_list_add_bytes(&batch->lists[CW_SPOOL_RECORDS], cw_text_span(&batch->record));
}

bool cw_spool_batch_add(cw_spool_batch *batch, cw_feature *feature) {
    return add_feature(batch, feature, true);
}

bool cw_spool_batch_add_skipped(cw_spool_batch *batch, cw_span id) {
    return add_feature(batch, &(cw_feature){.id = id}, false);
}

bool cw_spool_store(cw_spool *spool, cw_spool_batch *batch, cw_job *job) {
    enum { TABLES = CW_ENTRY_LISTS + CW_SPOOL_LISTS };
    cw_lists *tables[TABLES] = {&spool->entries[CW_MATERIAL_ENTRIES], &spool->entries[CW_TEXTURE_ENTRIES]};
    cw_list_batch *lists[TABLES] = {&batch->materials, &batch->textures};
    for (size_t i = 0; i < CW_SPOOL_LISTS; i++) {
        tables[CW_ENTRY_LISTS + i] = &spool->given[i];
        lists[CW_ENTRY_LISTS + i] = &batch->lists[i];
    }
    uint64_t first[CW_LOOKUPS];
    CW_TRY(cw_progress_advance(0));
    if (job)
        CW_TRY(cw_gate_enter(job, 0));
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++)
        first[lookup] = cw_column_reserve(&spool->lookups[lookup],
                                          batch->lookups[lookup].count / cw_lookup_width(lookup));
    for (size_t i = 0; i < TABLES; i++)
        cw_lists_reserve(tables[i], lists[i]);
    if (job)
        cw_gate_leave(job, 0);
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++) {
        cw_reals *rows = &batch->lookups[lookup];
        CW_TRY(cw_column_write(&spool->lookups[lookup], first[lookup], rows->count / cw_lookup_width(lookup),
                               rows->items));
        rows->count = 0;
    }
    for (size_t i = 0; i < TABLES; i++) {
        CW_TRY(cw_lists_write(tables[i], lists[i]));
        cw_list_batch_clear(lists[i]);
    }
    return true;
}

bool cw_spool_finish(cw_spool *spool, cw_spool_options options) {
    spool->options = options;
    for (cw_lookup lookup = 0; lookup < CW_LOOKUPS; lookup++)
        CW_TRY(cw_column_flush(&spool->lookups[lookup]));
    CW_TRY(flush_tables(spool->entries, CW_ENTRY_LISTS));
    CW_TRY(flush_tables(spool->given, CW_SPOOL_LISTS));
    if (cw_list_count(spool->given) == 0 && !options.keep_unused)
        return true;
    CW_TRY(cw_spool_link_families(spool));
    CW_TRY(open_tables(spool->chosen, CW_CHOSEN_LISTS, spool->space));
    const cw_import_options *wishes = spool->import->options;
    CW_AUTO_SORTER *outlines = NULL;
    if (wishes->box || wishes->inspect || wishes->skip_invalid) {
        outlines = cw_sorter_open(spool->space, PARTS_FOR_OUTLINES);
        CW_TRY(outlines);
    }
    CW_TRY(cw_spool_select(spool, outlines));
    CW_TRY(flush_tables(spool->chosen, CW_CHOSEN_LISTS));
    close_tables(spool->given, CW_SPOOL_LISTS);
    if (outlines)
        CW_TRY(cw_spool_judge_families(spool, outlines));
    cw_sorter_close(&outlines);
    return cw_spool_emit(spool);
}
