/* A sketch of any size, in a scratch table. It is a row of figures, each a few paths that fit in memory, such
 * as the rings of one feature. A figure lies in a group, such as a layer, and groups know nothing of each
 * other. */
#pragma once

#include "external/ranges.h"
#include "external/sorter.h"
#include "planar/sketch.h"

/* Noding sets this flag on each figure that it changes. The other bits are the caller's. */
enum { CW_FIGURE_NODED = 1 };

typedef struct {
    uint32_t group, flags;
    uint64_t own; /* the caller's */
} cw_figure_head;

typedef struct {
    uint64_t group;
    double x;
} cw_place_in_sweep;

/* A zeroed drawing is closed. */
typedef struct {
    const cw_workspace *space;
    cw_lists figures;
    uint64_t point_count;
    uint32_t flags; /* that any figure has */
    cw_xy least, greatest;
    /* Every 2^sample_shift-th point, from which the strips are planned. */
    CW_ARRAY(cw_place_in_sweep) sample;
    unsigned sample_shift;
} cw_drawing;

bool cw_drawing_open(cw_drawing *drawing, const cw_workspace *space);
void cw_drawing_close(cw_drawing *drawing);
#define CW_AUTO_DRAWING CW_SCOPED(cw_drawing_close) cw_drawing

static inline uint64_t cw_figure_count(const cw_drawing *drawing) { return cw_list_count(&drawing->figures); }

/* The greatest magnitude of a coordinate. */
double cw_drawing_magnitude(const cw_drawing *drawing);

/* Figures are put into a batch, and batches are appended at a gate. Flush after the last. */
bool cw_figure_put(cw_list_batch *batch, cw_figure_head head, const cw_sketch *sketch);
bool cw_drawing_append(cw_drawing *drawing, cw_job *job, unsigned gate, cw_list_batch *batch);
bool cw_drawing_flush(cw_drawing *drawing);

cw_figure_head cw_figure_head_in(const cw_list_batch *batch, size_t figure);

/* Replaces the sketch by the paths of a figure. */
bool cw_figure_get(const cw_list_batch *batch, size_t figure, cw_sketch *sketch);

/* Goes through the paths of a figure in place. */
typedef struct {
    const uint64_t *next, *end;
    uint64_t label;
    const cw_xy *points;
    size_t count;
} cw_path_cursor;

cw_path_cursor cw_paths_in(const cw_list_batch *batch, size_t figure);
bool cw_next_path(cw_path_cursor *cursor);

/* A figure on its way into the next version of a drawing. */
typedef struct {
    uint64_t figure;
    unsigned worker;
    cw_figure_head head; /* may be changed */
    const cw_sketch *sketch;
    cw_sketch *revised; /* empty at first */
    void *notes;        /* the data of the records about it, one after the other in any order */
    size_t note_bytes;
} cw_revision;

/* Rewrites the figures that have one of `flags`, or that a record of the sorter has as its major key. Runs on
 * all threads, and uses the sorter up. */
typedef bool (*cw_reviser)(void *context, cw_revision *revision);
bool cw_drawing_revise(cw_drawing *drawing, cw_sorter *notes, uint32_t flags, cw_reviser revise,
                       void *context);
