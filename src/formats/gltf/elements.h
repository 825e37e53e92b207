/* From features to the triangles, line segments and points of glTF, which go to a sorter by their look. */
#pragma once

#include "external/sorter.h"
#include "formats/cityjson/instances.h"
#include "formats/gltf/placement.h"

/* A record's major key is that of its look. If its minor key is even, it is the encoded look, which comes
 * before the look's other records. These are the vertices of whole elements, in the order of the features. */
static inline bool cw_gltf_record_is_look(const cw_sorted *record) { return record->minor % 2 == 0; }

typedef struct {
    cw_sorter *sorter;
    const cw_gltf_placement *placement;
    const cw_instances *instances;
    cw_warnings *warnings;
    uint64_t batch_number;
    uint64_t first_row; /* of the batch's features in the table; featureless cells have none */
} cw_gltf_sink;

/* Changes the batch. Tells how far rounding has moved a coordinate at most. */
bool cw_gltf_sort_elements(cw_gltf_sink sink, cw_feature_batch *batch, double *worst_rounding);
