/* An extract is what a writer is given: the whole result of a store, or the part of it that a selection or a
 * deal takes. Writers draw streams of features from it, or its cells, and need not know which of the two it
 * is. A part is numbered anew, and lacks the further properties of a mesh and the cells beyond dimension 3.
 */
#pragma once

#include "base/intervals.h"
#include "catalogue/sources.h"
#include "extract/deal.h"
#include "extract/placement.h"

typedef struct cw_extract cw_extract;

/* With neither a selection nor a deal it is the whole. */
typedef struct {
    const cw_selection *selection;
    const cw_deal *deal;           /* it is the part at hand; the deal has its own selection */
    bool keeps_schemas;            /* it stands for its tables, and is to be declared as they were */
    const char *source_field;      /* see cw_labels */
    const cw_placement *placement; /* NULL to leave the points alone; it needs a selection or a deal */
    bool has_new_geometry;         /* of its selection, or that of its deal */
} cw_extract_request;

/* Borrows all that it is given. */
cw_extract *cw_extract_open(cw_store *store, cw_extract_request request);
void cw_extract_close(cw_extract **extract);
#define CW_AUTO_EXTRACT CW_SCOPED(cw_extract_close) cw_extract

/* What a format numbers in its file. A part pays for that with a few passes. */
typedef enum {
    CW_NUMBERS_NOTHING,
    CW_NUMBERS_POINTS,   /* vertices, but in plan its features come with their own heights */
    CW_NUMBERS_VERTICES, /* from here on, features come with the heights of their vertices */
    CW_NUMBERS_CELLS,
} cw_numbering_need;

/* Call before each writer. Its messages go to these two. */
bool cw_extract_prepare(cw_extract *extract, cw_numbering_need need, cw_warnings *warnings,
                        cw_warnings *notes);

cw_warnings *cw_extract_warnings(const cw_extract *extract);
cw_warnings *cw_extract_notes(const cw_extract *extract);

/* What its coordinates mean. The spelling is empty if no system is declared. */
const cw_frame *cw_extract_frame(const cw_extract *extract);
bool cw_extract_crs(const cw_extract *extract, cw_arena *arena, cw_span *spelling);

/* Has a recipe moved its points away from those of the store? */
bool cw_extract_has_moved(const cw_extract *extract);

/* For what holds for every part of it, such as ε. */
cw_store *cw_extract_store(const cw_extract *extract);
bool cw_extract_is_whole(const cw_extract *extract);
bool cw_extract_keeps_schemas(const cw_extract *extract);

static inline const cw_workspace *cw_extract_space(const cw_extract *extract) {
    return cw_store_space(cw_extract_store(extract));
}

static inline const cw_team *cw_extract_team(const cw_extract *extract) {
    return cw_extract_space(extract)->team;
}

/* The features. */

enum {
    CW_WITH_TERMS = 1,             /* fills in the geometries' terms and `face_is_first` */
    CW_WITH_FEATURELESS_CELLS = 2, /* see cw_feature_request */
    CW_WITH_WARNINGS = 4,          /* names the features that are renamed or have lost their geometry */
    CW_WITH_EASTING_FIRST = 8,     /* for formats that are defined so, whichever order the store has */
    CW_WITHOUT_POINTS = 16,        /* see cw_feature_request; they may come with points all the same */
    CW_WITH_FRAGMENTS =
        32, /* for a format of surfaces that numbers nothing; others that number get them anyway */
};

/* Corners and terms are those of cw_extract_cells, as far as the format numbers them. Walk one stream at a
 * time. */
cw_feature_stream *cw_extract_features(cw_extract *extract, unsigned with);

/* For a map format of cells: names the features whose polygons the merge has made invalid beyond mending. */
bool cw_extract_warn_of_spoilt_polygons(const cw_extract *extract);

/* The cells, as far as the format numbers them. */

const cw_complex *cw_extract_cells(const cw_extract *extract);
/* The highest dimension that has input cells, and in a team where this rank's lie among those of all. */
unsigned cw_extract_dimension(const cw_extract *extract);
cw_share cw_extract_input_share(const cw_extract *extract, unsigned dimension);

/* The cells whose first member has no feature. */
bool cw_extract_featureless_runs(const cw_extract *extract, unsigned dimension, cw_intervals *cells);

/* The further values of input vertices (dimension 0) or faces (2). Only the whole has them. */
const cw_lists *cw_extract_properties(const cw_extract *extract, unsigned dimension);

/* What it holds, for a file's header. The first call may cost a part a pass. */

/* Visits the sources that it has something of, in order. For a part, their counts say only whether they give
 * vertices. */
bool cw_extract_sources(cw_extract *extract, cw_source_visitor visit, void *context);

/* Visits the tables that it stands for, in order, also those of which it has no feature. But a tile stands
 * only for tables of the sources that it has something of. */
typedef bool (*cw_table_visitor)(void *context, const cw_source *source, const cw_source_table *table);
bool cw_extract_tables(cw_extract *extract, cw_table_visitor visit, void *context);

/* Collective. The box around its vertices, which is empty if it has none. */
bool cw_extract_box(cw_extract *extract, cw_box *box);

/* Shows points, `stride` doubles apart, one call at a time. Some may come more than once. */
typedef bool (*cw_points_visitor)(void *context, const double *points, size_t count, size_t stride);
bool cw_extract_scan_positions(cw_extract *extract, cw_points_visitor visit, void *context);
/* The same for the input vertices of some sources, which for a part are the corners of its features.
 * `sources` has the start and the end of each run of them, ascending. */
bool cw_extract_scan_input(cw_extract *extract, const cw_intervals *sources, cw_points_visitor visit,
                           void *context);
