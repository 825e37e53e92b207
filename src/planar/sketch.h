/* What the kernel is given: paths with labels, which may cross and cover each other in any way.
 *
 * The paths of one label together have to be closed, and enclose what lies on their left. A ring repeats its
 * first point. Paths with the label CW_NONE are mere lines, and enclose nothing. */
#pragma once

#include "base/term.h"
#include "planar/xy.h"

typedef struct {
    uint64_t label;
    uint32_t first, end; /* its points */
} cw_path;

/* A zeroed sketch is empty. A side has the number of the point at which it starts. */
typedef struct {
    cw_xys points;
    cw_counts path_of; /* for each point */
    CW_ARRAY(cw_path) paths;
} cw_sketch;

void cw_sketch_free(cw_sketch *sketch);
#define CW_AUTO_SKETCH CW_SCOPED(cw_sketch_free) cw_sketch

void cw_sketch_clear(cw_sketch *sketch);

bool cw_sketch_add(cw_sketch *sketch, uint64_t label, const cw_xy *points, size_t count);

/* For corners that do not repeat the first. */
bool cw_sketch_add_ring(cw_sketch *sketch, uint64_t label, const cw_xy *corners, size_t count);

static inline bool cw_sketch_add_side(cw_sketch *sketch, uint64_t label, cw_xy from, cw_xy to) {
    return cw_sketch_add(sketch, label, (cw_xy[]){from, to}, 2);
}

static inline const cw_path *cw_path_at(const cw_sketch *sketch, uint32_t point) {
    return &sketch->paths.items[sketch->path_of.items[point]];
}

static inline uint64_t cw_label_at(const cw_sketch *sketch, uint32_t point) {
    return cw_path_at(sketch, point)->label;
}

/* A change to a sketch: a point moves to `at`, or the side that starts at it is led through `at`. */
typedef struct {
    uint32_t point;
    uint32_t inserts;
    cw_xy at;
} cw_edit;

typedef CW_ARRAY(cw_edit) cw_edits;

static inline void cw_edits_free(cw_edits *edits) { cw_free(edits->items); }

/* Replaces `edited`. The edits may come in any order and more than once, and are sorted here. Sides with the
 * same ends take the same points in the same order, whichever way they run. */
bool cw_sketch_edit(const cw_sketch *sketch, cw_edits *edits, cw_sketch *edited);
