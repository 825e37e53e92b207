/* Cuts a drawing into vertical strips that fit in memory, and visits them on all threads.
 *
 * Where the borders lie depends on the budget. So that no result does, a visitor reports only on places
 * within its stretch, and on what it can know of them from the sides within reach. */
#pragma once

#include "planar/kernel.h"
#include "strips/drawing.h"

/* A point of a drawing. */
typedef struct {
    uint64_t figure;
    uint32_t point;
} cw_spot;

/* One group within one strip. */
typedef struct {
    const cw_drawing *drawing;
    size_t number, count; /* of the strips; a stretch that is bounded goes on in the neighbour */
    unsigned worker;
    uint32_t group;
    cw_stretch stretch;
    /* Its sketch holds all sides within reach of the stretch, in the order of the drawing. */
    cw_kernel kernel;
    CW_ARRAY(cw_spot) path_starts;
} cw_strip;

static inline cw_spot cw_spot_of(const cw_strip *strip, uint32_t point) {
    const cw_sketch *sketch = &strip->kernel.sketch;
    cw_spot spot = strip->path_starts.items[sketch->path_of.items[point]];
    spot.point += point - cw_path_at(sketch, point)->first;
    return spot;
}

typedef bool (*cw_strip_visitor)(void *context, cw_strip *strip);
bool cw_each_strip(const cw_drawing *drawing, double reach, cw_strip_visitor visit, void *context);

/* Files the kernel's edits, which are of the strip's sketch, as notes on their figures. */
bool cw_strip_note_edits(cw_strip *strip, cw_sorter *notes);

/* Carries such notes out, and sets CW_FIGURE_NODED. */
bool cw_drawing_edit(cw_drawing *drawing, cw_sorter *notes);
