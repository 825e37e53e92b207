/* An engine says which input cells belong together. Numbering, maps and positions are the same for all. */
#pragma once

#include "external/join.h"
#include "model/metric.h"
#include "store/complex.h"

#define CW_COLLAPSED (CW_NONE - 1)

typedef struct {
    cw_complex *complex; /* that the classes go to */
    unsigned dimension;
    cw_cells *cells;         /* of that complex and dimension */
    const cw_view *points;   /* the vertices to label, the old ones included; NULL for cells */
    const cw_metric *metric; /* for those */
    const cw_view
        *anchors;          /* engines leave out the vertices that have one; may be NULL; see weld/anchors.h */
    const cw_lists *input; /* the cells to label, the old ones included; NULL for vertices */
    cw_join facets;        /* for each item of the new input cells, the facet's map entry */
    uint64_t old_inputs, old_classes; /* from earlier merges */
    /* A row for each new input cell. The first member of a class gets no label. A cell that joins one gets a
     * term whose sign is relative to the class, and whose cell is the number of an old class, or
     * `old_classes` plus the row of the new first member. In a team, rows count from `labels.first`. The
     * others get CW_COLLAPSED. */
    cw_scatter labels;
} cw_labelling;

typedef struct {
    const char *name;
    bool (*label_vertices)(cw_labelling *labelling);
    bool (*label_cells)(cw_labelling *labelling);
} cw_engine;

extern const cw_engine cw_stream_engine;
