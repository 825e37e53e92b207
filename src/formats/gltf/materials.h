/* The materials, textures and images of a glTF document. */
#pragma once

#include "formats/cityjson/numbering.h"
#include "formats/gltf/document.h"
#include "formats/gltf/looks.h"

/* Start with `document`. It remembers a bounded number of each; one that comes again later is added again. */
typedef struct {
    cw_gltf *document;
    cw_numbering materials, images;
} cw_gltf_materials;

void cw_gltf_materials_free(cw_gltf_materials *materials);

/* Adds the material of a look, unless the document has it. */
bool cw_gltf_material_of(cw_gltf_materials *materials, const cw_gltf_look *look, uint64_t *index);
