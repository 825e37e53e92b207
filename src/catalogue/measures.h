/* The frame, the reference system and the metric of a store, and the boxes of its blocks. */
#pragma once

#include "catalogue/sources.h"
#include "model/crs.h"
#include "model/metric.h"

/* The frame that the store had with these units. `source` is the one that they name, or NULL if they name
 * none. */
bool cw_frame_from(const cw_store *store, const cw_units *units, const cw_source *source, cw_frame *frame);

/* Reads one source record, which has to be flushed. */
bool cw_frame_of(const cw_store *store, cw_frame *frame);

/* The fullest system that a source of the store has declared; empty if none has. With plain GeoJSON that is
 * so although the units are degrees. */
bool cw_store_crs(const cw_store *store, cw_arena *arena, cw_span *spelling);

/* The metric of ε. It is on the ground only if ε has a unit. Fails if it has one and the coordinates' is
 * unknown, and rather than measure an impossible latitude. */
bool cw_metric_of(const cw_store *store, cw_metric *metric);

/* The unit of that metric, also where it could not measure. */
bool cw_unit_of_distances(const cw_store *store, const char **unit);

/* For lengths, areas and volumes, which are never given in degrees. Its ε is 0. */
bool cw_metric_of_measures(const cw_store *store, cw_metric *metric);

/* Release 1.0.0 heeded neither axis order nor the unit of heights. Finds whether the classes of vertices may
 * stem from it, in a store where that makes a difference. */
bool cw_metric_has_changed(const cw_store *store, bool *has_changed);

/* Around the points in a block whose first three doubles are x, y and z. Costs no unpacking. */
cw_box cw_block_box(const cw_block *block);
