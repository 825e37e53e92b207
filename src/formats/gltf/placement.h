/* From the coordinates of a store to those of glTF: metres about a local origin, with x to the east, y up and
 * z to the south. */
#pragma once

#include "formats/format.h"
#include "model/metric.h"

typedef struct {
    double origin[3];      /* easting first, in the store's units; all files of an output have the same */
    double translation[3]; /* of this file's nodes, so that a tile far from the origin keeps its digits */
    cw_frame frame;
    cw_metric metric;
    double embedded_origin[3];
    double axes[3][3]; /* of glTF, in the space of the metric */
} cw_gltf_placement;

/* Degrees among which are impossible latitudes count as plain numbers, and so lose their reference system. */
static inline bool cw_gltf_keeps_system(const cw_gltf_placement *placement) {
    return placement->metric.on_ground == placement->frame.geographic;
}

bool cw_gltf_placement_choose(const cw_export *export, cw_gltf_placement *placement);

/* Takes points with easting first to their place within a node. */
void cw_gltf_place(const cw_gltf_placement *placement, double *points, size_t count);

/* The same for a direction, which comes out 1 long. False if it has no length. */
bool cw_gltf_turn(const double direction[3], float turned[3]);
