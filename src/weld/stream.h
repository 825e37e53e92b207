/* The parts of the stream engine. A key is the number of an old class, or that many plus a new row. */
#pragma once

#include "weld/engine.h"
#include "weld/grid.h"

/* A vertex that has no label yet. Columns of these are in the order of their keys. */
typedef struct {
    uint64_t key;
    uint64_t fallback; /* the earliest seed known to be within ε, or CW_NONE */
    double point[3];   /* embedded */
} cw_open_vertex;

#define CW_OPEN_VERTEX_SHAPE ((cw_row_shape){.fields = 5, .first_real = 2})

static inline uint64_t cw_key_of(const cw_labelling *labelling, uint64_t input) {
    return labelling->old_classes + labelling->labels.first + input - labelling->old_inputs;
}

static inline bool cw_label_vertex(cw_labelling *labelling, cw_lane *lane, uint64_t key, uint64_t seed) {
    return cw_scatter_put(&labelling->labels, lane, key - labelling->old_classes, cw_term(seed, false));
}

bool cw_stream_label_vertices(cw_labelling *labelling);
bool cw_stream_label_cells(cw_labelling *labelling);

/* Labels open vertices one after another. It always gets through them, but on one thread, and it is quick
 * only if they are few or come in a coherent order. */
bool cw_sweep_vertices(cw_labelling *labelling, const cw_metric *metric, const cw_view *open);

/* Appends to `seeds` the seeds of earlier merges that a new vertex may be close to, and a few more. */
bool cw_find_old_seeds(const cw_labelling *labelling, const cw_metric *metric, cw_column *seeds);

/* Calls `visit`, one call at a time, for those old classes that a new cell may be congruent with,
 * and a few more. */
typedef bool (*cw_old_cell_visitor)(void *context, uint64_t key, uint64_t *chain, size_t count);
bool cw_find_old_cells(const cw_labelling *labelling, cw_old_cell_visitor visit, void *context);
