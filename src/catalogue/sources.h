/* What a store records of each of its sources. */
#pragma once

#include "base/intervals.h"
#include "model/frame.h"
#include "store/store.h"

/* An input file, or a run of pieces that a recipe added. */
typedef struct {
    cw_span name; /* as the user gave it */
    cw_span path; /* absolute; empty if it is no file */
    cw_span format;
    uint64_t size, hash;               /* of its content */
    uint64_t options_hash;             /* of the import options that change what is taken from it */
    cw_span crs;                       /* as model/crs.h spells it; empty if it declares none */
    cw_span header;                    /* a JSON object with what the format keeps per file; may be empty */
    cw_span layer;                     /* the one that it was imported as; may be empty */
    cw_span tables;                    /* for cw_next_table */
    bool featureless;                  /* its cells belong to no features */
    bool fixed;                        /* others come to it, and it never moves */
    bool has_flat_map, has_raised_map; /* lines or polygons without heights, and with heights other than 0 */
    bool is_copy;   /* its features were added from another store, which had them from such a file */
    bool warned;    /* reading it gave a warning */
    bool elsewhere; /* another rank holds its cells, and `first` only keeps the order */
    cw_axis_order axis_order;
    uint64_t first[CW_DIMENSIONS], count[CW_DIMENSIONS]; /* its input cells */
    uint64_t first_feature, feature_count;
} cw_source;

/* A set of features within a source, such as a layer of a GeoPackage. */
typedef struct {
    cw_span name;          /* empty if the format has no names for tables */
    cw_span schema;        /* JSON, as formats/gdal/declared.h has it; may be empty */
    bool is_among_several; /* its file has other tables with geometry, read or not */
    cw_span layer;         /* the one that a recipe has put these features into; mostly empty */
    bool continues;        /* it is more of the table before it, in another layer */
    uint64_t first_feature, feature_count;
    size_t next; /* where the table after it is listed */
} cw_source_table;

/* Appends to a source's `tables`. The first feature follows from the counts. */
void cw_table_encode(const cw_source_table *table, cw_text *tables);

/* Moves a table that starts zeroed on to the next, and is false after the last. A source that lists none is
 * one table. */
bool cw_next_table(const cw_source *source, cw_source_table *table);

bool cw_source_append(cw_lists *sources, const cw_source *source);
bool cw_source_decode(cw_span record, cw_source *source);

/* Visits the sources from `first` to `end` of a flushed store. Their spans last only for the call. */
typedef bool (*cw_source_visitor)(void *context, uint64_t number, const cw_source *source);
bool cw_sources_scan(const cw_store *store, uint64_t first, uint64_t end, cw_source_visitor visit,
                     void *context);

/* Add the rows of the features, or the input cells of a dimension, that belong to fixed sources. The store
 * has to be flushed. */
bool cw_fixed_features(const cw_store *store, cw_intervals *features);
bool cw_fixed_cells(const cw_store *store, unsigned dimension, cw_intervals *cells);

/* One source of a flushed store. Its spans lie in the arena. */
bool cw_source_read(const cw_store *store, uint64_t number, cw_arena *arena, cw_source *source);

/* The name of the source that was last asked for, since the next question is mostly the same. Start it
 * zeroed. */
typedef struct {
    bool is_known;
    uint64_t number;
    cw_span name;
    cw_arena arena;
} cw_source_name;

/* Sets `known->name`. */
bool cw_source_name_find(cw_source_name *known, const cw_store *store, uint64_t number);
static inline void cw_source_name_free(cw_source_name *known) { cw_arena_free(&known->arena); }
