/* Faults, or regions that have changed hands, as the polygons of a layer that can be written like any other.
 */
#pragma once

#include "survey/map.h"

/* The first label of a change is the new owner, or CW_NONE, and the others are those that had the region. */
typedef enum { CW_LAYER_OF_FAULTS, CW_LAYER_OF_CHANGES } cw_layer_content;

/* Imports them into an empty store. The map need not be drawn. A fault at a point becomes a small square. */
bool cw_faults_into_layer(cw_map *map, const cw_lists *faults, cw_layer_content content, cw_store *layer);
