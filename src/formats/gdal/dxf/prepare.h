/* GDAL does not read a drawing as it is, but a copy that has only its blocks and entities, as entities.h
 * makes them. */
#pragma once

#include "input/import.h"

/* Start with a zeroed one. */
typedef struct {
    const char *place_name; /* what the places of its labels count */
    uint64_t labels;        /* of the copy, outside blocks */
    cw_words hidden_layers; /* the keys of those that are frozen or off, ascending */
} cw_dxf_outline;

void cw_dxf_outline_free(cw_dxf_outline *outline);

/* Writes the copy. It holds one entity in memory, and a word for each block and each hidden layer. */
bool cw_dxf_prepare(cw_import *import, const char *path, const char *copy, cw_dxf_outline *outline);
