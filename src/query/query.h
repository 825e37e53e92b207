/* Questions about single cells and features of the result.
 *
 * The first question of a kind builds a scratch table for all cells of that dimension, by a sort or a join
 * inside the memory budget. After that, questions in the order of the cells cost a read for every few
 * hundred, and others at most a small read each. An answer is valid until the next question.
 * The store must not change while a query is open. */
#pragma once

#include "model/metric.h"
#include "query/index.h"
#include "result/faces.h"
#include "result/features.h"

typedef enum {
    CW_BOUNDARY,   /* terms of the dimension below; for an edge, its two vertices */
    CW_COBOUNDARY, /* terms of the dimension above */
    CW_MEMBERS,    /* terms of input cells */
    CW_USES,       /* terms of features, and then CW_NONE for each member from a featureless source */
    CW_RELATIONS,
} cw_relation;

typedef struct {
    cw_list_index relations[CW_RELATIONS]; /* the boundary has only a cache, over the store's own lists */
    cw_row_index moments;
    cw_row_index boxes;
    cw_box_tree box_tree;
} cw_cell_indexes;

enum { CW_FEATURE_SCANS = 2 };

typedef struct {
    cw_feature_batch batch;
    uint64_t end;   /* of the features in it; 0 if it is empty */
    uint64_t clock; /* when it was last used */
} cw_feature_window;

/* Only the files of this folder look inside. */
typedef struct {
    cw_store *store;
    bool flat; /* no vertex has a height */
    bool knows_metric;
    cw_metric metric;
    cw_face_caches caches;
    cw_cache statuses;
    cw_cell_indexes cells[CW_DIMENSIONS];

    cw_feature_stream *reader;
    cw_feature_window scans[CW_FEATURE_SCANS], single;
    unsigned streak; /* of single families that followed each other */
    uint64_t clock;

    cw_feature_stream *head_reader;
    cw_feature_window head_scan;

    /* See heads.c. */
    cw_list_index heads, ids;
    cw_row_index family_boxes;
    cw_box_tree family_tree;

    bool knows_neighbours;
    cw_column neighbours;
    cw_cache neighbour_cache;

    cw_arena arena;
    cw_feature head;
} cw_query;

/* Fails unless the store is finished. */
cw_query *cw_query_open(cw_store *store);
void cw_query_close(cw_query **query);

/* relations.c */

const uint64_t *cw_query_relation(cw_query *query, cw_relation relation, unsigned dimension, uint64_t cell,
                                  size_t *size);

/* shapes.c */

const double *cw_query_point(cw_query *query, uint64_t vertex);

/* The length of an edge, the area of a face or the volume of a solid: in metres for longitude and latitude,
 * and else in the units of the coordinates. */
bool cw_query_measure(cw_query *query, unsigned dimension, uint64_t cell, double *measure);

const cw_box *cw_query_box(cw_query *query, unsigned dimension, uint64_t cell);

/* Moves `*cell` on to the first cell whose box meets this one, or to the end. */
bool cw_query_find_cell(cw_query *query, unsigned dimension, const cw_box *box, uint64_t *cell);

/* neighbours.c */

typedef struct {
    uint64_t a, b;    /* features; `a` comes first */
    double shared[2]; /* the length of the edges and the area of the faces that both use */
} cw_neighbours;

/* The pairs are in the order of `a`, then `b`. Gives NULL past the last. */
bool cw_query_neighbours(cw_query *query, uint64_t index, const cw_neighbours **pair);

/* geometry.c */

/* Of length 1, along the axes of the coordinates as they run at the face; 0 if it has no area. */
bool cw_query_normal(cw_query *query, uint64_t face, double normal[3]);

/* Cells up to dimension 3 as one geometry; a negative term is reversed. */
bool cw_query_geometry(cw_query *query, cw_geometry_kind kind, const uint64_t *terms, size_t count,
                       cw_geometry *geometry);

/* The polygons that a chain of edges bounds. */
bool cw_query_trace(cw_query *query, const uint64_t *terms, size_t count, cw_geometry *geometry);

/* features.c and heads.c; a number is that of a feature that is no repeat. */

const cw_feature_stream *cw_query_reader(cw_query *query);

/* With its geometries and their terms. */
const cw_feature *cw_query_feature(cw_query *query, uint64_t number);

/* That of the feature which cw_query_feature has just given. */
cw_family cw_query_family(cw_query *query, uint64_t number);

/* Perhaps without its geometries, which is much cheaper out of order. */
const cw_feature *cw_query_head(cw_query *query, uint64_t number);

/* The same if it is in memory, and else NULL, which is no failure. */
const cw_feature *cw_query_loaded_head(cw_query *query, uint64_t number);

/* The cheapest way through all features: some families in a row, whose geometries have no corners. `first` is
 * 0, or the number after the last feature of a family. No families mean the end. */
bool cw_query_scan_heads(cw_query *query, uint64_t first, const cw_family **families, size_t *count);

/* The rest take any feature's number. */
bool cw_query_is_repeat(cw_query *query, uint64_t number, bool *is_repeat);

/* Moves `*number` on to the first feature whose family meets the box, or to the end. */
bool cw_query_find_feature(cw_query *query, const cw_box *box, uint64_t *number);

/* Gives CW_NONE if no feature has this id. */
bool cw_query_find_id(cw_query *query, cw_span id, uint64_t *number);

/* The geometry's edges, faces or solids, among which CW_NONE stands for no cell. */
const uint64_t *cw_geometry_terms(const cw_geometry *geometry, unsigned dimension, size_t *count);

/* The semantic surface, as JSON, of one of a feature's uses of a face; empty if it has none. They count from
 * 0, in the order of CW_USES. */
cw_span cw_surface_of_use(const cw_feature *feature, uint64_t face, size_t use);
