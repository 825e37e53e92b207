/* What the feature ids of a glTF file stand for: a property table of EXT_structural_metadata, with a row for
 * each feature. */
#pragma once

#include "formats/gltf/document.h"
#include "model/feature.h"

enum { CW_GLTF_COLUMNS = 4 };

typedef struct {
    cw_spill values[CW_GLTF_COLUMNS], offsets[CW_GLTF_COLUMNS];
    uint64_t row_count;
    bool has_lost_parents; /* some feature has more than one */
} cw_gltf_table;

void cw_gltf_table_open(cw_gltf_table *table, const cw_workspace *space);
void cw_gltf_table_close(cw_gltf_table *table);

bool cw_gltf_table_add(cw_gltf_table *table, const cw_feature *feature);

/* A table without any text is not written. */
bool cw_gltf_table_is_blank(const cw_gltf_table *table);

/* Moves the columns to the document, and appends the object of the extension to the text. */
bool cw_gltf_table_put(cw_gltf_table *table, cw_gltf *document, cw_text *text);
