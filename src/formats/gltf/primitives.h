/* Turns sorted elements into the nodes, meshes and primitives of a document. */
#pragma once

#include "formats/gltf/document.h"
#include "formats/gltf/elements.h"

/* There is a node for each level of detail. A note says so if there are several. */
bool cw_gltf_add_nodes(cw_gltf *document, cw_sorter *elements, const cw_gltf_placement *placement,
                       bool has_table, cw_warnings *notes);
