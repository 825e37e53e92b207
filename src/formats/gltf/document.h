/* A binary glTF file in the making: the lists of its JSON, and its one buffer. For one thread at a time. */
#pragma once

#include "formats/gltf/spill.h"
#include "io/output.h"

#define CW_GLTF_TILES_ADVICE "write tiles, with `cellweld run retile`"

typedef enum {
    CW_GLTF_NODES,
    CW_GLTF_MESHES,
    CW_GLTF_MATERIALS,
    CW_GLTF_TEXTURES,
    CW_GLTF_IMAGES,
    CW_GLTF_SAMPLERS,
    CW_GLTF_ACCESSORS,
    CW_GLTF_VIEWS,
    CW_GLTF_LISTS
} cw_gltf_list;

typedef struct {
    cw_spill lists[CW_GLTF_LISTS];
    uint64_t counts[CW_GLTF_LISTS];
    cw_spill buffer;
} cw_gltf;

void cw_gltf_open(cw_gltf *document, const cw_workspace *space);
void cw_gltf_close(cw_gltf *document);

/* Starts an item of a list, and gives its index. Its JSON is to be appended to the text. NULL on failure. */
cw_text *cw_gltf_add(cw_gltf *document, cw_gltf_list list, uint64_t *index);

typedef struct {
    uint64_t size;
    size_t stride;   /* only for vertices */
    unsigned target; /* only for vertices and indices */
} cw_gltf_view;

/* Declares the bytes that are appended next. Fails if the file would grow too large. */
bool cw_gltf_add_view(cw_gltf *document, cw_gltf_view view, uint64_t *index);

/* Appends to the buffer of the document. */
bool cw_gltf_append(void *document, cw_span bytes);

/* Writes the file. `members` are those of the top object that are no list of these. */
bool cw_gltf_write(cw_gltf *document, cw_span members, cw_output *output);
