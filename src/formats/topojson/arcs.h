/* Cuts the lines and rings of all features into arcs that they share.
 *
 * A vertex is a junction unless every path through it has the same two neighbours there and goes on. So paths
 * that share the first edge of an arc share all of it. A ring without a junction starts at its least vertex.
 * The corners of lines and rings are counted in the order of the features. */
#pragma once

#include "extract/extract.h"
#include "json/items.h"

static inline bool cw_has_arcs(const cw_geometry *geometry) {
    return geometry->role != CW_LOOSE && geometry->kind != CW_POINTS;
}

/* Gives a batch its place in that count. Jobs pass gate 1 here. */
bool cw_count_path_corners(uint64_t *total, cw_job *job, const cw_feature_batch *batch, uint64_t *first,
                           size_t *count);

/* Writes the arcs as the items of the list. Opens `starts` with a row for each corner: the term of the arc
 * that its path takes from there, or CW_NONE. Takes two passes over the features, a join and a sort. */
bool cw_write_arcs(cw_extract *extract, cw_json_list_writer *list, cw_column *starts);
