/* What the steps of the spool share. In order: spool.c puts aside, spool_select.c resolves and selects,
 * spool_families.c finds and judges the families, and spool_emit.c adds all that is kept to the store. */
#pragma once

#include "external/join.h"
#include "input/spool.h"

/* Each of these has a list for every feature. First come the indices into each lookup of numbers. */
enum {
    CW_SPOOL_CORNERS = CW_LOOKUP_POINTS,
    CW_SPOOL_MATERIALS = CW_LOOKUPS,
    CW_SPOOL_TEXTURES,
    CW_SPOOL_RECORDS, /* a cw_spool_label, and the record without indices */
    CW_SPOOL_NAMES,   /* hashes of its id, or CW_NONE, and of those of its relatives */
};

/* And these, once it is selected. Points are kept only where they decide the direction of a ring. */
enum { CW_CHOSEN_CORNERS, CW_CHOSEN_POINTS, CW_CHOSEN_RECORDS, CW_CHOSEN_LISTS };

struct cw_spool {
    cw_import *import;
    const cw_workspace *space;
    cw_spool_options options;
    cw_column lookups[CW_LOOKUPS];
    cw_lists entries[CW_ENTRY_LISTS];
    cw_lists given[CW_SPOOL_LISTS], chosen[CW_CHOSEN_LISTS];
    cw_column roots;   /* for each feature, the first of its family; not opened if none has relatives */
    cw_column dropped; /* for each feature CW_NONE, or 0 if it is dropped; not opened if none is */
};

/* What travels in front of a record. */
typedef struct {
    uint64_t place, first_cell[3];
    uint64_t corner_count;  /* of all but loose geometry */
    uint64_t revision_size; /* it comes before the record */
    uint64_t keep, meets_box;
} cw_spool_label;

/* Empties `bytes` and puts the label and the record there. */
void cw_spool_pack(cw_text *bytes, cw_spool_label label, const cw_feature *feature);

/* The feature borrows from the bytes and the arena. */
bool cw_spool_unpack(cw_span bytes, cw_arena *arena, cw_spool_label *label, cw_feature *feature);

/* Moves the indices of a geometry's traits to the open lists of a batch. */
bool cw_spool_take_indices(cw_geometry *geometry, cw_list_batch *lists);

/* Walks tables that have a list for each feature, in batches that are small in all of them. */
typedef bool (*cw_spool_step)(void *context, cw_job *job, cw_list_batch *batches);
bool cw_spool_walk(const cw_spool *spool, const cw_lists *tables, size_t count, unsigned workers,
                   cw_spool_step step, void *context);

/* Resizes `values` to a row of `roots` or `dropped` for each list of the batch. */
bool cw_spool_load_roots(const cw_spool *spool, const cw_list_batch *batch, cw_words *values);
bool cw_spool_load_dropped(const cw_spool *spool, const cw_list_batch *batch, cw_words *values);

/* Whole families, from a sorter of packed features by root and number. If there are corners, they follow the
 * record, as words. */
typedef struct {
    CW_ARRAY(cw_feature) features; /* with their `number` and `first_cell` */
    CW_ARRAY(bool) keep, meets_box;
    cw_arena arena;
} cw_spool_family;

typedef bool (*cw_spool_family_step)(void *context, cw_spool_family *family);
bool cw_spool_each_family(cw_sorter *sorter, bool with_corners, cw_spool_family_step step, void *context);

bool cw_spool_link_families(cw_spool *spool);
bool cw_spool_select(cw_spool *spool, cw_sorter *outlines);
bool cw_spool_judge_families(cw_spool *spool, cw_sorter *outlines);
bool cw_spool_emit(cw_spool *spool);

void cw_spool_scale(const cw_spool *spool, double *points, size_t count);

static inline bool cw_spool_needs_points(const cw_geometry *geometry) {
    return geometry->kind >= CW_SURFACES &&
           (geometry->upward || geometry->paths.count > geometry->faces.count);
}
