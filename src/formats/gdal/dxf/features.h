/* From the entities of a drawing to features. */
#pragma once

#include "formats/gdal/dxf/blocks.h"
#include "input/chunk.h"

/* Start with one that has only its chunk's import, its blocks and its place name. */
typedef struct {
    cw_chunk chunk;
    cw_dxf_blocks *blocks;
    const char *place_name;
    cw_table hidden_layers; /* by their keys */
    uint64_t entities;      /* so far, with those that references have placed */
    uint64_t features;
    cw_text attributes;
} cw_dxf_features;

void cw_dxf_features_free(cw_dxf_features *features);

/* For a layer that is frozen or off. */
bool cw_dxf_hide_layer(cw_dxf_features *features, cw_span name);

/* Takes an entity of the model, or all that it places, and changes it. What is lost is counted. The caller
 * stores the last chunk. */
bool cw_dxf_add_entity(cw_dxf_features *features, cw_dxf_entity *entity);
