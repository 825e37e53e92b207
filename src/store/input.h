/* What a store holds of its sources, as they came. Importing appends to it, and no later stage changes it. */
#pragma once

#include "store/complex.h"

/* A row of the feature index: what is needed of a feature without reading it. */
typedef struct {
    uint64_t key;       /* a hash of its id, or of its attributes if it has none */
    uint64_t continues; /* 1 if it belongs to the family of the feature before it */
    uint64_t source;
    uint64_t place;         /* the line or record at which it starts there */
    uint64_t first_cell[3]; /* its first input edge, face and solid */
} cw_feature_entry;

/* What the coordinates of all sources mean. */
typedef struct {
    uint64_t crs_source;    /* 1 + the source that gives the reference system, or 0 */
    uint64_t geographic;    /* x and y are longitude and latitude */
    double metres_per_unit; /* of projected coordinates; 0 if unknown */
} cw_units;

typedef struct {
    cw_lists sources; /* records, as model/record.h encodes them */
    cw_lists skipped; /* a message for each invalid feature that was passed over */

    cw_lists features; /* records */
    cw_lists corners;  /* for each feature, the input vertices of its geometries */
    cw_column feature_index;

    cw_column points;              /* x, y, z for each input vertex */
    cw_lists cells[CW_DIMENSIONS]; /* from dimension 1, like the chains of a complex */
    /* Further values of a mesh's input vertices and faces; the source's header names them. Lists past the
     * table's end count as empty. */
    cw_lists vertex_properties, face_properties;

    cw_units units;
    cw_cell_facts facts;
} cw_input_tables;
