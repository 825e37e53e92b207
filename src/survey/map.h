/* The polygons of a store's features in plan, as a drawing that can be surveyed and changed. Figure n is
 * feature n, its group is its layer, and its rings are valid polygons that run as the kernel's do. */
#pragma once

#include <stdatomic.h>

#include "base/intervals.h"
#include "input/layers.h"
#include "result/stream.h"
#include "survey/faults.h"
#include "survey/ruler.h"

/* In metres. */
typedef struct {
    double max_gap;   /* an enclosed region that is no wider is a gap */
    double max_crack; /* sides that face each other at no more than this may have a crack between them */
} cw_fault_widths;

/* Flags of a figure. Its `own` word counts the polygons that it had at first. */
enum {
    CW_FIGURE_WAS_INVALID = CW_FIGURE_NODED << 1,
    CW_FIGURE_REDRAWN = CW_FIGURE_NODED << 2,
};

/* A label is the number of a feature, and has this bit unless the feature is fixed. So fixed ones come first.
 */
#define CW_MOVABLE ((uint64_t)1 << 62)

/* While a map is repaired, a second ring with this bit lies over a part that its feature offers to others. */
#define CW_OFFERED ((uint64_t)1 << 61)

static inline uint64_t cw_feature_of_label(uint64_t label) { return label & ~(CW_MOVABLE | CW_OFFERED); }
static inline bool cw_label_is_fixed(uint64_t label) { return !(label & CW_MOVABLE); }

/* What a thread keeps from one polygon to the next. */
typedef struct {
    cw_kernel kernel;
    cw_shape shape;
} cw_desk;

/* A zeroed map is closed. */
typedef struct {
    const cw_store *store;
    const cw_workspace *space;
    cw_layers *layers;
    cw_ruler ruler;
    cw_fault_widths widths;
    cw_intervals fixed; /* features */
    cw_drawing polygons;
    atomic_bool has_lines;
    cw_desk *desks; /* for each worker */
} cw_map;

bool cw_map_open(cw_map *map, const cw_store *store, cw_fault_widths widths);
void cw_map_close(cw_map *map);
#define CW_AUTO_MAP CW_SCOPED(cw_map_close) cw_map

static inline uint64_t cw_label_of_feature(const cw_map *map, uint64_t feature) {
    return cw_intervals_hold(&map->fixed, feature) ? feature : feature | CW_MOVABLE;
}

/* Gives back the memory that the largest polygon so far has left in the desks. */
void cw_map_tidy(cw_map *map);

/* Replaces a drawing by a figure for each feature of the store. Those that the stream leaves out are blank.
 * The artist gets an empty sketch, and a head with the feature's layer. */
typedef bool (*cw_feature_artist)(const cw_map *map, unsigned worker, const cw_feature *feature,
                                  cw_figure_head *head, cw_sketch *sketch, void *context);
bool cw_draw_features(const cw_map *map, const cw_feature_stream *features, cw_feature_artist artist,
                      void *context, cw_drawing *drawing);

/* Fails if it lies beyond the range of the kernel. */
bool cw_point_in_plan(const double point[3], cw_xy *in_plan);

/* Replaces the map's drawing by the features of a stream, which has no featureless cells. Invalid polygons
 * are logged, and drawn as what they cover. Fails for a body, and for a feature with several levels of
 * detail. */
bool cw_map_draw(cw_map *map, const cw_feature_stream *features, cw_fault_log *log);

/* Replaces the shape by a feature's polygons as they are, but without corners that repeat the one before. */
bool cw_shape_of_feature(const cw_feature *feature, cw_shape *shape);

/* Replaces the shape by a figure that is not flagged as noded. */
bool cw_shape_of_figure(const cw_sketch *figure, cw_shape *shape);

/* Makes a geometry of a map without heights, in the arena. */
bool cw_geometry_of_shape(const cw_shape *shape, cw_arena *arena, cw_geometry *geometry);
