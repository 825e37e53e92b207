/* Taking one source into a store. It goes in whole, or not at all. */
#pragma once

#include <stdatomic.h>

#include "catalogue/sources.h"
#include "external/sorter.h"
#include "input/layer_moves.h"
#include "input/table_search.h"
#include "model/crs.h"
#include "model/geometry.h"
#include "model/record.h"

typedef struct cw_import cw_import;

typedef struct {
    const char *lod;         /* keeps geometries of this level of detail; "2" takes "2.2" too */
    const double *transform; /* three rows of four, applied before the box and `inspect` */
    const cw_box *box;       /* keeps the families that meet it */
    /* May drop a feature, or give it a `revision` from the arena. Runs on the calling thread. */
    bool (*inspect)(void *context, const cw_import *import, cw_feature *feature, cw_arena *arena, bool *keep);
    void *context;
    bool skip_invalid;
    const char *const *tables; /* the ones to take from a file that has tables; all if there are none */
    size_t table_count;
    const char *as_layer; /* the layer of all that is imported; may be NULL */
    bool layer_per_file;  /* or else each file's stem names it */
    const char *crs;      /* the system to reproject to, after all of the above */
    const char *encoding; /* the code page of text, by a name that iconv knows; NULL to go by the file */
    bool fixed;           /* others come to it */
    const char *const *fixed_inputs; /* or else just these are, and those that are no inputs come first */
    size_t fixed_input_count;
} cw_import_options;

typedef struct cw_unpacked cw_unpacked;

struct cw_import {
    cw_store *store;
    cw_input_tables *input; /* that its chunks go to */
    const cw_import_options *options;
    unsigned workers;           /* that a reader may use */
    cw_source source;           /* the reader fills in `header` and `bare`, with text from `arena` */
    uint64_t file_bytes;        /* of its files together, for a reader that has to estimate its progress */
    const cw_unpacked *archive; /* that it is a member of, or NULL */
    cw_arena arena;
    cw_table_search *table_search; /* if it may lack tables that the options name */
    bool lacks_all_tables;         /* of those */
    cw_text tables;                /* that have ended */
    uint64_t tabled_features;      /* in those */
    cw_layer_moves layer_moves;
    atomic_bool has_new_geometry; /* from a recipe */
    cw_orientation orientation;
    atomic_bool kept_a_lod, dropped_a_lod;
    cw_sorter *skipped;                      /* messages, by place */
    cw_span given_crs;                       /* with the `crs` option: what the source has declared */
    uint64_t reprojected, reprojected_edges; /* how many of its vertices and edges are */
    cw_box extent;        /* of its stored vertices, where they may have a reference system */
    cw_box placed_extent; /* of those that reprojection has seen to, which have left `extent` */
    bool was_moved;       /* by reprojection, which puts easting first */
    bool has_optional_heights;
    atomic_bool has_heights;                  /* where they are optional: some geometry came with them */
    atomic_bool has_flat_map, has_raised_map; /* see cw_source */
    bool claims_register_order; /* the source names its system in a way that prescribes the order of axes */
    bool turns_north_first;     /* such coordinates will have x and y exchanged, and are in this system: */
    cw_crs declared_crs;
    cw_mark before;
    cw_units units_before;
    uint64_t warnings_before;
    bool open;
};

bool cw_import_begin(cw_import *import, cw_store *store, const cw_import_options *options, const char *name,
                     const char *format);

/* The layer that the options give the source; may be empty. */
cw_span cw_import_layer(const cw_import *import);

/* For a format with tables: the features that were stored since the last call are one. Only its name, schema
 * and `is_among_several` are given. */
bool cw_import_end_table(cw_import *import, cw_source_table table);

/* Settles the source's frame, records it, and now and then makes a checkpoint. */
bool cw_import_end(cw_import *import);

/* Takes back all that was added, unless the import has ended. Harmless on a zeroed import. */
void cw_import_close(cw_import *import);
#define CW_AUTO_IMPORT CW_SCOPED(cw_import_close) cw_import

/* For a reader that may find, well into its file, that it has to read it again. */
typedef struct {
    cw_import import;
    cw_mark store;
    cw_warnings warnings, notes;
} cw_import_mark;

/* Set it before anything is added or declared. */
void cw_import_set_mark(const cw_import *import, cw_import_mark *mark);
void cw_import_mark_free(cw_import_mark *mark);

/* Takes back all that was added, declared, skipped and warned of since then. */
bool cw_import_start_over(cw_import *import, const cw_import_mark *mark);

/* Cells count as oriented unless their reader says otherwise first. A store holds only one sort. */
bool cw_import_orient(cw_import *import, cw_orientation orientation);

/* For a reader that has just failed on one feature, with the place in the error. True if it should go on
 * without that feature, which is then listed. Safe from any thread. */
bool cw_import_skip(cw_import *import, uint64_t place);
